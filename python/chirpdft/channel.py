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
    """The `delay_doppler_channel` block on arrays, with the same keyword parameters.

    The channel keeps its state: it treats the rows of a batch, and successive calls, as one
    continuous stream. So the end of one row echoes into the start of the next.

    num_taps: the length of the impulse response, in samples.
    latency: the samples by which every path is delayed to keep fractional delays causal.
    """

    def __init__(self, model: str | None = None, **parameters: Any) -> None:
        self._kernel = _native.Channel(model=model, **parameters)
        self._lock = threading.Lock()
        self.num_taps: int = self._kernel.num_taps()
        self.latency: int = self._kernel.latency()

    def apply(self, samples: ArrayLike) -> Complex:
        """Pass samples, (..., n), through the channel and add its noise."""
        samples = as_array("samples", samples, np.complex64, 1)
        return self._apply(samples, None)

    def apply_with_taps(self, samples: ArrayLike) -> tuple[Complex, Complex]:
        """As `apply`, but also return the true taps at every sample, (..., num_taps, n)."""
        samples = as_array("samples", samples, np.complex64, 1)
        taps = np.empty((*samples.shape[:-1], self.num_taps, samples.shape[-1]), np.complex64)
        return self._apply(samples, taps), taps

    def seek(self, sample: int) -> None:
        """Go on from this sample index of the fading and noise, as if the input so far were 0."""
        with self._lock:
            self._kernel.seek(sample)

    def set_noise_var(self, noise_var: float) -> None:
        """Set the variance of one complex noise sample."""
        with self._lock:
            self._kernel.set_noise_var(noise_var)

    def set_max_doppler(self, max_doppler: float) -> None:
        """Scale every path's Doppler shift so that the largest is this, in Hz."""
        with self._lock:
            self._kernel.set_max_doppler(max_doppler)

    def set_dopplers(self, dopplers: Sequence[float]) -> None:
        """Set each path's Doppler shift, in Hz, with no jump in phase."""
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
