# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving half of one session: packets in order and once each, and the report of them."""

from __future__ import annotations

from .frames import BURSTS_REPORTED, MODULUS, WINDOW, Frame, Report, ahead

#: A burst that failed has no proof of its link, so it must lie this near to the last one heard.
_NEAR = 64
#: Good and failed bursts come by two ports, so a failure may overtake this many good ones.
_OVERTAKEN = 2
#: The weight of a burst in the mean SNR: a long one has seen more fades.
_LEAST_WEIGHT, _HALF_WEIGHT_BYTES = 0.15, 6000


class Receiver:
    """Begins with the first frame heard of a peer's session."""

    def __init__(self, first: Frame) -> None:
        self.session = first.session
        self._expected, self._latest, self._failed = first.floor, first.burst, 0
        self._held: dict[int, bytes] = {}
        self.snr_db: float | None = None
        #: Packets that came twice, and those that the peer gave up.
        self.duplicates = self.skipped = 0

    def report(self) -> Report:
        held = sum(1 << ahead(number, self._expected) - 1 for number in self._held)
        return Report(self.session, self._expected, held, self._latest, self._failed, self.snr_db)

    def take(self, frame: Frame, after_silence: bool) -> list[bytes]:
        """The packets that are now in order. After a silence, burst numbers may have gone round."""
        if after_silence:
            self._latest, self._failed, self.snr_db = frame.burst, 0, None
        elif not frame.packets and ahead(self._latest, frame.burst) > _OVERTAKEN:
            # A bare report is never a repeat, so the later number was not the peer's.
            self._latest, self._failed = frame.burst, 0
        self._note(frame.burst, failed=False)
        ready = []
        if (gap := ahead(frame.floor, self._expected)) > 0:
            passed = [number for number in self._held if ahead(number, frame.floor) < 0]
            passed.sort(key=lambda number: ahead(number, frame.floor))
            ready = [self._held.pop(number) for number in passed]
            self.skipped += gap - len(passed)
            self._expected = frame.floor
        for number, packet in frame.packets:
            if 0 <= ahead(number, self._expected) < WINDOW and number not in self._held:
                self._held[number] = packet
            else:
                self.duplicates += 1
        while self._expected in self._held:
            ready.append(self._held.pop(self._expected))
            self._expected = (self._expected + 1) % MODULUS
        return ready

    def take_failure(self, burst: int) -> bool:
        """Whether it was taken for the peer's."""
        if is_near := abs(ahead(burst, self._latest)) <= _NEAR:
            self._note(burst, failed=True)
        return is_near

    def measure(self, snr_db: float, length: int) -> None:
        weight = max(_LEAST_WEIGHT, length / (length + _HALF_WEIGHT_BYTES))
        self.snr_db = (
            snr_db if self.snr_db is None else self.snr_db + weight * (snr_db - self.snr_db)
        )

    def _note(self, burst: int, failed: bool) -> None:
        if (step := ahead(burst, self._latest)) > 0:
            self._latest, self._failed = burst, self._failed << min(step, BURSTS_REPORTED)
        bit = 1 << min(max(0, -step), BURSTS_REPORTED)
        self._failed = (self._failed | bit if failed else self._failed & ~bit) % (
            1 << BURSTS_REPORTED
        )
