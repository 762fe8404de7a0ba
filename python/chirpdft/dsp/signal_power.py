# SPDX-License-Identifier: GPL-3.0-or-later
"""The power of a stream of bursts, not counting the silence between them."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from .._checks import Complex

_WINDOW = 1 << 20
_BLOCK = 64
_SILENCE = 0.1  # of the strongest block's power
_ZEROS = 1 << 16


def finite(samples: Complex) -> Complex:
    """With 0 for NaN and infinity."""
    good = np.isfinite(samples)
    return samples if good.all() else np.where(good, samples, np.complex64(0))


def silence(count: int) -> Iterator[Complex]:
    for start in range(0, count, _ZEROS):
        yield np.zeros(min(_ZEROS, count - start), np.complex64)


def measure_power(chunks: Iterable[Complex]) -> tuple[float, Iterator[Complex]]:
    """The power, 0 if there is only silence, and the same stream from its start.

    It is the mean over those blocks, in a window from the first sample that is not zero, that are
    within 10 dB of the strongest. How the stream is cut into chunks makes no difference.
    """
    rest = map(finite, chunks)
    held: list[Complex] = []
    zeros = count = 0
    for chunk in rest:
        first = 0 if held else int(np.argmax(np.append(chunk != 0, True)))
        zeros += first
        if first < len(chunk):
            held.append(chunk[first:])
            count += len(chunk) - first
        if count >= _WINDOW:
            break
    if not held:
        return 0.0, silence(zeros)
    powers = _block_powers(np.concatenate(held)[:_WINDOW])
    strongest = powers.max()
    power = float(powers[powers >= _SILENCE * strongest].mean())
    return power, itertools.chain(silence(zeros), held, _watch(rest, strongest / _SILENCE))


def _block_powers(samples: Complex) -> NDArray[np.float64]:
    size = min(_BLOCK, len(samples))
    blocks = np.ascontiguousarray(samples[: len(samples) // size * size]).view(np.float32)
    blocks = blocks.reshape(-1, 2 * size)
    return np.einsum("ij,ij->i", blocks, blocks, dtype=np.float64) / size


def _watch(chunks: Iterator[Complex], limit: float) -> Iterator[Complex]:
    for chunk in chunks:
        yield chunk
        if len(chunk) >= _BLOCK and _block_powers(chunk).max() > limit:
            warnings.warn(
                "the signal grew over 10 dB after its power was measured: give --signal-power",
                stacklevel=2,
            )
            break
    yield from chunks
