# SPDX-License-Identifier: GPL-3.0-or-later
"""Every detector, for any number of users and antennas, on NumPy arrays."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from . import _native
from ._checks import Bits, Complex, Real, instance
from ._kernels import Kernels
from .constellation import Constellation
from .waveform import Waveform


class Detector:
    """One of `DETECTORS`, for a waveform and a modulation.

    With A `antennas` and K `users`, r is (..., A, N), taps is (..., A, K, T, N) and results are
    (..., K, M). Where either is None, there is one, and its axis is left out.
    `iterations` is for "ep", and `max_states` for "psp".
    """

    def __init__(
        self,
        waveform: Waveform,
        detector: str = "lmmse",
        modulation: str = "qpsk",
        *,
        users: int | None = None,
        antennas: int | None = None,
        iterations: int = 8,
        max_states: int = 256,
    ) -> None:
        self._kernels = Kernels(
            _native.Shape(**instance("waveform", waveform, Waveform).parameters)
        )
        self._constellation = Constellation(modulation)
        self._config: dict[str, Any] = {
            "detector": detector,
            "modulation": modulation,
            "users": users,
            "antennas": antennas,
            "iterations": iterations,
            "max_states": max_states,
        }
        given = {name: value for name, value in self._config.items() if value is not None}
        _native.Detector(self._kernels.shape, num_taps=1, **given)  # refuses now, not at first use

    def estimate(
        self,
        r: ArrayLike,
        taps: ArrayLike,
        noise_var: ArrayLike,
        prior: tuple[ArrayLike, ArrayLike] | None = None,
    ) -> tuple[Complex, Real]:
        """Unbiased estimates of the data symbols, and their error variances.

        `prior` is the (mean, variance) of each data symbol beforehand, shaped as the results.
        Variance 0 marks a known value, which need not be a constellation point. With a prior, every
        detector's output is soft and extrinsic: each estimate uses all the priors but its own.
        """
        return self._kernels.detect(r, taps, noise_var, prior=prior, **self._config)

    def hard_bits(self, r: ArrayLike, taps: ArrayLike, noise_var: ArrayLike) -> Bits:
        """The decided bits. For PSK this is faster than `estimate`: the bias does not matter."""
        unbiased = "qam" in self._constellation.modulation
        estimate, _ = self._kernels.detect(
            r, taps, noise_var, with_variance=False, unbiased=unbiased, **self._config
        )
        return self._constellation.hard_bits(estimate)
