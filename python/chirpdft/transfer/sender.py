# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitting flowgraph: packet_tx, padding, perhaps an emulated channel, and an outlet."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

from gnuradio import gr

from .. import _native
from .._checks import number
from ..modem import pdu
from .outlets import Outlet
from .padding import BUFFER_SAMPLES, Padder, Slot
from .payloads import Payloads

#: Room above an emulated channel's mean level: 9.5 dB, which Rayleigh fading passes 0.01% of
#: the time. A limiter takes the rest.
_FADING_HEADROOM = 3
_FEED_INTERVAL_S = 0.005


class Sender:
    """Sends payloads no faster than the outlet takes them, so memory stays bounded.

    `frame` holds keywords of `packet_tx`, and `channel` of `delay_doppler_channel`, which is drawn
    anew for each burst. `gap` is the silence from one burst to the next, in seconds.
    """

    def __init__(
        self,
        payloads: Payloads,
        frame: dict[str, Any],
        amplitude: float,
        gap: float,
        channel: dict[str, Any] | None = None,
    ) -> None:
        self._payloads = payloads
        number("amplitude", amplitude, 1e-3, 1)
        level = amplitude / _FADING_HEADROOM if channel else amplitude
        self._packet_tx = _native.packet_tx(**frame, amplitude=level)
        burst = self._packet_tx.burst_samples(payloads.length)
        half_gap = round(number("gap", gap, 0, 10) * frame["samp_rate"] / 2)
        self.slot = Slot(half_gap, burst, half_gap)
        self._emulation = []
        if channel:
            channel = channel | {name: frame[name] for name in ("samp_rate", "samples_per_chip")}
            echo = _native.Channel(**channel).num_taps()
            self.slot = Slot(half_gap, burst, max(half_gap, echo))
            self._emulation = [
                _native.delay_doppler_channel(**channel, redraw_len=len(self.slot)),
                _native.amplifier(input_power=amplitude**2, clip_ratio=0.9999),
            ]
        self.error: Exception | None = None
        #: Bursts that the outlet has taken whole.
        self.bursts = 0
        self._posted = 0
        self._stop = threading.Event()

    def run(self, outlet: Outlet, poll: Callable[[], bool] = lambda: False) -> None:
        """Returns once the last burst has left. If `poll` returns True, no more are begun."""
        graph, padder = gr.top_block("tx"), Padder(self.slot, outlet.start_time)
        graph.connect(self._packet_tx, padder, *self._emulation, outlet.block)
        feeder = threading.Thread(target=self._feed, args=[padder, outlet], daemon=True)

        def finished() -> bool:
            if poll():
                self._stop.set()
            all_posted = not feeder.is_alive()
            total = self._posted * len(self.slot) + outlet.flush_samples
            taken = outlet.taken()
            self.bursts = min(self._posted, taken // len(self.slot))
            return all_posted and taken == total and outlet.has_sent(self.bursts)

        feeder.start()
        try:
            outlet.run(graph, [padder, *self._emulation][-1], [self, padder], finished)
        finally:
            self._stop.set()
            feeder.join()

    def _feed(self, padder: Padder, outlet: Outlet) -> None:
        window = min(1024, 2 + BUFFER_SAMPLES // len(self.slot))
        try:
            for piece in self._payloads.pieces:
                while self._posted - self._packet_tx.sent() >= window:
                    if self._stop.wait(_FEED_INTERVAL_S):
                        return
                if self._stop.is_set():
                    return
                pdu.post(self._packet_tx, piece.pack())
                self._posted += 1
        except Exception as error:
            self.error = error
        finally:
            padder.flush(self._posted, outlet.flush_samples)
