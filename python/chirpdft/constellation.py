# SPDX-License-Identifier: GPL-3.0-or-later
"""Bits to data symbols and back."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._checks import Bits, Complex, Real, as_array


class Constellation:
    """A Gray-coded constellation of unit mean power: one of `MODULATIONS`.

    `points[label]` is the point for the bits of `label`, taken most significant bit first.
    """

    def __init__(self, modulation: str = "qpsk") -> None:
        self._kernel = _native.Constellation(modulation)
        self.modulation = modulation
        self.bits_per_symbol: int = self._kernel.bits_per_symbol()
        self.points: Complex = np.array(self._kernel.points(), np.complex64)

    def __repr__(self) -> str:
        return f"Constellation({self.modulation!r})"

    def __reduce__(self) -> tuple[type[Constellation], tuple[str]]:
        return Constellation, (self.modulation,)

    def map(self, bits: ArrayLike) -> Complex:
        """Turn zeros and ones, (..., n * bits_per_symbol), into data symbols, (..., n)."""
        if not (isinstance(bits, np.ndarray) and bits.dtype == np.uint8 and bits.ndim):
            bits = as_array("bits", bits, np.float32, 1)
        if not ((bits == 0) | (bits == 1)).all():
            raise ValueError("bits must hold only 0 and 1")
        count, spare = divmod(bits.shape[-1], self.bits_per_symbol)
        if spare:
            raise ValueError(
                f"bits has shape {bits.shape}: "
                f"its last axis must be a multiple of {self.bits_per_symbol}"
            )
        symbols = np.empty((*bits.shape[:-1], count), np.complex64)
        self._kernel.map(np.ascontiguousarray(bits, np.uint8), symbols)
        return symbols

    def soft_bits(self, symbols: ArrayLike, var: ArrayLike = 1.0) -> Real:
        """Each bit's LLR, ln(P(1) / P(0)), in the max-log approximation. Always finite.

        `var` is the error variance of each data symbol, as the equaliser gives it.
        """
        symbols = np.ascontiguousarray(as_array("symbols", symbols, np.complex64, 1))
        var = as_array("var", var, np.float32)
        if (var < 0).any():
            raise ValueError("var must be 0 or more")
        try:
            var = np.broadcast_to(var, symbols.shape)
        except ValueError:
            raise ValueError(f"var has shape {var.shape}: symbols has {symbols.shape}") from None
        soft = np.empty(self._bits_shape(symbols), np.float32)
        self._kernel.soft_bits(symbols, np.ascontiguousarray(var), soft)
        return soft

    def hard_bits(self, symbols: ArrayLike) -> Bits:
        """The bits of each symbol's nearest point."""
        symbols = np.ascontiguousarray(as_array("symbols", symbols, np.complex64, 1))
        bits = np.empty(self._bits_shape(symbols), np.uint8)
        self._kernel.hard_bits(symbols, bits)
        return bits

    def _bits_shape(self, symbols: Complex) -> tuple[int, ...]:
        return (*symbols.shape[:-1], symbols.shape[-1] * self.bits_per_symbol)
