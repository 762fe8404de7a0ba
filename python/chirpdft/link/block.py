# SPDX-License-Identifier: GPL-3.0-or-later
"""The link layer as a GNU Radio message block, with the computer's clock."""

from __future__ import annotations

import functools
import math
import threading
import time
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import gr

from .._checks import integer, number
from ..mcs import MCS
from ..modem import Frame
from ..units import SAMP_RATE
from .frames import PACKET_TYPE
from .layer import LinkLayer
from .sender import Burst

_POLL_S, _STATUS_S = 0.003, 0.25
#: Air times are those of the next multiple of this many bytes.
_GRAIN = 32


class link_layer(gr.basic_block):
    """Carries PDUs to one peer, in order and once each, between `packet_tx` and `packet_rx`.

    In: `packets` to send, and `pdus` and `failed` from `packet_rx`, which needs `combining=True`.
    Out: `bursts` for `packet_tx`, `delivered` packets, and a `status` dictionary every 0.25 s.

    It paces its bursts by their air time, so `samp_rate`, `tail_len` and the `numerology` must
    be those of `packet_tx`. The air is neither private nor authenticated.
    """

    def __init__(
        self,
        samp_rate: float = SAMP_RATE,
        link_id: int = 0,
        mcs: int | None = None,
        max_delay: float = 3.0,
        combining: bool = True,
        tail_len: int = 0,
        **numerology: Any,
    ) -> None:
        tail_len = integer("tail_len", tail_len, 0, 1 << 30)

        def frame(length: int, row: int) -> Frame:
            return Frame(length, mcs=row, samp_rate=samp_rate, **numerology)

        @functools.cache
        def seconds(grains: int, row: int) -> float:
            return (frame(grains * _GRAIN, row).num_samples + tail_len) / samp_rate

        self._layer = LinkLayer(
            lambda length, row: seconds(-(-length // _GRAIN), row),
            link_id,
            mcs,
            max_delay,
            combining,
        )
        #: Every MCS is sent with one mean power, so that the SNR heard of one holds for all.
        self.backoff_db = max(frame(1, row.index).backoff_db for row in MCS)
        #: While it returns True no burst is begun. Set it if the samples can fall behind the clock.
        self.is_held_up: Callable[[], bool] = lambda: False
        super().__init__("link_layer", None, None)
        self._lock, self._stopping = threading.Lock(), threading.Event()
        self._timer: threading.Thread | None = None
        for port in ("bursts", "delivered", "status"):
            self.message_port_register_out(pmt.intern(port))
        handlers = {"packets": self.on_packet, "pdus": self.on_pdu, "failed": self.on_failed}
        for port, handler in handlers.items():
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), handler)

    def set_mcs(self, mcs: int | None) -> None:
        """None follows the channel."""
        with self._lock:
            self._layer.set_mcs(mcs)

    def set_derating(self, db: float) -> None:
        """Reports an SNR this much lower, so that the peer chooses a slower MCS."""
        with self._lock:
            self._layer.derating_db = number("db", db, 0, 100)

    def send(self, packet: bytes) -> None:
        """As a PDU at `packets`, from any thread."""
        with self._lock:
            self._layer.send(packet, time.monotonic())

    def status(self) -> dict[str, Any]:
        with self._lock:
            return self._layer.status(time.monotonic())

    def start(self) -> bool:
        self._stopping.clear()
        self._timer = threading.Thread(target=self._keep_time, daemon=True)
        self._timer.start()
        return True

    def stop(self) -> bool:
        self._stopping.set()
        if self._timer:
            self._timer.join()
        return True

    def on_packet(self, message: Any) -> None:
        self.send(_bytes_of(message))

    def on_pdu(self, message: Any) -> None:
        with self._lock:
            snr_db = _number(message, "snr_db") or 0
            packets = self._layer.receive(_bytes_of(message), snr_db, time.monotonic())
        for packet in packets:
            self._publish("delivered", pmt.make_dict(), packet)

    def on_failed(self, message: Any) -> None:
        names = ("packet_type", "sequence", "length", "snr_db")
        packet_type, sequence, length, snr_db = (_number(message, name) for name in names)
        if packet_type == PACKET_TYPE and sequence is not None and length and snr_db is not None:
            with self._lock:
                self._layer.receive_failure(
                    int(sequence), abs(int(length)), snr_db, time.monotonic()
                )

    def _keep_time(self) -> None:
        status_at = 0.0
        while not self._stopping.wait(_POLL_S):
            while burst := self._next_burst():
                metadata = {"mcs": burst.mcs, "sequence": burst.sequence, "rv": burst.rv}
                entries = {**metadata, "packet_type": PACKET_TYPE, "backoff_db": self.backoff_db}
                self._publish("bursts", pmt.to_pmt(entries), burst.payload)
            if time.monotonic() > status_at:
                status_at = time.monotonic() + _STATUS_S
                self.message_port_pub(pmt.intern("status"), pmt.to_pmt(self.status()))

    def _next_burst(self) -> Burst | None:
        with self._lock:
            return self._layer.poll(time.monotonic(), self.is_held_up())

    def _publish(self, port: str, metadata: Any, payload: bytes) -> None:
        vector = pmt.init_u8vector(len(payload), list(payload))
        self.message_port_pub(pmt.intern(port), pmt.cons(metadata, vector))


def _bytes_of(message: Any) -> bytes:
    """Empty unless it is a PDU of bytes."""
    is_pdu = pmt.is_pair(message) and pmt.is_u8vector(pmt.cdr(message))
    return bytes(pmt.u8vector_elements(pmt.cdr(message))) if is_pdu else b""


def _number(message: Any, name: str) -> float | None:
    if not (pmt.is_pair(message) and pmt.is_dict(pmt.car(message))):
        return None
    value = pmt.dict_ref(pmt.car(message), pmt.intern(name), pmt.PMT_NIL)
    real = pmt.to_double(value) if pmt.is_real(value) or pmt.is_integer(value) else math.nan
    return real if math.isfinite(real) else None
