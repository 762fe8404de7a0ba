# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet error rates of the whole modem, and of its yardsticks, over the same kind of channel."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._checks import Complex
from ..channel import Channel
from ..units import SAMP_RATE
from . import arrays, impairments, stock_ofdm
from .genie import Genie

RECEIVERS = ("packet_rx", "genie", "ofdm_rx")


@dataclasses.dataclass(frozen=True)
class Trial:
    """`frame` holds keywords of `packet_tx`, and `channel` those of `Channel`."""

    receiver: str
    packet_bytes: int
    frame: dict[str, Any]
    channel: dict[str, Any]
    max_freq_offset: float
    max_ppm: float

    @property
    def net_bit_rate(self) -> float:
        """Payload bits a second, with bursts back to back."""
        (burst,) = self._transmit([bytes(self.packet_bytes)])
        return 8 * self.packet_bytes * self._channel()["samp_rate"] / len(burst)

    def count_lost(self, ebn0_db: Sequence[float], packets: int, seed: Sequence[int]) -> list[int]:
        """At each Eb/N0, where Eb counts all of a burst's energy."""
        rng = np.random.default_rng(seed)
        payloads = [rng.bytes(self.packet_bytes) for _ in range(packets)]
        bursts = self._transmit(payloads)
        crossings = impairments.cross(
            rng, bursts, self._channel(), self.max_freq_offset, self.max_ppm
        )
        energy = np.mean([np.vdot(burst, burst).real for burst in bursts]) / (8 * self.packet_bytes)
        noise_seed = int(rng.integers(2**63))
        lost = []
        for level in ebn0_db:
            variance = float(energy / 10 ** (level / 10))
            noise = Channel("awgn", noise_var=variance, seed=noise_seed)
            if self.receiver == "genie":
                genie = Genie(bursts[0], **self.frame)
                good = sum(
                    genie.decodes(noise.apply(each.aligned), each.taps, variance, payload, sequence)
                    for sequence, (each, payload) in enumerate(
                        zip(crossings, payloads, strict=True)
                    )
                )
            else:
                heard = self._receive(
                    noise.apply(np.concatenate([each.samples for each in crossings]))
                )
                good = sum(
                    min(heard.count(payload), payloads.count(payload)) for payload in set(payloads)
                )
            lost.append(packets - good)
        return lost

    def _channel(self) -> dict[str, Any]:
        # The stock modem has no pulse shaping, and runs at our chip rate: the same band.
        steps = 1 if self.receiver == "ofdm_rx" else 2
        return {**self.channel, "samp_rate": SAMP_RATE * steps / 2, "samples_per_chip": steps}

    def _transmit(self, payloads: list[bytes]) -> list[Complex]:
        if self.receiver == "ofdm_rx":
            return stock_ofdm.transmit(payloads)
        return arrays.transmit(payloads, **self.frame)

    def _receive(self, samples: Complex) -> list[bytes]:
        if self.receiver == "ofdm_rx":
            return stock_ofdm.receive(samples, self.packet_bytes)
        known = {
            "chirp_rate": self.frame.get("chirp_rate"),
            "max_doppler": self.channel.get("max_doppler"),
        }
        return arrays.receive(samples, **known).payloads
