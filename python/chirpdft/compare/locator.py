# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a campaign's rounds in a stream, by their markers.

A round is placed between the nearest markers heard on each side of it, whether or not any of its
own bursts can be heard. If those two are not as far apart as the schedule says, samples were lost
or added between them. Such rounds are *cut*: the fault is not the channel's, nor any waveform's.
"""

from __future__ import annotations

import dataclasses
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._checks import Complex
from ..dsp.signal_power import finite
from ..modem import Receiver
from . import markers
from .campaign import GUARD
from .markers import Marker, Place
from .schedule import Schedule, schedule_of

#: The stream is searched in windows that add this many samples.
_STEP = 1 << 19
#: Samples kept while markers are missing, or four rounds if that is more.
_HISTORY = 1 << 22
#: By which two markers may be out of place: the channel's length, and the clocks' drift.
_SLACK, _DRIFT = 48, 100e-6


@dataclasses.dataclass(frozen=True)
class Round:
    """One round as received."""

    description: bytes
    index: int
    #: The opening marker's slot, the quiet, and each case's slot. None after so long an outage
    #: that the samples are gone.
    parts: list[Complex] | None
    #: Of the markers, in cycles a sample.
    freq_offset: float


class _Anchor(NamedTuple):
    marker: Marker
    sample: int
    freq_offset: float


class Locator:
    """Follows the first campaign that it hears, for at most `most_rounds`."""

    def __init__(self, most_rounds: int | None = None) -> None:
        self.schedule: Schedule | None = None
        #: The index of the first round heard, and the rounds since then: placed, and cut.
        self.first_round = self.placed = self.cut = 0
        #: "complete", "packets", or "restart" if the sender began again or began another campaign.
        #: Or the reason given to `stop`.
        self.ended_by: str | None = None
        self._most_rounds = most_rounds
        self._receiver = Receiver()
        self._overlap = markers.frame(markers.MOST_DESCRIPTION_BYTES).num_samples + 2 * GUARD
        self._chunks: deque[tuple[int, Complex]] = deque()
        self._end = self._searched = 0
        self._last: _Anchor | None = None

    @property
    def samples_since_marker(self) -> int:
        return self._searched - (self._last.sample if self._last else 0)

    @property
    def expected(self) -> int:
        """The rounds that will be placed if all goes well; 0 if that is not known."""
        if self.ended_by or not self.schedule:
            return self.placed
        left = self.schedule.campaign.packets - self.first_round - self.cut
        return min((each for each in (left, self._most_rounds or 0) if each > 0), default=0)

    def push(self, samples: Complex) -> Iterator[Round]:
        """The rounds that these samples complete. An empty array, at a pause, hurries them."""
        if len(samples):
            self._chunks.append((self._end, np.array(finite(samples))))
            self._end += len(samples)
        while self._end - self._searched >= (_STEP if len(samples) else 1) and not self.ended_by:
            yield from self._search(min(self._end, self._searched + _STEP))

    def stop(self, reason: str) -> None:
        """Ends the search."""
        self.ended_by = reason

    def _search(self, end: int) -> Iterator[Round]:
        first = max(0, self._searched - self._overlap)
        self._searched = end
        for burst in self._receiver.synchronize(self._read(first, end - first)):
            sample = first + burst.sample_offset
            is_new = not self._last or sample > self._last.sample + GUARD
            if self.ended_by or not (is_new and markers.has_their_mode(burst.frame.header)):
                continue
            decoded = self._receiver.decode(burst)
            if decoded.crc_ok and (marker := Marker.parse(decoded.payload)):
                offset = decoded.freq_offset / burst.frame.samp_rate
                yield from self._take(_Anchor(marker, sample, offset))
        self._forget()

    def _take(self, anchor: _Anchor) -> Iterator[Round]:
        marker, last = anchor.marker, self._last
        if not (self.schedule and last):
            if marker.place == Place.OPENING:
                self.schedule, self._last = schedule_of(marker.description), anchor
                self.first_round = marker.round_index
            return
        schedule = self.schedule
        start, stop = (schedule.position(m.round_index, m.place) for m in (last.marker, marker))
        if marker.identity != schedule.identity or stop <= start:
            self.ended_by = "restart"
            return
        self._last = anchor
        rounds = range(
            last.marker.round_index + (last.marker.place != Place.OPENING),
            marker.round_index + (marker.place != Place.OPENING),
        )
        elapsed = anchor.sample - last.sample
        if abs(elapsed - (stop - start)) > _SLACK + _DRIFT * (stop - start):
            self.cut += len(rounds)
            rounds = range(0)
        for index in rounds:
            slots = [schedule.opening, schedule.quiet, *schedule.slots]
            planned = np.array([index * schedule.length + slot.start - start for slot in slots])
            firsts = (last.sample + np.rint(planned * (elapsed / (stop - start)))).astype(int)
            parts = None
            if max(0, firsts[0]) >= self._chunks[0][0]:
                parts = [
                    self._read(n, s.stop - s.start) for n, s in zip(firsts, slots, strict=True)
                ]
            self.placed += 1
            yield Round(schedule.description, index, parts, anchor.freq_offset)
            if self.placed == self._most_rounds:
                self.ended_by = "packets"
                break
        if marker.place == Place.LAST and not self.ended_by:
            self.ended_by = "complete"

    def _read(self, first: int, count: int) -> Complex:
        samples = np.zeros(count, np.complex64)
        for start, chunk in reversed(self._chunks):
            if start < first + count:
                part = chunk[max(0, first - start) : first + count - start]
                samples[max(0, start - first) :][: len(part)] = part
            if start <= first:
                break
        return samples

    def _forget(self) -> None:
        needed = self._searched - self._overlap - GUARD
        if self.schedule and self._last:
            oldest = self._searched - max(_HISTORY, 4 * self.schedule.length)
            needed = min(needed, max(oldest, self._last.sample - 2 * GUARD))
        while len(self._chunks) > 1 and self._chunks[1][0] <= needed:
            self._chunks.popleft()
