# SPDX-License-Identifier: GPL-3.0-or-later
"""The samples on which receivers are timed."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np

from .. import Channel, modem
from .._checks import Complex
from ..emulator import REFERENCE, Draw, Round
from ..link.rate import NEEDED_DB
from ..modem import stock_ofdm
from ..units import SAMP_RATE

SHORT_BYTES, LONG_BYTES = 400, 4096

# Each modem gets an Eb/N0 at which it works on the paper's channel: the stock one needs far more.
_OURS_EBN0_DB, _STOCK_EBN0_DB = 16, 40


def payloads(count: int, size: int = SHORT_BYTES, seed: int = 0) -> list[bytes]:
    rng = np.random.default_rng(seed)
    return [rng.bytes(size) for _ in range(count)]


def _on_paper_channel(bursts: list[Complex], ebn0_db: float, samples_per_chip: int) -> Complex:
    energy = np.vdot(bursts[0], bursts[0]).real / (8 * SHORT_BYTES)
    channel = Channel(
        samp_rate=SAMP_RATE / 2 * samples_per_chip,
        samples_per_chip=samples_per_chip,
        noise_var=energy / 10 ** (ebn0_db / 10),
        redraw_len=len(bursts[0]),
    )
    return channel.apply(np.concatenate(bursts))


def short_packets(count: int, **frame: Any) -> Complex:
    """Back to back on the paper's channel. The keywords are `packet_tx`'s."""
    return _on_paper_channel(modem.transmit(payloads(count), **frame), _OURS_EBN0_DB, 2)


def stock_packets(count: int) -> Complex:
    """The same from `ofdm_tx`."""
    return _on_paper_channel(stock_ofdm.transmit(payloads(count)), _STOCK_EBN0_DB, 1)


def on_reference_channel(
    senders: list[list[Complex]],
    snr_db: float,
    antennas: int = 1,
    powers_db: tuple[float, float] = (0, 0),
) -> Complex:
    """(antennas, n): rounds of one burst from each sender, at any overlap, each with a new draw."""
    rng, channel = np.random.default_rng(0), dict(REFERENCE)
    offsets = channel.pop("max_freq_offset"), channel.pop("max_ppm")
    channel |= {"samp_rate": SAMP_RATE, "samples_per_chip": 2}
    new_draw = functools.partial(Draw.random, rng, channel, *offsets)
    noise_var = 2 * np.mean(np.abs(senders[0][0]) ** 2) / 10 ** (snr_db / 10)  # half is in band
    pieces = []
    for bursts in zip(*senders, strict=True):
        air = Round.random(rng, new_draw, "random", len(bursts), len(bursts[0]), powers_db)
        clean = air.apply(bursts, antennas)
        pieces.append(clean + float(noise_var) ** 0.5 * air.noise(*clean.shape))
    return np.hstack(pieces).astype(np.complex64)


def long_packets(mcs: int, samples: int, margin_db: float = 3) -> tuple[Complex, int]:
    """About that many samples, `margin_db` above the SNR that loses a tenth; and the packets."""
    count = max(1, round(samples / modem.Frame(LONG_BYTES, mcs=mcs).num_samples))
    bursts = modem.transmit(payloads(count, LONG_BYTES), mcs=mcs)
    return on_reference_channel([bursts], NEEDED_DB[mcs] + margin_db), count
