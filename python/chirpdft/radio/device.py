# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio, whichever its driver: the steps that set it up, and what it reports."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable, Sequence
from typing import Any

from .supervisor import Stream, Supervisor
from .tuning import Span, Tuning

LENGTH_TAG = "packet_len"

#: The gain element of an RF amplifier that a strong signal can destroy, as on a HackRF.
_AMPLIFIER = "AMP"
#: Time sources that bring no pulse per second from outside. A MIMO cable carries the time itself.
_NO_PULSE = ("none", "internal", "mimo", "sw_ticks")
_PULSE_S = 1.5


def too_few_channels(wanted: int) -> ValueError:
    return ValueError(f"antennas is {wanted}, but this radio has fewer receive channels")


class Radio:
    """One direction. The settings are as read back from the first channel, and None if unknown."""

    #: The stock GNU Radio source or sink.
    block: Any
    transmit: bool
    channels = 1
    freq: float
    samp_rate: float
    #: None under AGC.
    gain: float | None
    bandwidth: float | None
    #: Zeros to send last, for a driver that passes on only full buffers.
    flush_samples = 0
    #: Whether its sink takes bursts with length tags. If not, it needs an unbroken stream.
    takes_bursts = False
    #: Whether the driver should acknowledge each burst that it has sent.
    acknowledges = False
    #: Whether a receiver is known to report every overflow. Some SoapySDR drivers report none.
    reports_overflows = False
    #: Whether its whole seconds are those of a pulse per second.
    time_is_latched = False

    def run(
        self,
        graph: Any,
        neighbour: Any,
        guarded: Sequence[Any] = (),
        poll: Callable[[], bool | None] = lambda: False,
        others: Sequence[tuple[Radio, Any]] = (),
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

        `others` are more radios in the graph, each with its neighbour. They are watched alike.
        """
        pairs = [(self, neighbour), *others]
        streams = [Stream(radio.block, block, radio.transmit) for radio, block in pairs]
        Supervisor(graph, streams).run(guarded, poll)

    def listen(self, graph: Any) -> None:
        """Connects whatever `events` needs."""

    def events(self, bursts_ended: int = 0) -> dict[str, int | None]:
        """A transmitter's counts. None stands for one that the driver has not given.

        Late bursts in a row count as one, unless they are among the `bursts_ended`: those of which
        the radio can have no more to report.
        """
        return dict.fromkeys(("bursts_acknowledged", "underruns", "late_bursts", "sequence_errors"))

    def time_ns(self) -> int:
        """The clock to which `tx_time` tags refer."""
        raise ValueError("timed needs a uhd: radio, since gr-soapy ignores tx_time")

    def describe(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("freq", "samp_rate", "gain", "bandwidth")}

    def _choose_gain(self, tuning: Tuning) -> None:
        """AGC is off unless asked for: a step of gain within a burst ruins its channel estimate."""
        if not self.transmit:
            self._set_agc(False)
        elements = self._gain_elements()
        if tuning.gain is None and not self.transmit and _AMPLIFIER in elements:
            # The middle of the whole range would turn the amplifier on.
            for name in elements:
                span = self._gains(name)
                self._set_gain(span.lowest if name == _AMPLIFIER else span.middle(), name)
        else:
            self._set_gain(tuning.choose_gain(self._gains(), self.transmit))
        self.gain = self._gain()
        if _AMPLIFIER in elements and self._gain(_AMPLIFIER) > 0:
            risk = "" if self.transmit else ", which a strong signal can destroy"
            warnings.warn(f"--gain {self.gain:g} turns on the RF amplifier{risk}", stacklevel=1)
        if tuning.agc:
            if not self._set_agc(True):
                raise ValueError("agc is not something that this radio has")
            self.gain = None

    def _latch_time(self, source: str) -> None:
        """Sets the radio's clock to the computer's whole second, at a pulse from `source`.

        Choosing the source aligns nothing. The command is given just after one pulse, so that it
        is sure to act on the next, and that one is awaited, so that the time jumps in no stream.
        """
        if source in _NO_PULSE:
            self.time_is_latched = source == "mimo"
            return
        if self._last_pulse() is None:
            problem = "this driver cannot latch the time to it"
        elif not self._await_pulse():
            problem = "no pulse per second arrives"
        else:
            self._set_time_at_pulse(round(time.time()) + 1)
            if self._await_pulse():
                self.time_is_latched = True
                return
            problem = "its pulses have stopped"
        warnings.warn(f"--time-source {source} aligns nothing: {problem}", stacklevel=1)

    def _await_pulse(self) -> bool:
        deadline, last = time.monotonic() + _PULSE_S, self._last_pulse()
        while time.monotonic() < deadline:
            time.sleep(0.02)
            if self._last_pulse() != last:
                return True
        return False

    # What each driver supplies. With no `element`, a gain is that of the whole chain.
    # What is set is set on every channel.

    def _set_agc(self, on: bool) -> bool:
        """Whether the radio has AGC."""
        raise NotImplementedError

    def _gain_elements(self) -> Sequence[str]:
        raise NotImplementedError

    def _gains(self, *element: str) -> Span:
        raise NotImplementedError

    def _gain(self, *element: str) -> float:
        raise NotImplementedError

    def _set_gain(self, gain: float, *element: str) -> None:
        raise NotImplementedError

    def _last_pulse(self) -> float | None:
        """The radio's time at its last pulse per second, or None if the driver has no such time."""
        raise NotImplementedError

    def _set_time_at_pulse(self, seconds: int) -> None:
        raise NotImplementedError
