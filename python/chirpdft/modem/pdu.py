# SPDX-License-Identifier: GPL-3.0-or-later
"""Between PDUs and Python values."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray


def post(block: Any, payload: bytes) -> None:
    """Queue a payload at a `packet_tx`, before or while it runs."""
    vector = pmt.init_u8vector(len(payload), list(payload))
    block.to_basic_block()._post(pmt.intern("pdus"), pmt.cons(pmt.make_dict(), vector))


def finish(block: Any) -> None:
    """Let a `packet_tx` end its stream once it has sent all that was posted."""
    block.to_basic_block()._post(
        pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1))
    )


def unpack(message: Any) -> tuple[dict[str, Any], NDArray[Any]]:
    """A PDU's metadata and its vector."""
    vector = pmt.cdr(message)
    if pmt.is_u8vector(vector):
        values = np.frombuffer(bytes(pmt.u8vector_elements(vector)), np.uint8)
    else:
        values = np.array(pmt.c32vector_elements(vector), np.complex64)
    return pmt.to_python(pmt.car(message)) or {}, values


class Listener(gr.basic_block):
    """Calls `handle` with each PDU that comes to its port "in". Its first exception is kept."""

    def __init__(self, handle: Callable[[dict[str, Any], NDArray[Any]], None]) -> None:
        super().__init__("listener", None, None)
        self.error: Exception | None = None
        self._handle = handle
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.on_message)

    def on_message(self, message: Any) -> None:
        try:
            if not self.error:
                self._handle(*unpack(message))
        except Exception as error:
            self.error = error
