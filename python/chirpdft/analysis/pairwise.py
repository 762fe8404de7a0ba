# SPDX-License-Identifier: GPL-3.0-or-later
"""Pairwise error analysis of the ML detector: error probability, union bound and diversity order.

The channel has L Rayleigh paths of equal mean power, at delays of 0 to L - 1 samples. An error
event is a difference e between the data sent and the data decided. Let column l of the matrix E be
what the receiver would get if e were sent through path l alone. The event's probability depends
only on the eigenvalues of E^H E, and its diversity order is the number that are not zero.

`dopplers` holds each path's shift in Hz, and `samp_rate` defaults to 15 kHz a subcarrier.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._checks import as_array, as_rows, instance, number
from .._kernels import MAX_TAPS
from ..constellation import Constellation
from ..simulation.link import SUBCARRIER_SPACING
from ..waveform import Waveform

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]

#: An eigenvalue below this fraction of the event's energy counts as zero. Rounding in the
#: single-precision kernels turns a true zero into about 1e-14.
_SMALLEST_EIGENVALUE = 1e-10
#: Larger problems are refused. The unit is about one multiplication; this many take some 10 s.
_MOST_WORK = 2e9
_WORK_OF_AN_EVENT, _WORK_OF_A_DRAW = 300, 5e4
_VALUES_IN_CHUNK = 1 << 18


def pairwise_error_probability(
    waveform: Waveform,
    difference: ArrayLike,
    ebn0_db: ArrayLike,
    dopplers: ArrayLike = (0, 0, 0),
    modulation: str = "qpsk",
    samp_rate: float | None = None,
) -> Floats:
    """The probability that ML prefers x - `difference` to the x sent, as the paper approximates it.

    `difference` is (M,). The result has the shape of `ebn0_db`, and is the mean over any leading
    axes of `dopplers`, (..., L).
    """
    shifts = _shifts(waveform, dopplers, samp_rate)
    event = as_rows("difference", difference, waveform.dft_len, "dft_len")
    if event.ndim != 1 or not event.any() or not (abs(event) <= 1e6).all():
        raise ValueError("difference must be one row, not all 0, of sizes up to 1e6")
    snr = _snr(ebn0_db, Constellation(modulation))
    _check_work(waveform, shifts, events=1, columns=1, levels=snr.size)
    energy = np.sum(abs(event.astype(complex)) ** 2)
    total = np.zeros(snr.size)
    for draw in _draws(shifts):
        theta = _gram(waveform, event[None], draw)[0, :, 0]
        total += _probability(_eigenvalues(theta[None], energy), snr.ravel())[0]
    return total.reshape(snr.shape) / len(_draws(shifts))


def union_bound(
    waveform: Waveform,
    ebn0_db: ArrayLike,
    dopplers: ArrayLike = (0, 0, 0),
    modulation: str = "qpsk",
    samp_rate: float | None = None,
) -> Floats:
    """The union bound on the ML detector's BER.

    It sums, over all error events, the event's probability times the share of bits it gets wrong.
    The result has the shape of `ebn0_db`, and is the mean over any leading axes of `dopplers`.
    """
    shifts = _shifts(waveform, dopplers, samp_rate)
    constellation = Constellation(modulation)
    snr = _snr(ebn0_db, constellation)
    events = _Events(waveform, constellation, shifts, snr.size)
    total = np.zeros(snr.size)
    for draw in _draws(shifts):
        for eigenvalues, weights in events.through(draw):
            total += weights @ _probability(eigenvalues, snr.ravel())
    return total.reshape(snr.shape) / len(_draws(shifts))


def diversity_order(
    waveform: Waveform,
    dopplers: ArrayLike = (0, 0, 0),
    modulation: str = "qpsk",
    samp_rate: float | None = None,
) -> NDArray[np.int64]:
    """The least rank of E over all error events: one order for each row of `dopplers`, (..., L)."""
    shifts = _shifts(waveform, dopplers, samp_rate)
    events = _Events(waveform, Constellation(modulation), shifts, levels=0)
    orders = [
        min(np.count_nonzero(values, axis=1).min() for values, _ in events.through(draw))
        for draw in _draws(shifts)
    ]
    return np.array(orders, np.int64).reshape(shifts.shape[:-1])


class _Events:
    """Enumerates the error events.

    Many pairs of data vectors have the same difference, so each difference is visited once and
    weighted by how often it occurs.
    """

    def __init__(
        self, waveform: Waveform, constellation: Constellation, shifts: Floats, levels: int
    ) -> None:
        points = constellation.points.astype(complex)
        pairs = np.subtract.outer(points, points).ravel()
        flipped = [(a ^ b).bit_count() for a, b in np.ndindex(len(points), len(points))]
        _, first, group = np.unique(pairs.round(4), return_index=True, return_inverse=True)
        order = np.argsort(first)  # difference 0 comes first, so event 0 is "no error"
        counts = np.bincount(group)
        self._steps = pairs[first][order]
        self._shares = counts[order] / len(points)
        self._wrong = (np.bincount(group, flipped) / counts)[order]
        self._bits = waveform.dft_len * constellation.bits_per_symbol

        self._waveform, self._count = waveform, len(self._steps) ** waveform.dft_len
        if self._count > _MOST_WORK / _WORK_OF_AN_EVENT:
            raise ValueError(
                f"waveform has dft_len {waveform.dft_len}: with {constellation.modulation} its "
                f"{len(self._steps)}^{waveform.dft_len} error events are too many to enumerate"
            )
        _check_work(waveform, shifts, self._count, waveform.dft_len, levels)
        paths = shifts.shape[-1]
        self._chunk = max(1, _VALUES_IN_CHUNK // (paths * max(paths * waveform.dft_len, levels)))

    def through(self, shifts: Floats) -> Iterator[tuple[Floats, Floats]]:
        """In chunks, each event's eigenvalues and its weight in the union bound."""
        length, paths = self._waveform.dft_len, len(shifts)
        gram = _gram(self._waveform, np.eye(length), shifts).reshape(length, -1)
        for start in range(1, self._count, self._chunk):
            numbers = np.arange(start, min(start + self._chunk, self._count))
            digits = np.stack(np.unravel_index(numbers, (len(self._steps),) * length), 1)
            events = self._steps[digits]
            half = (events.conj() @ gram).reshape(-1, paths, length, paths)
            theta = np.einsum("elmk,em->elk", half, events)
            weights = self._shares[digits].prod(1) * self._wrong[digits].sum(1) / self._bits
            yield _eigenvalues(theta, np.sum(abs(events) ** 2, 1, keepdims=True)), weights


