# SPDX-License-Identifier: GPL-3.0-or-later
"""The unfaded bursts that open and close each round. docs/compare-format.md gives their bytes."""

from __future__ import annotations

import dataclasses
import enum
import json
import struct
import zlib
from typing import Any, NamedTuple

from ..modem import Frame
from .campaign import FFT_LEN, Campaign

VERSION = 1
_MAGIC = b"CC"
_HEAD = struct.Struct(">2sBBII")
#: It decodes from an SNR of -3 dB, and at these lengths has no lead-in.
_MODE: dict[str, Any] = {
    "kind": "chirped",
    "dft_len": FFT_LEN // 2,
    "modulation": "qpsk",
    "coding": "ldpc-1/3",
}
MOST_DESCRIPTION_BYTES = 720
_MOST_JSON_BYTES = 1 << 13


class Place(enum.IntEnum):
    OPENING = 0
    CLOSING = 1
    #: Closes the last round.
    LAST = 2


class Marker(NamedTuple):
    place: Place
    #: The CRC-32 of the campaign's description.
    identity: int
    round_index: int
    #: Empty unless it opens a round.
    description: bytes = b""

    def pack(self) -> bytes:
        head = _HEAD.pack(_MAGIC, VERSION, self.place, self.identity, self.round_index)
        return head + self.description

    @classmethod
    def parse(cls, payload: bytes) -> Marker | None:
        """None for any other payload. A marker of a later release raises ValueError."""
        if len(payload) < _HEAD.size or not payload.startswith(_MAGIC):
            return None
        _, version, place, identity, round_index = _HEAD.unpack_from(payload)
        description = payload[_HEAD.size :]
        described = bool(description) and zlib.crc32(description) == identity
        if version != VERSION and described:
            raise ValueError(f"the campaign has format version {version}: it needs a newer release")
        if version != VERSION or place > Place.LAST:
            return None
        if described if place == Place.OPENING else not description:
            return cls(Place(place), identity, round_index, description)
        return None


def frame(description_bytes: int) -> Frame:
    return Frame(_HEAD.size + description_bytes, **_MODE)


def has_their_mode(header: dict[str, Any]) -> bool:
    return (
        _MODE.items() <= header.items() and header["length"] <= _HEAD.size + MOST_DESCRIPTION_BYTES
    )


def describe(campaign: Campaign) -> bytes:
    return zlib.compress(json.dumps(dataclasses.asdict(campaign), separators=",:").encode(), 9)  # type: ignore


def read_description(description: bytes) -> Campaign:
    """It came over the air, so nothing in it is trusted."""

    def refuse(constant: str) -> None:
        raise ValueError(f"it holds {constant}")

    try:
        text = zlib.decompressobj().decompress(description, _MOST_JSON_BYTES)
        return Campaign(**json.loads(text, parse_constant=refuse))
    except (ValueError, TypeError, LookupError, RecursionError, zlib.error) as error:
        raise ValueError(f"the campaign's description cannot be read: {error}") from None
