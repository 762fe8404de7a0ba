# SPDX-License-Identifier: GPL-3.0-or-later
"""What is asked of a radio, and the checks that it did as asked."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

from .._checks import number
from .supervisor import Supervisor

LENGTH_TAG = "packet_len"

#: The modem follows about 60 ppm, which both ends' rounding and both crystals must share.
_MOST_PPM = 20
_MOST_MISTUNED_HZ = 10e3


@dataclasses.dataclass(frozen=True)
class Tuning:
    """None leaves the choice to the driver, or for the gain to `choose_gain`."""

    freq: float
    samp_rate: float
    gain: float | None = None
    antenna: str | None = None
    lo_offset: float = 0.0
    clock_source: str | None = None
    time_source: str | None = None

    def __post_init__(self) -> None:
        number("freq", self.freq, 1, 1e12)
        number("lo_offset", self.lo_offset, -1e9, 1e9)

    def choose_gain(self, lowest: float, highest: float, transmit: bool) -> float:
        """By default the lowest to transmit, and the middle of the range to receive."""
        if self.gain is None:
            return lowest if transmit else (lowest + highest) / 2
        return number("gain", self.gain, lowest, highest)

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
            raise ValueError(
                f"freq is {self.freq:.9g}, but the radio tuned to {freq:.9g}: choose one in range"
            )


class Radio:
    """One direction of one channel. `freq`, `samp_rate` and `gain` are as read back."""

    #: The stock GNU Radio source or sink.
    block: Any
    transmit: bool
    freq: float
    samp_rate: float
    gain: float
    #: Zeros to send last, for a driver that passes on only full buffers.
    flush_samples = 0
    #: Whether the driver should acknowledge each burst that it has sent.
    acknowledges = False

    def run(
        self,
        graph: Any,
        neighbour: Any,
        guarded: Sequence[Any] = (),
        poll: Callable[[], bool | None] = lambda: False,
    ) -> None:
        """`flowgraph.run` for a graph in which this radio's block is connected to `neighbour`.

        If the driver throws, returns only errors, or stops streaming, this raises `RadioError`
        with the driver's message, within seconds. The radio cannot be used again.

        A receiver's stream is ended first, as a file's would be, so the blocks downstream finish
        what they hold. (`neighbour` loses what falls short of its output multiple.) The caller
        then saves and reports as after any other end:

            graph.connect(radio.block, monitor, packet_rx)
            try:
                radio.run(graph, monitor, [monitor], poll)
            except RadioError as error:
                failure = error
        """
        ends = (neighbour, self.block) if self.transmit else (self.block, neighbour)
        Supervisor(graph, *ends, self.transmit).run(guarded, poll)

    def listen(self, graph: Any) -> None:
        """Connects whatever `events` needs."""

    def events(self, bursts_ended: int = 0) -> dict[str, int | None]:
        """A transmitter's counts. None stands for one that the driver has not given.

        Late bursts in a row count as one, unless they are among the `bursts_ended`: those of which
        the radio can have no more to report.
        """
        return dict.fromkeys(("bursts_acknowledged", "underruns", "late_bursts", "sequence_errors"))

    def time(self) -> float:
        """The clock to which `tx_time` tags refer, in seconds."""
        raise ValueError("timed needs a uhd: radio, since gr-soapy ignores tx_time")

    def describe(self) -> dict[str, Any]:
        return {"freq": self.freq, "samp_rate": self.samp_rate, "gain": self.gain}
