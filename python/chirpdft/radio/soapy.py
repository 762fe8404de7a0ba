# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio through gr-soapy, which passes on no transmit events and takes no burst times.

Its sink gets one unbroken stream and no length tag. Given one, it starts from a count of samples
that it never initialises (3.10.5 to 3.10.12 at least), and may then drop most of the bursts.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from gnuradio import soapy

from .device import Radio, too_few_channels
from .tuning import Span, Tuning


def _span(values: Any) -> Span:
    return Span(values.minimum(), values.maximum(), values.step())


class Soapy(Radio):
    flush_samples = 1 << 18

    def __init__(self, address: str, tuning: Tuning, transmit: bool, channels: int = 1) -> None:
        self.transmit, self.channels = transmit, channels
        make = soapy.sink if transmit else soapy.source
        offset = f"OFFSET={tuning.lo_offset}" if tuning.lo_offset else ""
        try:
            self.block = block = make(
                address, "fc32", channels, "", "", [offset] * channels, [""] * channels
            )
        except ValueError as error:
            if "number of channels" in str(error):
                raise too_few_channels(channels) from None
            if "OFFSET" in str(error):
                raise ValueError(
                    "lo_offset is not something that this radio can do: it has no digital shift "
                    "with which to move the signal back"
                ) from None
            raise RuntimeError(str(error)) from None
        if tuning.clock_source is not None:
            block.set_clock_source(tuning.choose("clock_source", block.list_clock_sources()))
        if tuning.time_source is not None:
            block.set_time_source(tuning.choose("time_source", block.list_time_sources()))
        for channel in reversed(range(channels)):  # so that the first one's settings are kept
            self._tune(channel, tuning)
        self._choose_gain(tuning)
        if tuning.time_source is not None:
            self._latch_time(tuning.time_source)

    def _tune(self, channel: int, tuning: Tuning) -> None:
        block = self.block
        if tuning.antenna is not None:
            block.set_antenna(channel, tuning.choose("antenna", block.list_antennas(channel)))
        try:
            block.set_sample_rate(channel, tuning.samp_rate)
        except ValueError as error:
            raise ValueError(f"samp_rate is refused by the {error}") from None
        block.set_frequency(channel, tuning.freq)
        self.freq, self.samp_rate = block.get_frequency(channel), block.get_sample_rate(channel)
        tuning.check(self.freq, self.samp_rate)
        if bandwidth := tuning.choose_bandwidth([*map(_span, block.get_bandwidth_range(channel))]):
            block.set_bandwidth(channel, bandwidth)
        self.bandwidth = block.get_bandwidth(channel) or None
        if tuning.lo_offset:
            lo_freq = block.get_frequency(channel, block.list_frequencies(channel)[0])
            tuning.check_lo_offset(lo_freq, self.bandwidth)

    def _set_agc(self, on: bool) -> bool:
        if has_agc := self.block.has_gain_mode(0):
            for channel in range(self.channels):
                self.block.set_gain_mode(channel, on)
        return has_agc

    def _gain_elements(self) -> Sequence[str]:
        return self.block.list_gains(0)

    def _gains(self, *element: str) -> Span:
        return _span(self.block.get_gain_range(0, *element))

    def _gain(self, *element: str) -> float:
        return self.block.get_gain(0, *element)

    def _set_gain(self, gain: float, *element: str) -> None:
        for channel in range(self.channels):
            self.block.set_gain(channel, *element, gain)

    def _last_pulse(self) -> float | None:
        has_pulse = self.block.has_hardware_time("PPS")
        return self.block.get_hardware_time("PPS") / 1e9 if has_pulse else None

    def _set_time_at_pulse(self, seconds: int) -> None:
        self.block.set_hardware_time(seconds * 10**9, "PPS")
