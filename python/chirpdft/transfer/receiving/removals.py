# SPDX-License-Identifier: GPL-3.0-or-later
"""What the receiver removed from the bursts, in total."""

from __future__ import annotations

import dataclasses
from typing import Any

from .bursts import Burst

_MOST_CARRIERS = 16
#: Of the chip rate: sightings that are closer are of one carrier.
_SAME_CARRIER = 0.03


@dataclasses.dataclass
class _Carrier:
    """Means over the bursts in which it was the strongest."""

    freq: float
    share: float = 0.0
    bursts: int = 0


class Removals:
    def __init__(self, chip_rate: float) -> None:
        self._same_hz = _SAME_CARRIER * chip_rate
        self._carriers: list[_Carrier] = []
        self._notched = self._pulsed = self._overlapping = 0
        self._blanked = 0.0

    def add(self, burst: Burst) -> None:
        if share := burst.number("notched"):
            self._notched += 1
            self._add_carrier(burst.number("carrier_freq"), share)
        if blanked := burst.number("blanked"):
            self._pulsed += 1
            self._blanked += blanked
        self._overlapping += burst.number("overlaps") > 0

    def _add_carrier(self, freq: float, share: float) -> None:
        carrier = next((c for c in self._carriers if abs(c.freq - freq) < self._same_hz), None)
        if carrier is None:
            if len(self._carriers) == _MOST_CARRIERS:
                self._carriers.remove(min(self._carriers, key=lambda each: each.bursts))
            self._carriers.append(carrier := _Carrier(freq))
        carrier.bursts += 1
        carrier.freq += (freq - carrier.freq) / carrier.bursts
        carrier.share += (share - carrier.share) / carrier.bursts

    def report(self) -> dict[str, Any]:
        carriers = sorted(self._carriers, key=lambda each: -each.bursts)
        return {
            "carriers": [dataclasses.asdict(each) for each in carriers],
            "notched_bursts": self._notched,
            "blanked_bursts": self._pulsed,
            "blanked_share": self._blanked / max(1, self._pulsed),
            "overlapping_bursts": self._overlapping,
        }
