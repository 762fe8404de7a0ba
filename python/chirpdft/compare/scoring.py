# SPDX-License-Identifier: GPL-3.0-or-later
"""One round through the receiver, as it came and at each level of added noise."""

from __future__ import annotations

import dataclasses
import functools
import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from .._checks import Complex
from ..channel import Channel
from ..constellation import Constellation
from ..modem import Burst, Frame, Receiver
from .campaign import CP_LEN, FFT_LEN, GUARD, SAMPLES_PER_CHIP, Campaign
from .locator import Round
from .schedule import schedule_of
from .spectrum import Spectrum, power, spectrum

#: Noisy copies of a burst are searched together, up to this many samples.
_BATCH = 1 << 19
#: What the receiver expects by default, in subcarriers.
_USUAL_DOPPLER = 2 / 15
_TINY = 1e-30


@dataclasses.dataclass(frozen=True)
class Score:
    """One burst. The arrays have an entry for each level of noise, after one for none."""

    #: Before the decoder. A burst whose header is missed has half its bits wrong.
    bit_errors: NDArray[np.int64]
    missed: NDArray[np.bool_]
    #: After it, at the coded levels. A missed burst is lost too.
    lost: NDArray[np.bool_]
    coded_missed: NDArray[np.bool_]
    # Of the payload as it came.
    evm: float | None = None
    power: float | None = None
    papr_db: NDArray[np.float64] | None = None
    spectrum: Spectrum | None = None


@functools.lru_cache(2)
def _receivers(samp_rate: float, max_doppler: float) -> tuple[Receiver, Receiver]:
    """One whose single pass takes nothing from the code, and `packet_rx` itself."""
    usual = _USUAL_DOPPLER * samp_rate / SAMPLES_PER_CHIP / FFT_LEN
    keywords = {"samp_rate": samp_rate, "max_doppler": max(usual, max_doppler)}
    return Receiver(passes=1, **keywords), Receiver(**keywords)  # type: ignore


def score_round(heard: Round, added: NDArray[np.float64], max_doppler: float) -> list[Score]:
    """`added` is (case, uncoded or coded, level): the variance of the noise to add."""
    campaign = schedule_of(heard.description).campaign
    if heard.parts is None:
        every = np.ones(1 + added.shape[-1], bool)
        halves = (campaign.coded_bits(case) // 2 for case in range(len(added)))
        return [Score(half * every.astype(np.int64), every, every, every) for half in halves]
    slots = heard.parts[2:]
    seed = np.random.SeedSequence([campaign.seed, heard.index, 1]).generate_state(1)[0]
    source = Channel("awgn", noise_var=1, seed=int(seed))
    noise = source.apply(np.zeros(max(map(len, slots)), np.complex64))
    receivers = _receivers(campaign.samp_rate, max(max_doppler, campaign.max_doppler))
    return [
        _score(campaign, case, heard, slot, noise[: len(slot)], added[case], receivers)
        for case, slot in enumerate(slots)
    ]


def _score(
    campaign: Campaign,
    case: int,
    heard: Round,
    slot: Complex,
    noise: Complex,
    added: NDArray[np.float64],
    receivers: tuple[Receiver, Receiver],
) -> Score:
    frame, payload = campaign.frames[case], campaign.payload(heard.index)
    first_pass, whole = receivers
    points, sent = Constellation(campaign.modulation), frame.encode(payload).ravel()
    bits = points.hard_bits(sent)
    fades_here = campaign.channel and campaign.fade_at == "receiver"
    faded = campaign.fade(heard.index, slot) if fades_here else slot
    uncoded, coded = (list(map(float, row)) for row in added)
    copies = (faded + noise * variance**0.5 for variance in (*uncoded, *coded))
    found = _find(whole, frame, itertools.chain([slot], copies), len(slot))
    as_it_came = next(found)

    errors, missed, evm = [], [], None
    for burst in itertools.chain([as_it_came], itertools.islice(found, len(uncoded))):
        missed.append(burst is None)
        if burst is None:
            errors.append(len(bits) // 2)
            continue
        symbols = first_pass.decode(burst).symbols
        errors.append(np.count_nonzero(points.hard_bits(symbols) != bits))
        if burst is as_it_came:
            evm = power(symbols - sent) ** 0.5
    lost, coded_missed = [], []
    for burst in itertools.chain([as_it_came], found):
        coded_missed.append(burst is None)
        decoded = whole.decode(burst) if burst else None
        lost.append(not (decoded and decoded.crc_ok and decoded.payload == payload))

    symbols_at = _symbol_samples(frame)
    body = slot[symbols_at[0, 0] : symbols_at[-1, -1]]
    envelope = np.square(abs(slot[symbols_at]), dtype=float)
    return Score(
        np.array(errors, np.int64),
        np.array(missed),
        np.array(lost),
        np.array(coded_missed),
        evm,
        power(body),
        10 * np.log10((envelope.max(axis=1) + _TINY) / (envelope.mean(axis=1) + _TINY)),
        spectrum(body, heard.freq_offset),
    )


def _find(
    receiver: Receiver, frame: Frame, copies: Iterator[Complex], length: int
) -> Iterator[Burst | None]:
    """The burst in each copy of its slot, which the synchroniser must find afresh."""
    while batch := list(itertools.islice(copies, max(1, _BATCH // length))):
        found = {
            burst.sample_offset // length: burst
            for burst in receiver.synchronize(np.concatenate(batch))
            if burst.frame.header == frame.header
        }
        yield from map(found.get, range(len(batch)))


def _symbol_samples(frame: Frame) -> NDArray[np.int_]:
    """(symbols, samples): where the payload's symbols lie in the slot."""
    starts = frame.preamble_len + frame.symbol_starts[frame.header_symbols :, None]
    first = GUARD + len(frame.pulse) // 2 + SAMPLES_PER_CHIP * starts
    return first + np.arange(SAMPLES_PER_CHIP * (CP_LEN + FFT_LEN))
