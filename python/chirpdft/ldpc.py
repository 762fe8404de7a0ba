# SPDX-License-Identifier: GPL-3.0-or-later
"""One code block of the 5G LDPC code, on NumPy arrays."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._checks import Bits, Real, as_array, flag, integer

_ITERATIONS: int = _native.Ldpc.usual_iterations
_MAX_ITERATIONS = 1000
_MAX_TRANSMISSIONS = 1024


class _Kernel(threading.local):
    """Each thread's own kernel: it holds scratch memory, and is bound to one SIMD target."""

    def __init__(self, *config: Any) -> None:
        self._config = config
        self._target = None

    def get(self) -> Any:
        if (target := _native.simd_target()) != self._target:
            self._kernel, self._target = _native.Ldpc(*self._config), target
        return self._kernel


class Ldpc:
    """The LDPC code of 3GPP TS 38.212 with its rate matching: one code block, with no CRC.

    `base_graph` is 1 or 2, or None for the standard's rule. `bits_per_symbol` is the
    constellation's, for the interleaver. Threads may share one object.
    """

    def __init__(
        self,
        info_bits: int,
        coded_bits: int,
        base_graph: int | None = None,
        bits_per_symbol: int = 1,
    ) -> None:
        checked = _native.Ldpc(info_bits, coded_bits, base_graph, bits_per_symbol)
        self._config = int(info_bits), int(coded_bits), checked.base_graph(), int(bits_per_symbol)
        self._kernel = _Kernel(*self._config)

    @property
    def info_bits(self) -> int:
        return self._config[0]

    @property
    def coded_bits(self) -> int:
        return self._config[1]

    @property
    def base_graph(self) -> int:
        return int(self._config[2])

    @property
    def bits_per_symbol(self) -> int:
        return self._config[3]

    @property
    def lifting_size(self) -> int:
        """The standard's Zc."""
        return int(self._kernel.get().lifting_size())

    def __repr__(self) -> str:
        return "Ldpc({}, {}, base_graph={}, bits_per_symbol={})".format(*self._config)

    def __reduce__(self) -> tuple[type[Ldpc], tuple[int, ...]]:
        return Ldpc, self._config

    def encode(self, bits: ArrayLike, rv: int = 0) -> Bits:
        """Zeros and ones, (..., info_bits), to (..., coded_bits) of redundancy version `rv`."""
        rv = integer("rv", rv, 0, 3)
        if not (isinstance(bits, np.ndarray) and bits.dtype == np.uint8):
            bits = as_array("bits", bits, np.float64)
        batch = _batch_axes("bits", bits, {"info_bits": self.info_bits})
        if not ((bits == 0) | (bits == 1)).all():
            raise ValueError("bits must hold only 0 and 1")
        coded = np.empty((*batch, self.coded_bits), np.uint8)
        rows = np.ascontiguousarray(bits, np.uint8).reshape(-1, self.info_bits)
        self._kernel.get().encode(rows, rv, coded)
        return coded

    def decode(
        self,
        soft: ArrayLike,
        rv: int | Sequence[int] = 0,
        *,
        iterations: int = _ITERATIONS,
        stop_early: bool = True,
    ) -> tuple[Bits, NDArray[np.bool_]]:
        """LLRs, ln(P(1) / P(0)), to `bits`, (..., info_bits), and `ok`, (...). NaN counts as 0.

        `soft` is (..., coded_bits). To combine transmissions, `rv` lists their redundancy versions
        and `soft` is (..., len(rv), coded_bits). `ok` says that every parity check holds and no
        bit is undecided. Decoding ends when the checks hold, unless `stop_early` is false.
        """
        return self._decode(soft, rv, iterations, stop_early, with_posteriors=False)[:2]

    def decode_soft(
        self,
        soft: ArrayLike,
        rv: int | Sequence[int] = 0,
        *,
        iterations: int = _ITERATIONS,
        stop_early: bool = True,
    ) -> tuple[Bits, NDArray[np.bool_], Real]:
        """`decode`'s results, and each coded bit's posterior LLR, in the shape of `soft`."""
        return self._decode(soft, rv, iterations, stop_early, with_posteriors=True)

    def _decode(
        self, soft: ArrayLike, rv: Any, iterations: int, stop_early: bool, with_posteriors: bool
    ) -> tuple[Bits, NDArray[np.bool_], Real]:
        inner = {"coded_bits": self.coded_bits}
        if isinstance(rv, np.ndarray):
            rv = rv.tolist()
        if isinstance(rv, Sequence) and not isinstance(rv, str | bytes):
            if not rv or rv[_MAX_TRANSMISSIONS:]:
                raise ValueError(f"rv must list 1 to {_MAX_TRANSMISSIONS} redundancy versions")
            inner = {"len(rv)": len(rv), **inner}
        else:
            rv = [rv]
        versions = [integer("rv", each, 0, 3) for each in rv]
        soft = as_array("soft", soft, np.float32)
        batch = _batch_axes("soft", soft, inner)
        bits, ok = np.empty((*batch, self.info_bits), np.uint8), np.empty(batch, np.bool_)
        posteriors = np.empty(soft.shape if with_posteriors else 0, np.float32)
        self._kernel.get().decode(
            np.ascontiguousarray(soft).reshape(-1, len(versions), self.coded_bits),
            versions,
            integer("iterations", iterations, 1, _MAX_ITERATIONS),
            flag("stop_early", stop_early),
            bits,
            ok.reshape(-1),
            posteriors if with_posteriors else None,
        )
        return bits, ok[()], posteriors


def _batch_axes(name: str, array: NDArray[Any], inner: dict[str, int]) -> tuple[int, ...]:
    """The axes before the `inner` ones, whose lengths are checked."""
    if array.shape[-len(inner) :] != tuple(inner.values()):
        wanted = ", ".join(f"{meaning} = {length}" for meaning, length in inner.items())
        raise ValueError(f"{name} has shape {array.shape}: it must be (..., {wanted})")
    return array.shape[: -len(inner)]
