# SPDX-License-Identifier: GPL-3.0-or-later
"""The counts of one packet error rate curve, and what follows from them."""

from __future__ import annotations

import dataclasses
import functools
from collections.abc import Sequence

from scipy import special

from .._crossing import share_of_step
from .shared_trial import SharedTrial
from .trial import Trial

#: The loss at which curves are compared.
CROSSING_PER = 0.1
#: A piece of work has this many payload bytes, but at most so many packets.
_BYTES_IN_PIECE, _PACKETS_IN_PIECE = 12_800, 200


@functools.lru_cache(1 << 14)
def interval(packets: float, lost: float) -> tuple[float, float]:
    """Clopper and Pearson's, at 95%."""
    good = packets - lost
    low = float(special.betaincinv(lost, good + 1, 0.025)) if lost else 0.0
    high = float(special.betaincinv(lost + 1, good, 0.975)) if good else 1.0
    return low, high


def round_interval(packets: int, lost: int, squares: int, users: int) -> tuple[float, float]:
    """The same where rounds of `users` packets are independent, but a round's packets are not.

    `squares` sums the square of each round's losses. Both counts are divided by the design effect:
    the variance between rounds over the binomial one, from 1 to `users`. Its estimate includes one
    round more that is lost whole, so with little evidence each round counts as a single trial.
    """
    if users == 1 or not packets:
        return interval(packets, lost)
    seen, binomial = squares - users * lost**2 / packets, lost * (1 - lost / packets)
    effect = min(max((seen + users**2) / (binomial + users), 1), users)
    return interval(packets / effect, lost / effect)


def measure(
    trial: Trial, ebn0_db: Sequence[float], packets: int, seed: Sequence[int]
) -> list[tuple[int, int]]:
    """A piece of work: what it adds to `Count.lost` and `Count.squares` at each level."""
    if not isinstance(trial, SharedTrial):
        return [(lost, lost) for lost in trial.count_lost(ebn0_db, packets, seed)]
    return [(int(row.sum()), int(row @ row)) for row in trial.lost_by_round(ebn0_db, packets, seed)]


@dataclasses.dataclass(eq=False)
class Count:
    """One point. It is to be measured until it has `target` packets, or is `done`."""

    ebn0_db: float
    snr_db: float
    packets: int = 0
    lost: int = 0
    #: The sum over the rounds of the square of their losses.
    squares: int = 0
    target: int = 0
    done: bool = False

    @property
    def per(self) -> float:
        return self.lost / self.packets


class Curve:
    """One trial's points, in the order given. Each ends at `packets`, made up to whole rounds."""

    def __init__(self, trial: Trial, packets: int) -> None:
        self.trial = trial
        self.net_bit_rate = trial.net_bit_rate
        self.users = trial.users if isinstance(trial, SharedTrial) else 1
        self.packets = packets + -packets % self.users
        piece = min(_PACKETS_IN_PIECE, _BYTES_IN_PIECE // trial.packet_bytes)
        self.piece = max(1, piece // self.users) * self.users
        self.counts: list[Count] = []
        self._shift = trial.snr_over_ebn0_db

    def add(self, level: float, by_snr: bool) -> None:
        ebn0_db = level - self._shift if by_snr else level
        self.counts.append(Count(ebn0_db, round(ebn0_db + self._shift, 9) + 0.0))  # never -0.0

    @property
    def rising(self) -> list[Count]:
        return sorted(self.counts, key=lambda count: count.ebn0_db)

    def interval(self, count: Count) -> tuple[float, float]:
        return round_interval(count.packets, count.lost, count.squares, self.users)

    def goodput(self, count: Count) -> float:
        """Payload bits delivered a second, with bursts back to back."""
        return self.net_bit_rate * (1 - count.per)

    def goodput_interval(self, count: Count) -> tuple[float, float]:
        low, high = self.interval(count)
        return self.net_bit_rate * (1 - high), self.net_bit_rate * (1 - low)

    def crossing(self) -> dict[str, float] | None:
        """Where the loss last falls to `CROSSING_PER`, if finished neighbours enclose that.

        The logarithm of the loss is interpolated; the loss itself, if the upper point has none.
        """
        counts = self.rising
        above = [i for i, count in enumerate(counts) if count.done and count.per > CROSSING_PER]
        if not above or above[-1] + 1 == len(counts) or not counts[above[-1] + 1].done:
            return None
        low, high = counts[above[-1] :][:2]
        step = share_of_step(CROSSING_PER, low.per, high.per) * (high.snr_db - low.snr_db)
        return {
            "per": CROSSING_PER,
            "snr_db": low.snr_db + step,
            "ebn0_db": low.ebn0_db + step,
            "snr_below_db": low.snr_db,
            "snr_above_db": high.snr_db,
        }
