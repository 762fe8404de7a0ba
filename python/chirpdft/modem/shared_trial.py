# SPDX-License-Identifier: GPL-3.0-or-later
"""A trial in which several senders share the air, or `packet_rx` has several antennas."""

from __future__ import annotations

import dataclasses
import functools
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..emulator import Draw, Round
from ..emulator.rounds import mean_air_time
from . import arrays
from .trial import Trial

MOST_USERS, MOST_ANTENNAS = 16, 4


@dataclasses.dataclass(frozen=True)
class SharedTrial(Trial):
    """Packets go in rounds, of one from each user. Eb/N0 is that of a 0 dB sender at one antenna.

    One seed gives the first antenna the same samples, however many others there are.
    """

    #: The number of senders. They count up from the frame's `user`.
    users: int = 1
    #: As for `Round`.
    arrival: str = "random"
    powers_db: tuple[float, float] = (0.0, 0.0)
    antennas: int = 1

    @property
    def net_bit_rate(self) -> float:
        """All users' payload bits a second, with rounds back to back."""
        frame = self._frame()
        samples = mean_air_time(self.arrival, self.users, frame.num_samples, frame.samples_per_chip)
        return self.users * 8 * self.packet_bytes * frame.samp_rate / samples

    def count_lost(self, ebn0_db: Sequence[float], packets: int, seed: Sequence[int]) -> list[int]:
        return self.lost_by_round(ebn0_db, packets, seed).sum(1).tolist()

    def lost_by_round(
        self, ebn0_db: Sequence[float], packets: int, seed: Sequence[int]
    ) -> NDArray[np.int64]:
        """(levels, rounds). A packet is lost unless it comes out once, under its own user."""
        rng, count = np.random.default_rng(seed), -(-packets // self.users)
        first = self._frame().header.get("user", 0)
        users = range(first, first + self.users)
        payloads = {user: [rng.bytes(self.packet_bytes) for _ in range(count)] for user in users}
        bursts = [arrays.transmit(payloads[user], **self._frame_of(user)) for user in users]

        new_draw = functools.partial(
            Draw.random, rng, self._channel(), self.max_freq_offset, self.max_ppm
        )
        pieces, noises = [], []
        for sent in zip(*bursts, strict=True):
            air = Round.random(
                rng, new_draw, self.arrival, self.users, len(sent[0]), self.powers_db
            )
            pieces.append(air.apply(sent, self.antennas))
            noises.append(air.noise(*pieces[-1].shape))
        clean, noise = np.hstack(pieces), np.hstack(noises)

        lost = np.zeros((len(ebn0_db), count), np.int64)
        variances = self._noise_variances([each for own in bursts for each in own], ebn0_db)
        for row, variance in zip(lost, variances, strict=True):
            samples = clean + variance**0.5 * noise
            heard = Counter(
                (fields.get("user", 0), fields["sequence"], payload)
                for fields, payload in self._packets(samples, users.stop, self.antennas)
            )
            for user, own in payloads.items():
                row += [heard[user, index % 65536, each] != 1 for index, each in enumerate(own)]
        return lost

    def _frame_of(self, user: int) -> dict[str, Any]:
        return self.frame | {"user": user} if self.users > 1 else self.frame
