# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks at the door of the NumPy interface. Every message starts with the parameter's name."""

from __future__ import annotations

import math
import numbers
import os
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Complex = NDArray[np.complex64]
Real = NDArray[np.float32]
Bits = NDArray[np.uint8]
T = TypeVar("T")


def as_array(name: str, value: ArrayLike, dtype: DTypeLike, ndim: int = 0) -> NDArray[Any]:
    """An aligned array of `dtype` with at least `ndim` axes, copied only if it must be."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not a rectangular array") from error
    except MemoryError:
        raise ValueError(f"{name} is too large for an array") from None
    complex_allowed = np.dtype(dtype).kind == "c"
    if array.dtype.kind not in ("biufc" if complex_allowed else "biuf"):
        wanted = "numbers" if complex_allowed else "real numbers"
        raise TypeError(f"{name} holds {array.dtype}: it must hold {wanted}")
    if array.ndim < ndim:
        raise ValueError(f"{name} has shape {array.shape}: it needs at least {ndim} axes")
    if array.dtype == dtype and array.flags.aligned:
        return array
    with np.errstate(over="ignore"):
        return np.require(array, dtype, "A")


def as_rows(name: str, value: ArrayLike, length: int, meaning: str, ndim: int = 1) -> Complex:
    """Complex values whose last axis is contiguous and `length` long."""
    array = as_array(name, value, np.complex64, ndim)
    if array.shape[-1] != length:
        raise ValueError(
            f"{name} has shape {array.shape}: its last axis must be {meaning}, {length}"
        )
    regular = all(stride >= 0 and stride % array.itemsize == 0 for stride in array.strides)
    return array if regular and array.strides[-1] == array.itemsize else array.copy()


def as_antenna_rows(name: str, value: ArrayLike, antennas: int) -> Complex:
    """(antennas, n). One antenna needs no axis of its own."""
    array = as_array(name, value, np.complex64, 1)
    if array.shape[:-1] != (antennas,) and (array.ndim, antennas) != (1, 1):
        wanted = "have one axis" if antennas == 1 else f"be ({antennas}, n)"
        raise ValueError(
            f"{name} has shape {array.shape}: with antennas={antennas} it must {wanted}"
        )
    return np.atleast_2d(array)


def as_variances(name: str, value: ArrayLike) -> Real:
    array = as_array(name, value, np.float32)
    if not (np.isfinite(array) & (array >= 0)).all():
        raise ValueError(f"{name} must be finite, and 0 or more")
    return array


def as_finite(name: str, value: ArrayLike) -> Complex:
    array = as_array(name, value, np.complex64)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} holds NaN or infinity, in single precision: it must be finite")
    return array


def as_soft(name: str, value: Any, shape: tuple[int, ...] | None = None) -> tuple[Complex, Real]:
    """A pair of finite means, of `shape` if that is given, and variances that broadcast to them."""
    if not (isinstance(value, tuple | list) and len(value) == 2):
        raise TypeError(f"{name} is {value!r:.60}: it must be a pair, (mean, variance)")
    lead = f"{name}: " if name else ""
    mean, variance = as_finite(f"{lead}mean", value[0]), as_variances(f"{lead}variance", value[1])
    if shape is not None and mean.shape != shape:
        raise ValueError(f"{lead}mean has shape {mean.shape}: it must be {shape}")
    try:
        return mean, np.broadcast_to(variance, mean.shape)
    except ValueError:
        raise ValueError(
            f"{lead}variance has shape {variance.shape}: it must broadcast to {mean.shape}"
        ) from None


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite real number within bounds."""
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} is {value!r}: it must be a number")
    try:
        result = float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large") from None
    if not math.isfinite(result):
        raise ValueError(f"{name} is {value}: it must be finite")
    if not low <= result <= high:
        raise ValueError(f"{name} is {value}: it must be from {low:g} to {high:g}")
    return result


def integer(name: str, value: Any, low: int, high: int) -> int:
    if not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} is {value!r}: it must be an integer")
    if not low <= int(value) <= high:
        raise ValueError(f"{name} is {value}: it must be from {low} to {high}")
    return int(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, numbers.Integral | np.bool_):
        raise TypeError(f"{name} is {value!r:.60}: it must be True or False")
    return bool(value)


def as_path(name: str, value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise TypeError(f"{name} is {value!r:.60}: it must be a path")
    return Path(value)


def instance(name: str, value: Any, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise TypeError(f"{name} is {value!r:.60}: it must be a {kind.__name__}")
    return value
