# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of a link, as a state machine. The caller gives it packets, bursts and the time."""

from __future__ import annotations

import math
import random
from collections import Counter, deque
from collections.abc import Callable
from typing import Any

from .._checks import flag, integer, number
from .frames import MODULUS, MOST_HEAD_BYTES, MOST_PACKET_BYTES, Frame, Report, ahead
from .rate import NEEDED_DB, Rate
from .receiver import Receiver
from .sender import Burst, Sender

#: A burst is handed over this long before the air is free. Longer adds delay; shorter leaves gaps.
_LEAD_S = 0.008
#: Air time is counted this much too long, so that a slow radio clock builds no backlog.
_CLOCK_MARGIN = 1.002
#: A burst is filled up to the air time of this many bare reports at the fastest MCS: 50 symbols.
_BURST_IN_REPORTS = 9
#: Between reports at most, and the wait for a burst of packets that a report could go with.
_KEEPALIVE_S, _REPORT_DELAY_S = 0.1, 0.004
#: In keepalives: silence after which reports go at MCS 0, and after which the link is down.
_DOUBT, _OUTAGE = 2.5, 6
#: Short bursts meet few fades, and cost little more at a lower MCS.
_SHORT_BYTES, _SHORT_SPARE_DB, _REPORT_SPARE_DB = 600, 3, 7
_GOODPUT_WINDOW_S = 1.0


