# SPDX-License-Identifier: GPL-3.0-or-later
"""Band-limited interpolation of a stream, at any ratio and delay.

    y[m] = sum over n of x[n] h(m step - delay - n)

h is a sinc under a Gaussian window: flat to 0.48 of the lower rate, 100 dB down from 0.52. Blocks
of x overlap by its length. Each is transformed and weighted by h's response, and a chirp-z
transform evaluates the result at the output's instants. The ratio is thus never rounded to a
fraction, and a sample costs three FFTs' worth however sharp the filter is.

SciPy's resamplers need a ratio of small integers or the whole signal, and libsoxr takes no delay.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, special

from .._checks import Complex
from .signal_power import finite

# In units of the lower rate, and of its samples.
_STOP = 0.52
_EDGE_WIDTH = 0.0066
_REACH = 160

#: Blocks are transformed together, as many as stay in the cache.
_BATCH_SAMPLES = 1 << 14


def resample(chunks: Iterable[Complex], step: float, delay: float = 0.0) -> Iterator[Complex]:
    """`step` and `delay`, 0 to 1, are in input samples. NaN and infinity are read as 0.

    The output lasts as long as the input and the delay together.
    """
    blocks = _BlockInterpolator(step)
    first = -blocks.reach - 1  # the index of held[0]
    held: Complex = np.zeros(-first, np.complex64)
    done = 0

    def until(instant: float) -> Iterator[Complex]:
        nonlocal first, held, done
        end = math.ceil((instant + delay) / step - 1e-9)
        while done < end:
            count = min(end - done, blocks.batch)
            yield blocks.evaluate(held, done * step - delay - first, count)
            done += count
        spent = max(0, math.floor(done * step - delay) - blocks.reach - 1 - first)
        held, first = held[spent:], first + spent

    for chunk in chunks:
        held = np.concatenate([held, finite(chunk)], dtype=np.complex64)
        yield from until(first + len(held) - blocks.reach)
    if first + len(held):
        yield from until(first + len(held))


class _BlockInterpolator:
    def __init__(self, step: float) -> None:
        stretch = max(1.0, step)
        self.reach = math.ceil(_REACH * stretch)
        self._step = step
        self._inputs = size = 1 << (12 * self.reach).bit_length()
        self._outputs = int((size - 2 * self.reach - 2) / step)
        self.batch = self._outputs * max(1, _BATCH_SAMPLES // max(size, self._outputs))

        self._edge = edge = math.ceil(_STOP * size / stretch)
        bins = np.arange(-edge, edge + 1)
        response = special.erfc((abs(bins) * stretch / size - 0.5) / _EDGE_WIDTH) / (2 * size)
        self._radians = (2 * np.pi * bins / size).astype(np.float32)

        # Bluestein: k m = (k^2 + m^2 - (m - k)^2) / 2 makes the sum over bins k a convolution.
        lags = np.arange(-edge, self._outputs + edge)
        chirp = np.exp(1j * np.pi * step / size * np.arange(self._outputs + edge, dtype=float) ** 2)
        chirp = chirp.astype(np.complex64)
        advance = np.exp(2j * np.pi * bins * self.reach / size)
        self._before = (response * advance * chirp[abs(bins)]).astype(np.complex64)
        self._kernel = fft.fft(chirp[abs(lags)].conj(), _smooth_length(len(lags)))
        self._after = chirp[: self._outputs]

    def evaluate(self, samples: Complex, start: float, count: int) -> Complex:
        """`samples`, followed by zeros, at `count` instants from `start` >= `reach`."""
        edge = self._edge
        whole, fraction = np.divmod(start + np.arange(0, count, self._outputs) * self._step, 1)
        firsts = whole.astype(int) - self.reach
        span = np.zeros(firsts[-1] - firsts[0] + self._inputs, np.complex64)
        known = samples[firsts[0] :][: len(span)]
        span[: len(known)] = known
        spectra = fft.fft(
            sliding_window_view(span, self._inputs)[firsts - firsts[0]], overwrite_x=True
        )

        work = np.zeros((len(firsts), len(self._kernel)), np.complex64)
        band = work[:, : 2 * edge + 1]
        angles = fraction.astype(np.float32)[:, None] * self._radians
        band.real, band.imag = np.cos(angles), np.sin(angles)
        band[:, :edge] *= spectra[:, -edge:]
        band[:, edge:] *= spectra[:, : edge + 1]
        band *= self._before

        work = fft.fft(work, overwrite_x=True)
        work *= self._kernel
        work = fft.ifft(work, overwrite_x=True)
        return (work[:, 2 * edge :][:, : self._outputs] * self._after).ravel()[:count]


def _smooth_length(least: int) -> int:
    """A power of two, which is fastest, if one is near; or else with no prime factor above 5."""
    power = 1 << (least - 1).bit_length()
    return power if power < 1.15 * least else int(fft.next_fast_len(least, real=True))
