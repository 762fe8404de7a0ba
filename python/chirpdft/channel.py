# SPDX-License-Identifier: GPL-3.0-or-later
"""The delay-Doppler channel on NumPy arrays."""

from __future__ import annotations

import math
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._checks import Complex, as_array


class Channel:
    """The kernel of `delay_doppler_channel`, with the same keyword parameters.

    It is one endless stream: each row of a batch follows the last, and so does each call.
    """

    def __init__(self, model: str | None = None, **parameters: Any) -> None:
        self._kernel = _native.Channel(model=model, **parameters)
        self._lock = threading.Lock()
        self.num_taps: int = self._kernel.num_taps()
        self.latency: int = self._kernel.latency()

    def apply(self, samples: ArrayLike) -> Complex:
        """(..., n) samples in, and as received out."""
        samples = as_array("samples", samples, np.complex64, 1)
        return self._apply(samples, None)

    def apply_with_taps(self, samples: ArrayLike) -> tuple[Complex, Complex]:
        """The same, and the true taps, (..., num_taps, n)."""
        samples = as_array("samples", samples, np.complex64, 1)
        taps = np.empty((*samples.shape[:-1], self.num_taps, samples.shape[-1]), np.complex64)
        return self._apply(samples, taps), taps

    def seek(self, sample: int) -> None:
        """Jump to a sample of the run, with silence before it."""
        with self._lock:
            self._kernel.seek(sample)

    def set_noise_var(self, noise_var: float) -> None:
        with self._lock:
            self._kernel.set_noise_var(noise_var)

    def set_max_doppler(self, max_doppler: float) -> None:
        """Scale every path's Doppler shift so that the largest is this, in Hz."""
        with self._lock:
            self._kernel.set_max_doppler(max_doppler)

    def set_dopplers(self, dopplers: Sequence[float]) -> None:
        with self._lock:
            self._kernel.set_dopplers(dopplers)

    def _apply(self, samples: Complex, taps: Complex | None) -> Complex:
        received = np.empty(samples.shape, np.complex64)
        rows = np.ascontiguousarray(samples).reshape(
            math.prod(samples.shape[:-1]), samples.shape[-1]
        )
        with self._lock:
            self._kernel.apply(rows, received, taps)
        return received
