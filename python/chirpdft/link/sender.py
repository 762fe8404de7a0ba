# SPDX-License-Identifier: GPL-3.0-or-later
"""The sending half: which packets go in which burst, and what is sent again.

Bursts arrive in order. So one is lost once the peer reports a later one and lacks its packets, with
no timer. If the peer heard it fail, the same bytes go again with another redundancy version,
for the receiver to combine. Otherwise its packets go into a new burst, at the present MCS.
"""

from __future__ import annotations

import dataclasses
import math
from collections import deque
from typing import NamedTuple

from .frames import BURSTS_REPORTED, MODULUS, RECORD_BYTES, WINDOW, Report, ahead
from .queue import Queue, Waiting
from .rate import NEEDED_DB, Rate

#: In the order used. Version 2 has the most new parity.
_REDUNDANCY_VERSIONS = (0, 2, 3, 1)
#: A repeat gains 3 dB or more. It is not worth making once the MCS needs this much more than suits.
_HOPELESS_DB = 7
_DELAY_WEIGHT = 0.1


class Burst(NamedTuple):
    """For `packet_tx`."""

    payload: bytes
    mcs: int
    sequence: int
    rv: int = 0


@dataclasses.dataclass
class _Flight:
    burst: Burst
    numbers: list[int]
    #: The first burst number that proves it has passed, and when it was sent.
    proof: int
    sent_at: float
    tries: int = 1


class Sender:
    """Without `combining`, a burst goes again as it was."""

    def __init__(self, rate: Rate, max_delay: float, combining: bool, first_number: int) -> None:
        self.queue = Queue(max_delay)
        self._rate, self._max_delay, self._combining = rate, max_delay, combining
        self._next = first_number
        #: Every packet that has a number and no acknowledgement, oldest first.
        self._unacknowledged: dict[int, Waiting] = {}
        self._lost: set[int] = set()
        self._flights: list[_Flight] = []
        self._repeats: deque[_Flight] = deque()
        self.acknowledged = self.acknowledged_bytes = self.abandoned = self.retransmissions = 0
        #: From a packet's arrival to its acknowledgement, smoothed.
        self.delay: float | None = None

    @property
    def floor(self) -> int:
        return next(iter(self._unacknowledged), self._next)

    @property
    def oldest_flight(self) -> float:
        return self._flights[0].sent_at if self._flights else math.inf

    def awaits_proof(self, next_burst: int) -> bool:
        """Whether the last burst had packets, so that its loss would not show."""
        return any(ahead(each.proof, next_burst) >= -(each.tries == 1) for each in self._flights)

    def age(self, now: float, moving: bool) -> None:
        self.queue.age(now, moving)
        while (
            self._unacknowledged and now - self._unacknowledged[self.floor].since > self._max_delay
        ):
            self._lost.discard(self.floor)
            del self._unacknowledged[self.floor]
            self.abandoned += 1

    def repeat(self, next_burst: int, now: float) -> Burst | None:
        while self._repeats:
            flight = self._repeats.popleft()
            if any(number in self._unacknowledged for number in flight.numbers):
                rv = _REDUNDANCY_VERSIONS[flight.tries] if self._combining else 0
                flight.tries, flight.proof, flight.sent_at = flight.tries + 1, next_burst, now
                self._flights.append(flight)
                self.retransmissions += 1
                return flight.burst._replace(rv=rv)
        return None

    def gather(self, room: int) -> list[tuple[int, bytes]]:
        """Lost packets and then new ones, up to `room` bytes; but always one, if any waits."""
        packets: list[tuple[int, bytes]] = []
        for number in filter(self._lost.__contains__, self._unacknowledged) if self._lost else ():
            packet = self._unacknowledged[number].packet
            if packets and len(packet) > room:
                room = 0
                break
            packets.append((number, packet))
            room -= len(packet) + RECORD_BYTES
        self._lost.difference_update(number for number, _ in packets)
        self.retransmissions += bool(packets)
        while ahead(self._next, self.floor) < WINDOW:
            if not (waiting := self.queue.take(room if packets else math.inf)):
                break
            self._unacknowledged[self._next] = waiting
            packets.append((self._next, waiting.packet))
            self._next = (self._next + 1) % MODULUS
            room -= len(waiting.packet) + RECORD_BYTES
        return packets

    def launch(self, burst: Burst, packets: list[tuple[int, bytes]], now: float) -> None:
        self._flights.append(_Flight(burst, [number for number, _ in packets], burst.sequence, now))

    def take_report(self, report: Report, now: float) -> None:
        if ahead(report.expected, self._next) > 0:
            # A false frame has moved the peer past what was sent. It would refuse these numbers.
            self.abandoned += len(self._unacknowledged)
            self._unacknowledged.clear()
            self._next = report.expected
            self.lose_all()
        for number, waiting in list(self._unacknowledged.items()):
            place = ahead(number, report.expected)
            if place < 0 or (place > 0 and report.held >> place - 1 & 1):
                del self._unacknowledged[number]
                self._lost.discard(number)
                self.acknowledged += 1
                self.acknowledged_bytes += len(waiting.packet)
                delay, mean = now - waiting.since, self.delay
                self.delay = delay if mean is None else mean + _DELAY_WEIGHT * (delay - mean)
        self._flights = [each for each in self._flights if not self._settle(each, report)]

    def lose_all(self) -> None:
        """After an outage, or when the peer has started again."""
        self._flights.clear()
        self._repeats.clear()
        self._lost = set(self._unacknowledged)

    def _settle(self, flight: _Flight, report: Report) -> bool:
        """Whether the report tells what became of it."""
        missing = [number for number in flight.numbers if number in self._unacknowledged]
        if missing and ahead(report.latest, flight.proof) < 0:
            return False
        if flight.tries == 1:
            self._rate.learn(flight.burst.mcs, lost=bool(missing))
        age = ahead(report.latest, flight.burst.sequence)
        was_heard = 0 <= age < BURSTS_REPORTED and report.failed >> age & 1
        suits = self._rate.mcs() if self._rate.fixed is None else flight.burst.mcs
        has_hope = NEEDED_DB[flight.burst.mcs] - NEEDED_DB[suits] < _HOPELESS_DB
        if missing and was_heard and has_hope and flight.tries < len(_REDUNDANCY_VERSIONS):
            self._repeats.append(flight)
        else:
            self._lost.update(missing)
        return True
