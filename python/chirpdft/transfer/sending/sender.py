# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitting flowgraph: packet_tx, padding, perhaps an emulated channel, and an outlet."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

import pmt
from gnuradio import digital, gr

from ... import _native
from ..._checks import number
from ...radio.device import LENGTH_TAG
from .outlets import Outlet
from .padding import Flusher, Slot
from .payloads import Payloads

#: Room above an emulated channel's mean level: 9.5 dB, which Rayleigh fading passes 0.01% of
#: the time. A limiter takes the rest.
_FADING_HEADROOM = 3
#: The outlet plays from this buffer, 0.14 s at 7.68 Msps, while the other threads are held up.
_BUFFER_SAMPLES = 1 << 20
_FEED_INTERVAL_S = 0.005


class Sender:
    """Keeps only a little ahead of the outlet, so memory stays bounded and it can stop promptly.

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
        before = after = round(number("gap", gap, 0, 10) * frame["samp_rate"] / 2)
        if channel:
            channel = channel | {name: frame[name] for name in ("samp_rate", "samples_per_chip")}
            after = max(after, _native.Channel(**channel).num_taps())
        level = amplitude / _FADING_HEADROOM if channel else amplitude
        self._packet_tx = _native.packet_tx(**frame, amplitude=level, tail_len=after)
        self.slot = Slot(before, self._packet_tx.burst_samples(payloads.length) - after, after)
        lead_in = digital.burst_shaper_cc([], before, 0, False, LENGTH_TAG)
        self._blocks = [self._packet_tx, lead_in]
        if channel:
            self._blocks += [
                _native.delay_doppler_channel(**channel, redraw_len=len(self.slot)),
                _native.amplifier(input_power=amplitude**2, clip_ratio=0.9999),
            ]
        self.error: Exception | None = None
        #: Bursts that the outlet has taken whole, and those of them with all their silence.
        self.bursts = self.slots = 0
        self._posted = 0
        self._stop = threading.Event()

    def run(self, outlet: Outlet, poll: Callable[[], bool] = lambda: False) -> None:
        """Returns once the last burst has left. If `poll` returns True, no more are begun."""
        flusher = Flusher(outlet.flush_samples) if outlet.flush_samples else None
        blocks = [*self._blocks, flusher] if flusher else self._blocks
        blocks[-1].set_min_output_buffer(0, _BUFFER_SAMPLES)
        graph = gr.top_block("tx")
        graph.connect(*blocks, outlet.block)
        feeder = threading.Thread(target=self._feed, args=[outlet, flusher], daemon=True)

        def finished() -> bool:
            if poll():
                self._stop.set()
            if feeder.ident is None:  # not sooner: a radio may be slow to start, and bursts timed
                feeder.start()
            all_posted = not feeder.is_alive()
            taken = self._count(outlet)
            if self._stop.is_set() and outlet.can_stop_early():
                return True
            total = self._posted * len(self.slot) + outlet.flush_samples
            return all_posted and taken == total and outlet.has_sent(self.bursts)

        try:
            outlet.run(graph, blocks[-1], [self], finished)
        finally:
            self._stop.set()
            if feeder.ident is not None:
                feeder.join()
                self._count(outlet)

    def _count(self, outlet: Outlet) -> int:
        """Updates `bursts` and `slots`, and returns the samples taken."""
        taken = outlet.taken()
        self.slots = min(self._posted, taken // len(self.slot))
        self.bursts = min(self._posted, (taken + self.slot.after) // len(self.slot))
        return taken

    def _feed(self, outlet: Outlet, flusher: Flusher | None) -> None:
        try:
            for piece in self._payloads.pieces:
                while self._posted * len(self.slot) - outlet.block.nitems_read(0) > outlet.ahead:
                    if self._stop.wait(_FEED_INTERVAL_S):
                        return
                if self._stop.is_set():
                    return
                self._post(piece.pack(), outlet.next_tags())
        except Exception as error:
            self.error = error
        finally:
            if flusher:
                flusher.end_after(self._posted * len(self.slot))

    def _post(self, payload: bytes, tags: Any) -> None:
        vector = pmt.init_u8vector(len(payload), list(payload))
        self._packet_tx.to_basic_block()._post(pmt.intern("pdus"), pmt.cons(tags, vector))
        self._posted += 1
