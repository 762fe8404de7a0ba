# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio through gr-soapy, which passes on no transmit events and takes no burst times.

Its sink gets one unbroken stream and no length tag. Given one, it starts from a count of samples
that it never initialises (3.10.5 to 3.10.12 at least), and may then drop most of the bursts.
"""

from __future__ import annotations

from gnuradio import soapy

from .device import Radio, Tuning


class Soapy(Radio):
    flush_samples = 1 << 18

    def __init__(self, address: str, tuning: Tuning, transmit: bool) -> None:
        self.transmit = transmit
        make = soapy.sink if transmit else soapy.source
        offset = f"OFFSET={tuning.lo_offset}" if tuning.lo_offset else ""
        try:
            self.block = block = make(address, "fc32", 1, "", "", [offset], [""])
        except ValueError as error:
            if "OFFSET" in str(error):
                raise ValueError("lo_offset is not something that this radio can do") from None
            raise RuntimeError(str(error)) from None
        if tuning.clock_source is not None:
            block.set_clock_source(tuning.choose("clock_source", block.list_clock_sources()))
        if tuning.time_source is not None:
            block.set_time_source(tuning.choose("time_source", block.list_time_sources()))
        if tuning.antenna is not None:
            block.set_antenna(0, tuning.choose("antenna", block.list_antennas(0)))
        try:
            block.set_sample_rate(0, tuning.samp_rate)
        except ValueError as error:
            raise ValueError(f"samp_rate is refused by the {error}") from None
        block.set_frequency(0, tuning.freq)
        self.freq, self.samp_rate = block.get_frequency(0), block.get_sample_rate(0)
        tuning.check(self.freq, self.samp_rate)
        gains = block.get_gain_range(0)
        block.set_gain(0, tuning.choose_gain(gains.minimum(), gains.maximum(), transmit))
        self.gain = block.get_gain(0)
