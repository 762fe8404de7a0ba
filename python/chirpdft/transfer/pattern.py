# SPDX-License-Identifier: GPL-3.0-or-later
"""The test pattern, and a received burst's errors against it.

It depends on the frame's sequence number alone, which is known even when the payload is ruined.
"""

from __future__ import annotations

import functools
import hashlib
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._checks import Bits, Complex
from ..constellation import Constellation
from .piece import HEADER_BYTES

#: A bit that depends on the piece header stays the same in this many trials once in 2^31.
_TRIALS = 32


def pattern(index: int, length: int) -> bytes:
    return hashlib.shake_128((index % 65536).to_bytes(2)).digest(length)


def decoded_errors(payload: bytes, sequence: int) -> tuple[int, int]:
    """The wrong bits, and all bits, of the pattern in a payload."""
    data = payload[HEADER_BYTES:]
    wrong = int.from_bytes(data) ^ int.from_bytes(pattern(sequence, len(data)))
    return wrong.bit_count(), 8 * len(data)


class SentBits:
    """The bits on the air for one kind of test frame, as far as the pattern alone sets them."""

    def __init__(self, numerology: dict[str, Any], modulation: str, coding: str, length: int):
        self._frame = _native.Frame(length, 0, **numerology, modulation=modulation, coding=coding)
        self._constellation = Constellation(modulation)
        self._pilot_spacing = numerology["pilot_spacing"]
        self._length = length - HEADER_BYTES

    def _encode(self, header: bytes, sequence: int) -> Bits:
        rows = self._frame.encode(header + pattern(sequence, self._length), sequence)
        return self._constellation.hard_bits(rows.reshape(-1, self._pilot_spacing)[:, 1:].ravel())

    @functools.cached_property
    def _known(self) -> NDArray[np.bool_]:
        rng = np.random.default_rng(0)
        trials = np.array([self._encode(rng.bytes(HEADER_BYTES), 0) for _ in range(_TRIALS)])
        return (trials == trials[0]).all(axis=0)

    def errors(self, symbols: Complex, sequence: int) -> tuple[int, int]:
        """The wrong bits, and all bits, in hard decisions on a burst's equalised symbols."""
        wrong = self._constellation.hard_bits(symbols) != self._encode(
            bytes(HEADER_BYTES), sequence
        )
        return int(np.count_nonzero(wrong & self._known)), int(np.count_nonzero(self._known))


def beyond_chance(errors: int, bits: int) -> bool:
    """Whether so few errors, five deviations below half, show that the pattern was sent."""
    return errors < (bits - 5 * math.sqrt(bits)) / 2
