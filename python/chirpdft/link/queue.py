# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets that wait to be sent: in order, and bounded in time as well as size.

While the wait stays above a target, packets are dropped ever more often, as in CoDel (RFC 8289), so
that TCP slows down. The one dropped is the oldest of the flow with the most bytes waiting, so a
ping beside a bulk transfer is neither lost nor long delayed.
"""

from __future__ import annotations

import math
from collections import Counter, deque
from typing import NamedTuple

MOST_PACKETS, MOST_BYTES = 1000, 1 << 20
#: The wait that may last, and for how long a longer one is taken for a passing burst.
_TARGET_S, _INTERVAL_S = 0.04, 0.15
#: However slow the link, so few packets are no queue.
_FEW = 3
_WITH_PORTS = (6, 17)


class Waiting(NamedTuple):
    packet: bytes
    since: float
    flow: bytes


def flow_of(packet: bytes) -> bytes:
    """An IP packet's protocol, addresses and ports. All else is one flow."""
    if len(packet) >= 20 and packet[0] >> 4 == 4 and int.from_bytes(packet[2:4]) == len(packet):
        protocol, addresses, start = packet[9], packet[12:20], 4 * (packet[0] & 15)
    elif len(packet) >= 40 and packet[0] >> 4 == 6:
        protocol, addresses, start = packet[6], packet[8:40], 40
    else:
        return b""
    return bytes([protocol]) + addresses + packet[start : start + 4] * (protocol in _WITH_PORTS)


class Queue:
    def __init__(self, max_delay: float) -> None:
        self._max_delay = max_delay
        self._waiting: deque[Waiting] = deque()
        self._bytes: Counter[bytes] = Counter()
        self._size = 0
        self._drop_at: float | None = None
        self._drops, self._stood_at = 0, -math.inf
        #: Packets dropped to keep the queue short, and those that waited for `max_delay`.
        self.dropped = self.expired = 0

    def __len__(self) -> int:
        return len(self._waiting)

    def put(self, packet: bytes, now: float) -> None:
        self._waiting.append(entry := Waiting(packet, now, flow_of(packet)))
        self._bytes[entry.flow] += len(packet)
        self._size += len(packet)
        while len(self._waiting) > MOST_PACKETS or self._size > MOST_BYTES:
            self._drop()

    def take(self, room: float) -> Waiting | None:
        """The oldest, unless it has more bytes than `room`."""
        fits = self._waiting and len(self._waiting[0].packet) <= room
        return self._remove(0) if fits else None

    def age(self, now: float, moving: bool) -> None:
        """A wait that began before the link was last `moving` is no sign of a sender too fast.

        Dropping those would hit what TCP sent again in the outage, and double its timer once more.
        """
        self._stood_at = self._stood_at if moving else now
        while self._waiting and now - self._waiting[0].since > self._max_delay:
            self._remove(0)
            self.expired += 1
        is_long = len(self._waiting) > _FEW and now - self._waiting[0].since >= _TARGET_S
        if not is_long or self._waiting[0].since <= self._stood_at:
            self._drop_at, self._drops = None, 0
        elif self._drop_at is None:
            self._drop_at = now + _INTERVAL_S
        elif now >= self._drop_at:
            self._drop()
            self._drops += 1
            self._drop_at = now + _INTERVAL_S / self._drops**0.5

    def _drop(self) -> None:
        heaviest = max(self._bytes, key=self._bytes.__getitem__)
        self._remove(next(i for i, entry in enumerate(self._waiting) if entry.flow == heaviest))
        self.dropped += 1

    def _remove(self, index: int) -> Waiting:
        entry = self._waiting[index]
        del self._waiting[index]
        self._size -= len(entry.packet)
        self._bytes[entry.flow] -= len(entry.packet)
        if not self._bytes[entry.flow]:
            del self._bytes[entry.flow]
        return entry
