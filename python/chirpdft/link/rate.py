# SPDX-License-Identifier: GPL-3.0-or-later
"""Which MCS to send: the fastest that the peer's SNR allows, less a margin that losses set."""

from __future__ import annotations

import bisect
import math

#: The SNR at which each MCS loses 10% on the reference channel, from docs/error-rates.md.
NEEDED_DB = (
    -5.8,
    -3.3,
    -1.3,
    0.3,
    3.1,
    5.8,
    6.5,
    8.4,
    12.0,
    13.3,
    16.0,
    17.2,
    19.6,
    22.3,
    25.1,
    27.3,
)

#: The least margin also keeps the receiver's turbo loop, and so its CPU time, short.
_LEAST_MARGIN_DB, _FIRST_MARGIN_DB, _MOST_MARGIN_DB = 1.5, 2.5, 12
#: The margin settles where this share of first transmissions is lost.
_TARGET_LOSS, _STEP_DB = 0.1, 0.4
#: In dB a second: three rows down in a second of overload, and one back in four without.
_DERATING_RISE, _DERATING_FALL, _MOST_DERATING_DB = 6, 0.5, 12


class Rate:
    """A `fixed` MCS is never passed, and is used for every burst with packets."""

    def __init__(self, fixed: int | None = None) -> None:
        self.fixed = fixed
        self.snr_db: float | None = None
        self._margin_db = _FIRST_MARGIN_DB

    def mcs(self, spare_db: float = 0) -> int:
        if self.snr_db is None:
            return 0
        usable = self.snr_db - self._margin_db - spare_db
        return max(0, bisect.bisect_right(NEEDED_DB, usable) - 1)

    def learn(self, mcs: int, lost: bool) -> None:
        """From a first transmission. A loss that a fall in SNR explains teaches nothing."""
        if self.fixed is not None or (lost and mcs > self.mcs() + 1):
            return
        step = _STEP_DB if lost else -_STEP_DB * _TARGET_LOSS / (1 - _TARGET_LOSS)
        self._margin_db = min(max(self._margin_db + step, _LEAST_MARGIN_DB), _MOST_MARGIN_DB)

    def forget(self) -> None:
        """After an outage."""
        self.snr_db, self._margin_db = None, min(self._margin_db, _FIRST_MARGIN_DB)


class Derating:
    """The dB that a receiver short of CPU takes off the SNR that it reports.

    Its peer then sends with more margin, and such bursts need fewer passes.
    """

    def __init__(self) -> None:
        self.db = 0.0
        self._given_up, self._updated_at = 0, math.inf

    def update(self, given_up: int, now: float) -> float:
        """`given_up` grows whenever the receiver hurries or drops work. Call it often."""
        slope = _DERATING_RISE if given_up > self._given_up else -_DERATING_FALL
        step = slope * min(max(0, now - self._updated_at), 1)
        self.db = min(max(self.db + step, 0.0), _MOST_DERATING_DB)
        self._given_up, self._updated_at = given_up, now
        return self.db
