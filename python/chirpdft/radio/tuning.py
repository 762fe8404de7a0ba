# SPDX-License-Identifier: GPL-3.0-or-later
"""What is asked of a radio, and the checks that it did as asked."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Sequence
from typing import NamedTuple

from .._checks import number

#: The modem follows about 60 ppm, which both ends' rounding and both crystals must share.
_MOST_PPM = 20
_MOST_MISTUNED_HZ = 10e3


class Span(NamedTuple):
    """The values that a setting can take. A `step` of 0 allows all between."""

    lowest: float
    highest: float
    step: float = 0.0

    def middle(self) -> float:
        half = (self.highest - self.lowest) / 2
        return self.lowest + (half // self.step * self.step if self.step else half)


@dataclasses.dataclass(frozen=True)
class Tuning:
    """None leaves the choice to the driver, or to `choose_gain` and `choose_bandwidth`."""

    freq: float
    samp_rate: float
    gain: float | None = None
    antenna: str | None = None
    lo_offset: float = 0.0
    clock_source: str | None = None
    time_source: str | None = None
    #: Of the analog filter, in Hz. 0 leaves it as the driver has it.
    bandwidth: float | None = None
    agc: bool = False

    def __post_init__(self) -> None:
        number("freq", self.freq, 1, 1e12)
        number("lo_offset", self.lo_offset, -1e9, 1e9)
        if self.bandwidth:
            number("bandwidth", self.bandwidth, 1e4, 1e10)
        if self.agc and self.gain is not None:
            raise ValueError("agc would override --gain: give only one")

    def choose_gain(self, gains: Span, transmit: bool) -> float:
        """By default the lowest to transmit, and the middle of the range to receive."""
        if self.gain is None:
            return gains.lowest if transmit else (gains.lowest + gains.highest) / 2
        return number("gain", self.gain, gains.lowest, gains.highest)

    def choose_bandwidth(self, offered: Sequence[Span]) -> float | None:
        """The narrowest that is wide enough, or None to set none.

        By default it must pass the sampled band, which an LO offset moves off the filter's centre.
        """
        offered = [span for span in offered if span.highest > 0]
        if self.bandwidth and not offered:
            raise ValueError("bandwidth cannot be set on this radio")
        if self.bandwidth == 0 or not offered:
            return None
        wanted = self.bandwidth or self.samp_rate + 2 * abs(self.lo_offset)
        enough = [max(wanted, span.lowest) for span in offered if span.highest >= wanted]
        return min(enough, default=wanted)  # a Pluto lists up to 10 MHz, and takes more

    def choose(self, name: str, offered: Sequence[str]) -> str:
        """The field `name`, if the radio offers it."""
        value = getattr(self, name)
        if value not in offered:
            raise ValueError(f"{name} is {value!r}: this radio has {', '.join(offered) or 'none'}")
        return value

    def check(self, freq: float, samp_rate: float) -> None:
        """Drivers round a rate and clip a frequency, mostly in silence."""
        ppm = (samp_rate / self.samp_rate - 1) * 1e6
        if abs(ppm) > _MOST_PPM:
            raise ValueError(
                f"samp_rate is {self.samp_rate:.9g}, but the radio runs at {samp_rate:.9g} "
                f"({ppm:+.0f} ppm), which breaks the link: give both ends a rate that is exact on "
                "both, such as 5M or 10M on a USRP; an X310 makes 7.68M with "
                "master_clock_rate=184.32e6"
            )
        if abs(freq - self.freq) > _MOST_MISTUNED_HZ:
            offset = ", or an --lo-offset that it can shift back" if self.lo_offset else ""
            raise ValueError(
                f"freq is {self.freq:.9g}, but the radio tuned to {freq:.9g}: "
                f"choose one in range{offset}"
            )

    def check_lo_offset(self, lo_freq: float, bandwidth: float | None) -> None:
        """The signal fills about half of the sampled band, at two samples a chip."""
        if abs(lo_freq - self.freq - self.lo_offset) > abs(self.lo_offset) / 2:
            problem = f"has no effect on this radio: its LO is at {lo_freq / 1e6:.9g} MHz"
        elif bandwidth and bandwidth < 2 * abs(self.lo_offset) + self.samp_rate / 2:
            problem = f"moves the signal out of the analog filter, of {bandwidth / 1e6:.4g} MHz"
        else:
            return
        warnings.warn(f"--lo-offset {problem}", stacklevel=1)
