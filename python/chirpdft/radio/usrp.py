# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio through gr-uhd."""

from __future__ import annotations

import re
import time
import warnings
from collections import Counter
from collections.abc import Sequence
from typing import Any

import pmt
from gnuradio import gr, uhd

from .device import LENGTH_TAG, Radio, too_few_channels
from .tuning import Span, Tuning

_LOCK_S = 2.0
#: The motherboards of real USRPs, such as B205mini, N210r4, USRP2 and ni-n3xx-31F2A1C.
_MODEL = re.compile(r"usrp|ni-|[bnex]\d{3}(?!\d)", re.IGNORECASE)
_NO_CHANNEL = re.compile(r"chan.*out of range|invalid.*chan", re.IGNORECASE)


def _span(values: Any) -> Span:
    return Span(values.start(), values.stop(), values.step())


class _EventCounter(gr.basic_block):
    """Counts the event codes among a USRP sink's `async_msgs`."""

    def __init__(self) -> None:
        super().__init__("event_counter", None, None)
        self.counts: Counter[str] = Counter()
        #: Runs of time errors with no acknowledgement among them.
        self.late_runs = 0
        self._late = False
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.on_message)

    def on_message(self, message: Any) -> None:
        codes = pmt.dict_ref(pmt.cdr(message), pmt.intern("event_code"), pmt.PMT_NIL)
        for code in (str(pmt.nth(index, codes)) for index in range(pmt.length(codes))):
            self.counts[code] += 1
            if code in ("time_error", "burst_ack"):
                self.late_runs += code == "time_error" and not self._late
                self._late = code == "time_error"


class Usrp(Radio):
    acknowledges = takes_bursts = True

    def __init__(self, address: str, tuning: Tuning, transmit: bool, channels: int = 1) -> None:
        """gr-uhd starts several channels by one timed command, so their samples are aligned."""
        self.transmit, self.channels = transmit, channels
        stream = uhd.stream_args(cpu_format="fc32", channels=list(range(channels)))
        try:
            self.block = block = (
                uhd.usrp_sink(address, stream, LENGTH_TAG)
                if transmit
                else uhd.usrp_source(address, stream)
            )
            block.get_antennas(channels - 1)
        except (RuntimeError, IndexError) as error:
            if channels > 1 and _NO_CHANNEL.search(str(error)):
                raise too_few_channels(channels) from None
            raise
        self._counter = _EventCounter()
        self.reports_overflows = is_usrp = self._is_usrp()
        boards = block.get_num_mboards() if channels > 1 else 1
        if boards > 1 and None in (tuning.clock_source, tuning.time_source):
            raise ValueError("antennas on several USRPs need --clock-source and --time-source")
        for board in range(boards):
            self._choose_references(board, tuning)
        block.set_samp_rate(tuning.samp_rate)
        for channel in reversed(range(channels)):  # so that the first one's settings are kept
            self._tune(channel, tuning)
        if tuning.lo_offset and not is_usrp:  # uhd-soapysdr reads back a shift that it lacks
            warnings.warn(
                "--lo-offset cannot be checked, since this is no USRP: if it has no digital "
                "shift, it is now mistuned by the offset. Open it with soapy:",
                stacklevel=1,
            )
        self._choose_gain(tuning)
        if tuning.time_source is not None:
            self._latch_time(tuning.time_source)

    def _choose_references(self, board: int, tuning: Tuning) -> None:
        block = self.block
        if tuning.clock_source is not None:
            source = tuning.choose("clock_source", block.get_clock_sources(board))
            block.set_clock_source(source, board)
            self._wait_for_lock(source, board)
        if tuning.time_source is not None:
            source = tuning.choose("time_source", block.get_time_sources(board))
            block.set_time_source(source, board)

    def _tune(self, channel: int, tuning: Tuning) -> None:
        block = self.block
        if tuning.antenna is not None:
            block.set_antenna(tuning.choose("antenna", block.get_antennas(channel)), channel)
        offset = [tuning.lo_offset] if tuning.lo_offset else []  # even 0 would pin the LO
        tuned = block.set_center_freq(uhd.tune_request(tuning.freq, *offset), channel)
        self.freq, self.samp_rate = block.get_center_freq(channel), block.get_samp_rate()
        tuning.check(self.freq, self.samp_rate)
        filters = _span(block.get_bandwidth_range(channel))
        bandwidth = tuning.choose_bandwidth([filters])
        if bandwidth and filters.lowest < filters.highest:  # most daughterboards have one filter
            block.set_bandwidth(min(bandwidth, filters.highest), channel)
        self.bandwidth = block.get_bandwidth(channel) or None
        if tuning.lo_offset:
            tuning.check_lo_offset(tuned.actual_rf_freq, self.bandwidth)

    def _is_usrp(self) -> bool:
        """With uhd-soapysdr installed, UHD opens other radios too, even for an empty address."""
        try:
            return bool(_MODEL.match(self.block.get_usrp_info(0)["mboard_id"]))
        except RuntimeError:  # it has no serial number
            return False

    def _wait_for_lock(self, source: str, board: int) -> None:
        if source == "internal" or "ref_locked" not in self.block.get_mboard_sensor_names(board):
            return
        deadline = time.monotonic() + _LOCK_S
        while not self.block.get_mboard_sensor("ref_locked", board).to_bool():
            if time.monotonic() > deadline:
                raise ValueError(f"clock_source is {source!r}, but the radio does not lock to it")
            time.sleep(0.05)

    def listen(self, graph: Any) -> None:
        graph.msg_connect(self.block, "async_msgs", self._counter, "in")

    def events(self, bursts_ended: int = 0) -> dict[str, int | None]:
        counts = self._counter.counts
        if not counts:
            return super().events()
        # A late burst gives a time error for each transport packet, and no acknowledgement.
        unacknowledged = min(bursts_ended - counts["burst_ack"], counts["time_error"])
        return {
            "bursts_acknowledged": counts["burst_ack"],
            "underruns": counts["underflow"] + counts["underflow_in_packet"],
            "late_bursts": max(self._counter.late_runs, unacknowledged),
            "sequence_errors": counts["seq_error"] + counts["seq_error_in_burst"],
        }

    def time_ns(self) -> int:
        now = self.block.get_time_now()
        return now.get_full_secs() * 10**9 + round(now.get_frac_secs() * 1e9)

    def _set_agc(self, on: bool) -> bool:
        try:
            for channel in range(self.channels):
                self.block.set_rx_agc(on, channel)
        except RuntimeError:  # UHD's not_implemented_error; older radios only log a warning
            return False
        return True

    def _gain_elements(self) -> Sequence[str]:
        return self.block.get_gain_names(0)

    def _gains(self, *element: str) -> Span:
        return _span(self.block.get_gain_range(*element, 0))

    def _gain(self, *element: str) -> float:
        return self.block.get_gain(*element, 0)

    def _set_gain(self, gain: float, *element: str) -> None:
        for channel in range(self.channels):
            self.block.set_gain(gain, *element, channel)

    def _last_pulse(self) -> float | None:
        return self.block.get_time_last_pps(0).get_real_secs()

    def _set_time_at_pulse(self, seconds: int) -> None:
        self.block.set_time_next_pps(uhd.time_spec(float(seconds)))
