# SPDX-License-Identifier: GPL-3.0-or-later
"""The test pattern, and a received burst's errors against it.

It depends on the frame's sequence number alone, which is known even when the payload is ruined.
"""

from __future__ import annotations

import functools
import hashlib
import math

import numpy as np
from numpy.typing import NDArray

from .._checks import Bits, Complex
from ..constellation import Constellation
from ..modem.frame import Frame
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
    """The bits on the air for one kind of test frame."""

    def __init__(self, frame: Frame) -> None:
        self._frame = frame
        self._constellation = Constellation(frame.header["modulation"])
        self._is_data = frame.pilots().variance > 0
        self._length = frame.header["length"] - HEADER_BYTES

    def _encode(self, header: bytes, sequence: int) -> Bits:
        rows = self._frame._kernel.encode(header + pattern(sequence, self._length), sequence)
        return self._constellation.hard_bits(rows[self._is_data.ravel()])

    @functools.cached_property
    def _known(self) -> NDArray[np.bool_]:
        """The bits that the pattern alone sets."""
        rng = np.random.default_rng(0)
        trials = np.array([self._encode(rng.bytes(HEADER_BYTES), 0) for _ in range(_TRIALS)])
        return (trials == trials[0]).all(axis=0)

    def errors(self, symbols: Complex, sequence: int, header: bytes | None) -> tuple[int, int]:
        """The wrong bits, and all bits, in hard decisions on a burst's equalised symbols.

        Without the piece's `header`, the bits that depend on it are left out. With LDPC those are
        a whole block's parity, which lies on a QAM symbol's weakest bits: the rest err less.
        """
        sent = self._encode(header or bytes(HEADER_BYTES), sequence)
        wrong = self._constellation.hard_bits(symbols) != sent
        if header is None:
            wrong = wrong[self._known]
        return int(np.count_nonzero(wrong)), len(wrong)


def beyond_chance(errors: int, bits: int) -> bool:
    """Whether so few errors, five deviations below half, show that the pattern was sent."""
    return errors < (bits - 5 * math.sqrt(bits)) / 2
