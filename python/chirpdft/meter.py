# SPDX-License-Identifier: GPL-3.0-or-later
"""Meters for the stock Qt sinks: of what is sent, and of what `packet_rx` reports."""

from __future__ import annotations

import math
from collections import deque
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr

from ._checks import integer, number
from ._papr_meter import papr_meter
from .units import SAMP_RATE

__all__ = ["link_meter", "papr_meter"]

#: Input samples for each reading.
_STEP = 4096
_MOST_POINTS = 4096
_DEPTH_DB, _ROWS = 40, 100
#: In samples. A step in sequence number that could not fit the time is a new start of the sender.
_SHORTEST_BURST = 512


class _Heard(NamedTuple):
    #: The meter's own count of samples when the burst was reported.
    reported_at: int
    sample_offset: int
    #: This burst, and those of its user that were missed just before it.
    sent: int
    #: 0 if the payload failed.
    good_bits: int
    snr_db: float


class link_meter(gr.decim_block):
    """SNR (dB), packet loss (%) and goodput (Mbit/s) over the last `window` seconds of signal.

    Its input is that of `packet_rx`, and serves as a clock; `bursts` takes that block's port of the
    same name. It gives one reading for each 4096 samples. With no burst in the window the loss is
    100%, the goodput 0 and the SNR NaN. With a `user`, it ignores the bursts of all others.

    For each burst, `symbols` gives at most 4096 of its equalised symbols, and `channel` the power
    of its estimate in dB, from -40 to 0 at the strongest, at 100 instants through the burst.
    """

    def __init__(
        self, samp_rate: float = SAMP_RATE, window: float = 1.0, user: int | None = None
    ) -> None:
        self._user = None if user is None else integer("user", user, 0, 15)
        self._samp_rate = number("samp_rate", samp_rate, 1, 1e11)
        self._window = number("window", window, 1e-6, 1e6) * self._samp_rate
        super().__init__("link_meter", [np.complex64], [np.float32] * 3, _STEP)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._now = 0
        #: The bursts in the window, after one that only marks where they begin.
        self._heard: deque[_Heard] = deque()
        self._last_of_user: dict[int, tuple[int, int]] = {}
        #: Over all but the first of `_heard`: packets sent, good packets, their bits, and SNRs.
        self._totals = np.zeros(4)
        for port in ("symbols", "channel"):
            self.message_port_register_out(pmt.intern(port))
        self.message_port_register_in(pmt.intern("bursts"))
        self.set_msg_handler(pmt.intern("bursts"), self.on_burst)

    def on_burst(self, message: Any) -> None:
        try:
            metadata = pmt.to_python(pmt.car(message))
            if self._user not in (None, metadata.get("user", 0)):
                return
            self._publish(
                metadata["symbols"], metadata["channel"].reshape(-1, metadata["num_taps"])
            )
            self._add(metadata)
        except (AttributeError, KeyError, TypeError, ValueError):
            gr.logger(self.alias()).warn("ignored a message that is not from a bursts port")

    def _publish(self, symbols: Any, taps: Any) -> None:
        gains = taps[np.arange(_ROWS) * len(taps) // _ROWS].ravel()
        points = symbols[:: -(-len(symbols) // _MOST_POINTS) or 1]
        power = np.nan_to_num(abs(gains).astype(float) ** 2, posinf=0)
        decibels = 10 * np.log10(np.maximum(power / (power.max() or 1), 10 ** (-_DEPTH_DB / 10)))
        for port, vector in (
            ("symbols", pmt.init_c32vector(len(points), points.tolist())),
            ("channel", pmt.init_f32vector(len(decibels), decibels.tolist())),
        ):
            self.message_port_pub(pmt.intern(port), pmt.cons(pmt.make_dict(), vector))

    def _add(self, metadata: dict[str, Any]) -> None:
        user, here = metadata.get("user", 0), (metadata["sequence"], metadata["sample_offset"])
        sequence, offset = self._last_of_user.get(user, here)
        self._last_of_user[user] = here
        steps = (here[0] - sequence) % 65536
        sent = steps if 0 < steps * _SHORTEST_BURST <= here[1] - offset else 1
        good_bits = 8 * metadata["length"] * metadata["crc_ok"]
        snr_db = metadata["snr_db"] if math.isfinite(metadata["snr_db"]) else 0
        heard = _Heard(self._now, here[1], sent, good_bits, snr_db)
        if self._heard:
            self._count(heard, 1)
        self._heard.append(heard)

    def _count(self, heard: _Heard, sign: int) -> None:
        self._totals += sign * np.array(
            [heard.sent, heard.good_bits > 0, heard.good_bits, heard.snr_db]
        )

    def _reading(self) -> tuple[float, float, float]:
        heard = self._heard
        while len(heard) > 1 and heard[1].reported_at < self._now - self._window:
            heard.popleft()
            self._count(heard[0], -1)
        if len(heard) < 2:
            return math.nan, 100, 0
        sent, good, bits, snr_db = self._totals
        seconds = max(1, heard[-1].sample_offset - heard[0].sample_offset) / self._samp_rate
        return snr_db / (len(heard) - 1), 100 * (1 - good / sent), bits / seconds / 1e6

    def work(self, inputs: Any, outputs: Any) -> int:
        self._now += len(outputs[0]) * _STEP
        for output, value in zip(outputs, self._reading(), strict=True):
            output[:] = value
        return len(outputs[0])