class LinkLayer:
    """`airtime(bytes, mcs)` is a burst's length in seconds. `max_delay` is a packet's lifetime."""

    def __init__(
        self,
        airtime: Callable[[int, int], float],
        link_id: int = 0,
        mcs: int | None = None,
        max_delay: float = 3.0,
        combining: bool = True,
        rng: random.Random | None = None,
    ) -> None:
        rng = rng or random.SystemRandom()
        self._airtime, self._link_id = airtime, integer("link_id", link_id, 0, 65535)
        self._rate = Rate()
        self.set_mcs(mcs)
        max_delay, combining = (
            number("max_delay", max_delay, 0.01, 60),
            flag("combining", combining),
        )
        self._sender = Sender(self._rate, max_delay, combining, rng.randrange(MODULUS))
        self._receiver: Receiver | None = None
        self._session, self._next_burst = rng.randrange(1, 1 << 32), rng.randrange(MODULUS)
        # At a low sample rate, all times stretch with the slowest burst of 1500 bytes.
        self._keepalive = max(_KEEPALIVE_S, airtime(1500, 0))
        self._longest = _BURST_IN_REPORTS * airtime(1, len(NEEDED_DB) - 1)
        self._rooms: dict[int, int] = {}

        #: Taken off the SNR that is reported to the peer.
        self.derating_db = 0.0
        self._up = False
        self._free_at = self._reported_at = self._heard_at = self._was_heard_at = -math.inf
        self._owes_report_since = math.inf
        self._newest_report: int | None = None
        self._peers_latest: int | None = None
        self._counts: Counter[str] = Counter()
        self._history: deque[tuple[float, int, int]] = deque()

    def set_mcs(self, mcs: int | None) -> None:
        """None follows the channel."""
        self._rate.fixed = None if mcs is None else integer("mcs", mcs, 0, len(NEEDED_DB) - 1)

    def send(self, packet: bytes, now: float) -> None:
        if 1 <= len(packet) <= MOST_PACKET_BYTES:
            self._counts["offered"] += 1
            self._sender.queue.put(packet, now)
        else:
            self._counts["refused"] += 1

    def receive(self, payload: bytes, snr_db: float, now: float) -> list[bytes]:
        """Takes a burst whose CRC held. Returns the packets that are now in order."""
        if not (frame := Frame.parse(payload)):
            self._counts["malformed"] += 1
            return []
        silence = (now - self._heard_at) / self._keepalive
        is_new = not self._receiver or frame.session != self._receiver.session
        is_ours = frame.link_id == self._link_id and frame.session != self._session
        if not is_ours or (is_new and silence < _DOUBT):  # the peer is still talking
            self._counts["foreign"] += 1
            return []
        if is_new or not self._receiver:
            self._meet(frame)
        assert self._receiver
        packets = self._receiver.take(frame, after_silence=silence > _OUTAGE)
        self._receiver.measure(snr_db, len(payload))
        self._heard_at = now
        if frame.packets or is_new:
            self._owes_report_since = min(self._owes_report_since, now)
        self._counts.update(delivered=len(packets), delivered_bytes=sum(map(len, packets)))
        # A burst that was sent again holds the report of its first time. A bare one goes only once.
        newest = self._newest_report
        is_stale = frame.packets and newest is not None and ahead(frame.burst, newest) <= 0
        if frame.report.session == self._session and (silence > _OUTAGE or not is_stale):
            self._newest_report = frame.burst
            self._take_report(frame.report, now)
        return packets

    def receive_failure(self, sequence: int, length: int, snr_db: float, now: float) -> None:
        """Takes a burst whose header was good, and whose CRC failed."""
        self._counts["failed_bursts"] += 1
        if self._receiver and self._receiver.take_failure(sequence):
            self._receiver.measure(snr_db, length)
            self._owes_report_since = min(self._owes_report_since, now)

    def poll(self, now: float, held_up: bool = False) -> Burst | None:
        """The next burst, if it is time for one. Call it every few milliseconds, until None.

        While the samples are `held_up` there is none, but packets age and an outage is noticed.
        """
        if self._up and now - self._was_heard_at > _OUTAGE * self._keepalive:
            self._counts["outages"] += 1
            self._go_down()
        self._sender.age(now, moving=now - self._was_heard_at < _DOUBT * self._keepalive)
        if held_up or now < self._free_at - _LEAD_S:
            return None
        report_is_overdue = now - self._reported_at >= self._keepalive
        burst = None if report_is_overdue else self._with_packets(now)
        if not burst and (
            report_is_overdue
            or now - self._owes_report_since >= _REPORT_DELAY_S
            or (self._sender.awaits_proof(self._next_burst) and now >= self._free_at)
        ):
            self._reported_at = now
            in_doubt = now - self._was_heard_at > _DOUBT * self._keepalive
            mcs = 0 if in_doubt else self._rate.mcs(_REPORT_SPARE_DB)
            burst = self._new_burst(
                [], mcs if self._rate.fixed is None else min(mcs, self._rate.fixed)
            )
        if burst:
            seconds = _CLOCK_MARGIN * self._airtime(len(burst.payload), burst.mcs)
            self._free_at = max(now, self._free_at) + seconds
        return burst

    def status(self, now: float) -> dict[str, Any]:
        """docs/link.md explains the keys."""
        sender, receiver, counts = self._sender, self._receiver, self._counts
        self._history.append((now, sender.acknowledged_bytes, counts["delivered_bytes"]))
        while len(self._history) > 2 and self._history[1][0] <= now - _GOODPUT_WINDOW_S:
            self._history.popleft()
        seconds, sent, got = (
            b - a for a, b in zip(self._history[0], self._history[-1], strict=True)
        )
        hears = receiver and now - self._heard_at < _OUTAGE * self._keepalive
        names = ("offered", "delivered", "delivered_bytes", "bursts", "failed_bursts", "refused")
        return {
            "up": self._up,
            "snr_db": receiver.snr_db if receiver and hears else None,
            "peer_snr_db": self._rate.snr_db,
            "mcs": self._rate.mcs() if self._rate.fixed is None else self._rate.fixed,
            "tx_goodput": 8 * sent / seconds if seconds else 0.0,
            "rx_goodput": 8 * got / seconds if seconds else 0.0,
            "delay": sender.delay,
            "retransmissions": sender.retransmissions,
            "queued": len(sender.queue),
            "acknowledged": sender.acknowledged,
            "dropped": sender.queue.dropped,
            "expired": sender.queue.expired + sender.abandoned,
            "skipped": counts["skipped"] + (receiver.skipped if receiver else 0),
            "duplicates": counts["duplicates"] + (receiver.duplicates if receiver else 0),
            **{
                name: counts[name]
                for name in (*names, "malformed", "foreign", "outages", "restarts")
            },
        }

    def _meet(self, frame: Frame) -> None:
        if old := self._receiver:
            self._counts.update(restarts=1, skipped=old.skipped, duplicates=old.duplicates)
        self._receiver, self._newest_report = Receiver(frame), None
        self._go_down()

    def _go_down(self) -> None:
        self._up, self._was_heard_at = False, -math.inf
        self._sender.lose_all()
        self._rate.forget()

    def _take_report(self, report: Report, now: float) -> None:
        if report.latest != self._peers_latest:
            self._up, self._was_heard_at, self._peers_latest = True, now, report.latest
        if self._up:
            self._rate.snr_db = report.snr_db
        self._sender.take_report(report, now)

    def _with_packets(self, now: float) -> Burst | None:
        """Nothing while bursts have gone unanswered for long: more would only queue further on."""
        if not self._up or now - self._sender.oldest_flight > _DOUBT * self._keepalive:
            return None
        if repeat := self._sender.repeat(self._next_burst, now):
            self._counts["bursts"] += 1
            return repeat
        fixed = self._rate.fixed
        mcs = self._rate.mcs() if fixed is None else fixed
        if not (packets := self._sender.gather(self._room(mcs))):
            return None
        if fixed is None and sum(len(packet) for _, packet in packets) < _SHORT_BYTES:
            mcs = self._rate.mcs(_SHORT_SPARE_DB)
        burst = self._new_burst(packets, mcs)
        self._sender.launch(burst, packets, now)
        self._counts["bursts"] += 1
        return burst

    def _new_burst(self, packets: list[tuple[int, bytes]], mcs: int) -> Burst:
        sequence, self._next_burst = self._next_burst, (self._next_burst + 1) % MODULUS
        report = self._receiver.report() if self._receiver else Report()
        if report.snr_db is not None:
            report = report._replace(snr_db=report.snr_db - self.derating_db)
        self._owes_report_since = math.inf
        frame = Frame(
            self._link_id, self._session, sequence, self._sender.floor, report, tuple(packets)
        )
        return Burst(frame.pack(), mcs, sequence)

    def _room(self, mcs: int) -> int:
        """The bytes of packets that fill a burst."""
        if mcs not in self._rooms:
            sizes = range(256, MOST_PACKET_BYTES - MOST_HEAD_BYTES, 256)
            fitting = (size for size in sizes if self._airtime(size, mcs) <= self._longest)
            self._rooms[mcs] = max(fitting, default=sizes[0])
        return self._rooms[mcs]
