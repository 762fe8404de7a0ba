# SPDX-License-Identifier: GPL-3.0-or-later
"""What the NumPy classes need to call a kernel: one for each thread, and flat views."""

from __future__ import annotations

import math
import threading
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._checks import Complex, Real, as_rows, as_soft, as_variances

MAX_TAPS = 64


class WaveformWarning(UserWarning):
    """The parameters work, but cost performance: lost diversity, or too short a prefix."""


class Kernels(threading.local):
    """Each thread's own kernels for one waveform: they hold scratch memory, and drop the GIL."""

    def __init__(self, shape: Any) -> None:
        self.shape = shape
        self._sizes = shape.parameters()
        self._kept: dict[Any, tuple[Any, Any]] = {}
        #: The kernel of the last `detect`.
        self.detector: Any = None

    def get(self, make: Callable[..., Any], **keywords: Any) -> Any:
        key = (_native.simd_target(), keywords)
        if make not in self._kept or self._kept[make][0] != key:
            self._kept[make] = key, make(self.shape, **keywords)
        return self._kept[make][1]

    def detect(
        self,
        r: ArrayLike,
        taps: ArrayLike,
        noise_var: ArrayLike,
        *,
        antennas: int | None = None,
        users: int | None = None,
        with_variance: bool = True,
        prior: Any = None,
        **config: Any,
    ) -> tuple[Complex, Real]:
        """Arrays have an axis for antennas, and one for users, only where these are given."""
        fft_len, dft_len = self._sizes["fft_len"], self._sizes["dft_len"]
        by_antenna, by_user = (() if count is None else (count,) for count in (antennas, users))
        r = as_rows("r", r, fft_len, "fft_len (no prefix)")
        taps = as_rows("taps", taps, fft_len, "fft_len", ndim=2)
        noise_var = as_variances("noise_var", noise_var)
        num_taps = taps.shape[-2]
        if not 1 <= num_taps <= MAX_TAPS:
            raise ValueError(f"taps has shape {taps.shape}: it must have 1 to {MAX_TAPS} rows")
        if warning := self.shape.prefix_warning(num_taps):
            warnings.warn(warning, WaveformWarning, stacklevel=3)

        inner = {
            "r": (*by_antenna, fft_len),
            "taps": (*by_antenna, *by_user, num_taps, fft_len),
            "noise_var": (),
        }
        known: tuple[Any, ...] = ()
        if prior is not None:
            known = as_soft("prior", prior)
            inner |= dict.fromkeys(("prior: mean", "prior: variance"), (*by_user, dft_len))
        batch, (r, taps, noise_var, *flat) = _one_batch_axis(inner, r, taps, noise_var, *known)
        counts = {"antennas": antennas or 1, "users": users or 1}
        estimate = np.empty((*batch, *by_user, dft_len), np.complex64)
        variance = np.empty(estimate.shape if with_variance else 0, np.float32)
        self.detector = self.get(_native.Detector, num_taps=num_taps, **counts, **config)
        self.detector.detect(
            r.reshape(len(r), counts["antennas"], fft_len),
            taps.reshape(len(r), *counts.values(), num_taps, fft_len),
            noise_var,
            estimate,
            variance if with_variance else None,
            tuple(map(np.ascontiguousarray, flat)) or None,
        )
        return estimate, variance


def _one_batch_axis(
    inner: dict[str, tuple[int, ...]], *arrays: Any
) -> tuple[tuple[int, ...], list[Any]]:
    """Broadcast the axes before each array's `inner` ones, and join them: a view if possible."""
    outer = []
    for (name, last), array in zip(inner.items(), arrays, strict=True):
        outer.append(array.shape[: max(0, array.ndim - len(last))])
        if array.shape != outer[-1] + last:
            raise ValueError(f"{name} has shape {array.shape}: its last axes must be {last}")
    try:
        batch = np.broadcast_shapes(*outer)
    except ValueError:
        raise ValueError(
            f"{', '.join(inner)} have batch axes {outer}, which do not broadcast"
        ) from None
    return batch, [
        (array if own == batch else np.broadcast_to(array, batch + last)).reshape(
            math.prod(batch), *last
        )
        for array, own, last in zip(arrays, outer, inner.values(), strict=True)
    ]
