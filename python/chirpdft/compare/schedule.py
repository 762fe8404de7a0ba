# SPDX-License-Identifier: GPL-3.0-or-later
"""Where each part of a round lies, in samples from its start.

opening marker | quiet | a slot for each case | closing marker
"""

from __future__ import annotations

import functools
import itertools
import zlib

from . import markers
from .campaign import GUARD

#: Silence, in which the receiver measures its own noise.
_QUIET = 4096
MOST_SAMPLES = 1 << 23
#: Markers are this far below the lowest level's peak, where an amplifier is linear.
_MARKER_BACKOFF_DB = 10


class Schedule:
    """A marker or a burst fills its slot but for `GUARD` samples at each end."""

    def __init__(self, description: bytes) -> None:
        self.description, self.identity = description, zlib.crc32(description)
        self.campaign = campaign = markers.read_description(description)
        self.opening_frame, self.closing_frame = markers.frame(len(description)), markers.frame(0)
        frames = [self.opening_frame, *campaign.frames, self.closing_frame]
        lengths = [each.num_samples + 2 * GUARD for each in frames]
        lengths.insert(1, _QUIET)
        edges = [0, *itertools.accumulate(lengths)]
        self.opening, self.quiet, *self.slots, self.closing = map(slice, edges, edges[1:])
        self.length = edges[-1]
        if self.length > MOST_SAMPLES:
            raise ValueError(
                f"packet_bytes is {campaign.packet_bytes}: a round of {len(campaign.cases)} such "
                f"bursts has {self.length:,} samples, and the most is {MOST_SAMPLES:,}"
            )
        linear = campaign.full_scale**2 * 10 ** (
            (min(campaign.levels_db) - _MARKER_BACKOFF_DB) / 10
        )
        #: The markers' mean power: never above a burst's, so that they set no radio's range.
        self.marker_power = min(linear, *map(campaign.mean_power, range(len(campaign.cases))))

    def position(self, round_index: int, place: markers.Place) -> int:
        """Of a marker's first sample, from the campaign's."""
        slot = self.opening if place == markers.Place.OPENING else self.closing
        return round_index * self.length + slot.start + GUARD


#: A worker is sent only the description.
schedule_of = functools.lru_cache(2)(Schedule)
