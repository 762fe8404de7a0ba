# SPDX-License-Identifier: GPL-3.0-or-later
"""Random packets through the channel emulator, to one of the receivers or yardsticks."""

from __future__ import annotations

import dataclasses
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._checks import Complex
from ..emulator import Draw
from . import arrays, stock_ofdm
from .frame import Frame
from .genie import Genie, TrueChips
from .outage import Information
from .stages import Receiver

RECEIVERS = ("packet_rx", "genie", "ofdm_rx", "outage")

#: The keywords of `packet_tx` that `packet_rx` must be told too.
NUMEROLOGY = (
    "samp_rate",
    "samples_per_chip",
    "fft_len",
    "dft_len",
    "cp_len",
    "chirp_rate",
    "pilot_spacing",
)


@dataclasses.dataclass(frozen=True)
class Trial:
    """One seed gives every receiver of our frames the same payloads, draws and noise."""

    receiver: str
    packet_bytes: int
    #: Keywords of `packet_tx`, and of `Channel`.
    frame: dict[str, Any]
    channel: dict[str, Any]
    max_freq_offset: float
    max_ppm: float
    #: For "packet_rx": keywords of `Receiver`, besides the numerology.
    stages: dict[str, Any] = dataclasses.field(default_factory=dict)

    @property
    def chip_rate(self) -> float:
        frame = self._frame()
        return frame.samp_rate / frame.samples_per_chip

    @property
    def net_bit_rate(self) -> float:
        """Payload bits a second, with bursts back to back."""
        return self._burst_bit_rate()

    @property
    def snr_over_ebn0_db(self) -> float:
        """The SNR in the band is Eb/N0 times the payload bits that a chip carries."""
        return 10 * math.log10(self._burst_bit_rate() / self.chip_rate)

    def count_lost(self, ebn0_db: Sequence[float], packets: int, seed: Sequence[int]) -> list[int]:
        """At each Eb/N0, where Eb counts all of a burst's energy."""
        rng = np.random.default_rng(seed)
        payloads = [rng.bytes(self.packet_bytes) for _ in range(packets)]
        bursts = self._transmit(payloads)
        channel = self._channel()
        draws = [Draw.random(rng, channel, self.max_freq_offset, self.max_ppm) for _ in bursts]
        variances = self._noise_variances(bursts, ebn0_db)
        count = {"genie": self._by_genie, "outage": self._within_capacity}.get(
            self.receiver, self._by_receiver
        )
        return [packets - int(good) for good in count(payloads, bursts, draws, variances)]

    # Each of these three gives the packets delivered at each noise variance.

    def _by_receiver(
        self, payloads: list[bytes], bursts: list[Complex], draws: list[Draw], levels: list[float]
    ) -> Any:
        pieces = [draw.apply(burst) for draw, burst in zip(draws, bursts, strict=True)]
        clean = np.concatenate(pieces)
        noise = np.concatenate([d.noise(len(p)) for d, p in zip(draws, pieces, strict=True)])
        heard = (self._receive(clean + level**0.5 * noise) for level in levels)
        return [(Counter(each) & Counter(payloads)).total() for each in heard]

    def _by_genie(
        self, payloads: list[bytes], bursts: list[Complex], draws: list[Draw], levels: list[float]
    ) -> Any:
        genie = Genie(self._frame().header["kind"], **self._numerology())
        good = np.zeros(len(levels), int)
        for sequence, (payload, burst, draw) in enumerate(
            zip(payloads, bursts, draws, strict=True)
        ):
            truth = TrueChips(self._frame(sequence % 65536), burst, draw)
            good += [genie.decode(truth, level) == payload for level in levels]
        return good

    def _within_capacity(
        self, payloads: list[bytes], bursts: list[Complex], draws: list[Draw], levels: list[float]
    ) -> Any:
        frame = self._frame()
        good = np.zeros(len(levels), int)
        for payload, burst, draw in zip(payloads, bursts, draws, strict=True):
            information = Information(frame, burst, draw)
            good += [information.bits(level) >= 8 * len(payload) for level in levels]
        return good

    def _burst_bit_rate(self) -> float:
        (burst,) = self._transmit([bytes(self.packet_bytes)])
        return 8 * self.packet_bytes * self._channel()["samp_rate"] / len(burst)

    def _noise_variances(self, bursts: list[Complex], ebn0_db: Sequence[float]) -> list[float]:
        energy = np.mean([np.vdot(burst, burst).real for burst in bursts]) / (8 * self.packet_bytes)
        return [float(energy) / 10 ** (level / 10) for level in ebn0_db]

    def _frame(self, sequence: int = 0) -> Frame:
        return Frame(self.packet_bytes, sequence, **self.frame)

    def _numerology(self) -> dict[str, Any]:
        return {name: value for name, value in self.frame.items() if name in NUMEROLOGY}

    def _channel(self) -> dict[str, Any]:
        # The stock modem has no pulse shaping, and runs at our chip rate: the same band.
        steps = 1 if self.receiver == "ofdm_rx" else self._frame().samples_per_chip
        return {**self.channel, "samp_rate": self.chip_rate * steps, "samples_per_chip": steps}

    def _transmit(self, payloads: list[bytes]) -> list[Complex]:
        if self.receiver == "ofdm_rx":
            return stock_ofdm.transmit(payloads)
        return arrays.transmit(payloads, **self.frame)

    def _receive(self, samples: Complex) -> list[bytes]:
        if self.receiver == "ofdm_rx":
            return stock_ofdm.receive(samples, self.packet_bytes)
        users = self._frame().header.get("user", 0) + 1
        return [payload for _, payload in self._packets(samples, users)]

    def _packets(
        self, samples: Complex, users: int, antennas: int = 1
    ) -> list[tuple[dict[str, Any], bytes]]:
        """The header's fields and the payload of each good packet."""
        keywords = {"max_doppler": self.channel.get("max_doppler"), **self._numerology()}
        keywords |= {"users": users, "antennas": antennas, **self.stages}
        if not keywords.keys() & {"estimator", "equalizer"}:
            return arrays.receive(samples, **keywords).packets
        receiver = Receiver(**keywords)
        packets = ((burst.frame, receiver.decode(burst)) for burst in receiver.synchronize(samples))
        return [(frame.header, each.payload) for frame, each in packets if each.crc_ok]
