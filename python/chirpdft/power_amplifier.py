# SPDX-License-Identifier: GPL-3.0-or-later
"""The power amplifier on NumPy arrays."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._checks import Complex, as_array


class Amplifier:
    """The kernel of the `amplifier` block, with the same keyword parameters."""

    def __init__(self, model: str = "clip", **parameters: Any) -> None:
        self._kernel = _native.Amplifier(model=model, **parameters)
        self._lock = threading.Lock()

    def apply(self, samples: ArrayLike) -> Complex:
        """With oversampling, the last axis holds whole symbols."""
        samples = np.ascontiguousarray(as_array("samples", samples, np.complex64, 1))
        if samples.shape[-1] % self._kernel.step():
            raise ValueError(
                f"samples has shape {samples.shape}: "
                f"its last axis must be a multiple of symbol_len, {self._kernel.step()}"
            )
        amplified = np.empty_like(samples)
        with self._lock:
            self._kernel.apply(samples, amplified)
        return amplified
