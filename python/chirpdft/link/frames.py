# SPDX-License-Identifier: GPL-3.0-or-later
"""A link frame: the payload of one burst. docs/link-layer.md gives its bytes."""

from __future__ import annotations

import struct
from typing import NamedTuple

VERSION = 1
#: In the modem's header. Bursts of another type are not the link's.
PACKET_TYPE = 1
#: Packets that may be unacknowledged, and bursts that a report covers.
WINDOW, BURSTS_REPORTED = 256, 32
MODULUS = 1 << 16

_MAGIC = 0x4C
_HEAD = struct.Struct(">BBHIIHHHHIbB")
_RECORD = struct.Struct(">HH")
_NO_SNR, _SNR_STEP_DB = -128, 0.5
RECORD_BYTES = _RECORD.size
MOST_HEAD_BYTES = _HEAD.size + WINDOW // 8
MOST_PACKET_BYTES = 16384 - MOST_HEAD_BYTES - RECORD_BYTES


def ahead(number: int, of: int) -> int:
    """How far one sequence number is after another: from -32768 to 32767."""
    return (number - of + MODULUS // 2) % MODULUS - MODULUS // 2


class Report(NamedTuple):
    """What one end has heard from the other."""

    #: The other end's session; 0 until it has been heard.
    session: int = 0
    #: Every packet before `expected` has come. Bit i of `held` stands for `expected` + 1 + i.
    expected: int = 0
    held: int = 0
    #: The newest burst heard. Bit i of `failed` says that `latest` - i came, and failed its CRC.
    latest: int = 0
    failed: int = 0
    snr_db: float | None = None


class Frame(NamedTuple):
    link_id: int
    #: Drawn anew each time that the sender starts; never 0.
    session: int
    #: The burst's sequence number.
    burst: int
    #: The sender has given up on every packet before this.
    floor: int
    report: Report
    #: (sequence number, packet).
    packets: tuple[tuple[int, bytes], ...] = ()

    def pack(self) -> bytes:
        report = self.report
        held = report.held.to_bytes((report.held.bit_length() + 7) // 8, "big")
        snr = _NO_SNR
        if report.snr_db is not None:
            snr = max(-127, min(127, round(report.snr_db / _SNR_STEP_DB)))
        ends = (self.link_id, self.session, report.session, self.burst, self.floor)
        heard = (report.expected, report.latest, report.failed, snr, len(held))
        records = (_RECORD.pack(number, len(packet)) + packet for number, packet in self.packets)
        return b"".join([_HEAD.pack(_MAGIC, VERSION, *ends, *heard), held, *records])

    @classmethod
    def parse(cls, payload: bytes) -> Frame | None:
        """None unless it is a whole frame of this version."""
        if len(payload) < _HEAD.size or payload[:2] != bytes([_MAGIC, VERSION]):
            return None
        link_id, session, echo, burst, floor, *heard = _HEAD.unpack_from(payload)[2:]
        expected, latest, failed, snr, held_bytes = heard
        at = _HEAD.size + held_bytes
        if not session or at > min(len(payload), MOST_HEAD_BYTES):
            return None
        held = int.from_bytes(payload[_HEAD.size : at], "big")
        packets = []
        while at + RECORD_BYTES < len(payload):
            number, length = _RECORD.unpack_from(payload, at)
            at += RECORD_BYTES + length
            if not (length and 0 <= ahead(number, floor) < WINDOW):
                return None
            packets.append((number, payload[at - length : at]))
        if at != len(payload):
            return None
        snr_db = None if snr == _NO_SNR else snr * _SNR_STEP_DB
        report = Report(echo, expected, held, latest, failed, snr_db)
        return cls(link_id, session, burst, floor, report, tuple(packets))