def _gram(waveform: Waveform, rows: ArrayLike, shifts: Floats) -> Complexes:
    """Inner products, [row, path, row, path], of each row of data as received over each path."""
    sent, length = waveform.modulate(rows), waveform.fft_len
    times = np.arange(length)
    delayed = sent[:, waveform.cp_len + times - np.arange(len(shifts))[:, None]]
    seen = delayed * np.exp(2j * np.pi * np.outer(shifts, times))
    if waveform.parameters["receiver"] == "own":
        # Given an ideal channel and unit noise, the equaliser is half the projection on the comb.
        halved, _ = waveform.lmmse(seen, np.ones((1, length)), 1, unbiased=False)
        seen = 2 * halved.astype(complex)
    flat = seen.reshape(-1, seen.shape[-1])
    return (flat.conj() @ flat.T).reshape(2 * seen.shape[:2])


def _eigenvalues(theta: Complexes, energy: Floats) -> Floats:
    values = np.linalg.eigvalsh(theta)
    return np.where(values > _SMALLEST_EIGENVALUE * energy, values, 0)


def _probability(eigenvalues: Floats, snr: Floats) -> Floats:
    """Pairwise error probabilities, (events, levels), from eigenvalues (events, L) and SNRs.

    It is the mean over Rayleigh fading of Q(x) ~ exp(-x^2 / 2) / 12 + exp(-2 x^2 / 3) / 4.
    """
    by_path = eigenvalues[:, None] * snr[:, None] / eigenvalues.shape[1]
    return (1 / (1 + by_path / 4)).prod(-1) / 12 + (1 / (1 + by_path / 3)).prod(-1) / 4


def _snr(ebn0_db: ArrayLike, constellation: Constellation) -> Floats:
    levels = as_array("ebn0_db", ebn0_db, np.float64)
    if levels.size > 10_000 or not (abs(levels) <= 200).all():
        raise ValueError("ebn0_db must hold at most 10,000 values, from -200 to 200")
    return np.asarray(constellation.bits_per_symbol * 10 ** (levels / 10))


def _shifts(waveform: Waveform, dopplers: ArrayLike, samp_rate: float | None) -> Floats:
    """The Doppler shifts, checked, and converted from Hz to cycles per sample."""
    rate = instance("waveform", waveform, Waveform).fft_len * SUBCARRIER_SPACING
    if samp_rate is not None:
        rate = number("samp_rate", samp_rate, 1e-3, 1e11)
    hertz = as_array("dopplers", dopplers, np.float64, 1)
    most = min(MAX_TAPS, waveform.cp_len + 1)
    if not hertz.size or hertz.shape[-1] > most:
        raise ValueError(
            f"dopplers has shape {hertz.shape}: with cp_len {waveform.cp_len} "
            f"it must hold rows of 1 to {most} paths"
        )
    if math.prod(hertz.shape[:-1]) > _MOST_WORK / _WORK_OF_A_DRAW:
        raise ValueError(f"dopplers has shape {hertz.shape}: that is too many draws to enumerate")
    if not (abs(hertz) <= rate / 2).all():
        raise ValueError(f"dopplers must be within half the sample rate, {rate / 2:g} Hz")
    return hertz / rate


def _draws(shifts: Floats) -> Floats:
    return shifts.reshape(-1, shifts.shape[-1])


def _check_work(waveform: Waveform, shifts: Floats, events: int, columns: int, levels: int) -> None:
    draws, paths = _draws(shifts).shape
    of_an_event = _WORK_OF_AN_EVENT + paths**2 * (columns + 2 * paths) + 4 * paths * levels
    of_the_gram = columns * paths * (columns * paths + 20) * waveform.fft_len
    work = events * of_an_event + of_the_gram + _WORK_OF_A_DRAW
    if draws * work > _MOST_WORK:
        raise ValueError(
            f"{'waveform' if work > _MOST_WORK else 'dopplers'} gives too much to enumerate: "
            f"{events:,} error events, on {draws:,} draw(s) of {paths} paths, "
            f"with fft_len {waveform.fft_len}"
        )
