# SPDX-License-Identifier: GPL-3.0-or-later
"""One burst's frame on arrays: where its symbols and pilots lie, and what is sent there."""

from __future__ import annotations

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._checks import Complex, Real, as_array, as_soft, instance, integer, number
from ..waveform import Waveform


class Soft(NamedTuple):
    """Complex values, each as a mean and an error variance.

    A known value has variance 0. Data of which nothing is known has mean 0 and variance 1.
    """

    mean: Complex
    variance: Real


class Frame:
    """The frame of a payload of `length` bytes. The keywords are those of `packet_tx`.

    Chips have unit mean power, and count from the first after the preamble.
    """

    def __init__(self, length: int, sequence: int = 0, **parameters: Any) -> None:
        self._describe(_native.Frame(length, sequence, **parameters))

    @classmethod
    def _of(cls, kernel: Any) -> Frame:
        frame = cls.__new__(cls)
        frame._describe(kernel)
        return frame

    def _describe(self, kernel: Any) -> None:
        self._kernel = kernel
        layout = kernel.layout()
        self._waveform: dict[str, Any] = layout["waveform"]
        #: The header's fields, named as in `packet_rx`'s metadata.
        self.header: dict[str, Any] = layout["fields"]
        if self.header["frame_version"] == 1:
            self.header.pop("user", None)
        self.samp_rate: float = layout["samp_rate"]
        self.samples_per_chip: int = layout["samples_per_chip"]
        #: The transmit filter, at the sample rate.
        self.pulse: Real = np.array(layout["pulse"], np.float32)
        #: The length of the whole burst.
        self.num_samples: int = layout["samples"]
        #: Chips in the preamble, with any lead-in, and after it.
        self.preamble_len: int = layout["preamble_chips"]
        self.num_chips: int = layout["chips"]
        #: The first chip of each symbol's prefix. The first `header_symbols` are the header's.
        self.symbol_starts: NDArray[np.int_] = np.array(layout["symbol_starts"])
        self.header_symbols: int = layout["header_symbols"]
        #: Of the payload, symbols and data symbols in each; version 1's pilots are among them.
        self.shape = (len(self.symbol_starts) - self.header_symbols, self._waveform["dft_len"])
        self.fft_len: int = self._waveform["fft_len"]
        self.cp_len: int = self._waveform["cp_len"]

    @functools.cached_property
    def waveform(self) -> Waveform:
        """The payload's. Its samples have power 1 / SF: chips are sqrt(SF) times as large."""
        return Waveform(**self._waveform)

    @functools.cached_property
    def bodies(self) -> NDArray[np.int_]:
        """(symbols, N): the chips of each payload symbol, without its prefix."""
        starts = self.symbol_starts[self.header_symbols :, None]
        return starts + self.cp_len + np.arange(self.fft_len)

    @property
    def backoff_db(self) -> float:
        """How far a burst's mean power lies below `amplitude`."""
        return 20 * math.log10(self._kernel.crest_factor())

    def transmit(self, payload: bytes, amplitude: float = 0.9) -> Complex:
        """The samples that `packet_tx` sends for this payload."""
        payload = instance("payload", payload, bytes)
        return self._kernel.transmit(payload, number("amplitude", amplitude))

    def pilots(self) -> Soft:
        """The payload's data symbols, of `shape`, as known before decoding."""
        return Soft(*(each.reshape(self.shape) for each in self._kernel.pilots()))

    def encode(self, payload: bytes) -> Complex:
        """The data symbols, of `shape`, that carry this payload."""
        payload = instance("payload", payload, bytes)
        return self._kernel.encode(payload, self.header["sequence"]).reshape(self.shape)

    def modulate(self, mean: ArrayLike, variance: ArrayLike = 0.0) -> Soft:
        """The payload's data symbols to every chip sent: `preamble_len` + `num_chips` of them."""
        return Soft(*self._kernel.modulate(*as_soft("", (mean, variance), self.shape)))

    def delayed(self, sent: ArrayLike, num_taps: int) -> Complex:
        """(num_taps, num_chips): row l is s[n - l], from chips as `modulate` gives them.

        So a channel's output is `(taps * frame.delayed(sent, len(taps))).sum(0)`.
        """
        sent = as_array("sent", sent, np.complex64)
        if sent.shape != (wanted := (self.preamble_len + self.num_chips,)):
            raise ValueError(f"sent has shape {sent.shape}: with the preamble it must be {wanted}")
        first = self.preamble_len + 1 - integer("num_taps", num_taps, 1, self.preamble_len)
        return sliding_window_view(sent[first:], self.num_chips)[::-1]
