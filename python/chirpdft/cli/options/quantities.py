# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers as people write them: 7.68e6, 7.68M, 7.68Msps, 300ns, 1/256, 0:2:20."""

from __future__ import annotations

import dataclasses
import math
from argparse import ArgumentTypeError
from collections.abc import Mapping

_MOST_POINTS = 1000
_PREFIXES = {"n": 1e-9, "u": 1e-6, "µ": 1e-6, "m": 1e-3, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}


@dataclasses.dataclass(frozen=True)
class Unit:
    """A kind of quantity, and the size of each of its symbols in the unit of a bare number."""

    kind: str
    examples: str
    symbols: Mapping[str, float]


def _multiples(*symbols: str) -> dict[str, float]:
    scales = {"": 1, "k": 1e3, "M": 1e6, "G": 1e9}
    return {prefix + symbol: scale for symbol in symbols for prefix, scale in scales.items()}


PLAIN = Unit("a plain number", "2.5, 1e6, 1M or 1/256", {})
HERTZ = Unit("a frequency", "2000, 2k or 2kHz", _multiples("Hz"))
SAMPLE_RATE = Unit("a sample rate", "7.68e6, 7.68M or 7.68Msps", _multiples("sps", "S/s", "Hz"))
SECONDS = Unit(
    "a time",
    "0.5, 20ms or 300ns",
    {"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600},
)
DECIBELS = Unit("a level in dB", "12 or 12dB", {"dB": 1})
SPEED = Unit(
    "a speed",
    "500, 500km/h or 30m/s",
    {"km/h": 1, "kmh": 1, "kph": 1, "m/s": 3.6, "mph": 1.609344},
)
PPM = Unit("a clock offset", "25 or 25ppm", {"ppm": 1, "ppb": 1e-3})
SAMPLES = Unit("a number of samples", "100 or 2.5k", {"samples": 1})
BYTES = Unit(
    "a size in bytes",
    "256, 4kB or 1GiB",
    _multiples("B") | {"KiB": 2**10, "MiB": 2**20, "GiB": 2**30},
)
_UNITS = (HERTZ, SAMPLE_RATE, SECONDS, DECIBELS, SPEED, PPM, SAMPLES, BYTES)


def _bare(text: str) -> float:
    """A number or a fraction; NaN for anything else."""
    top, slash, bottom = text.partition("/")
    try:
        return float(top) / float(bottom) if slash else float(top)
    except (ValueError, ZeroDivisionError):
        return math.nan


def _scaled(text: str, symbol: str, scale: float) -> float:
    """Rounded, so that 300ns is the very float that 300e-9 is."""
    return float(f"{_bare(text[: -len(symbol)]) * scale:.15g}")


def in_unit(text: str, unit: Unit) -> float | None:
    """The value, if `text` ends in one of the unit's symbols, in any case."""
    for symbol, scale in unit.symbols.items():
        ends = text[-len(symbol) :].casefold() == symbol.casefold()
        if ends and math.isfinite(value := _scaled(text, symbol, scale)):
            return value
    return None


def quantity(text: str, unit: Unit = PLAIN) -> float:
    """A finite number or fraction: bare, with an SI prefix, or with a symbol of `unit`."""
    scale = _PREFIXES.get(text[-1:])
    value = _bare(text) if scale is None else _scaled(text, text[-1], scale)
    if math.isfinite(value):
        return value
    if (with_symbol := in_unit(text, unit)) is not None:
        if text.endswith("mHz"):
            raise ArgumentTypeError(f"{text!r} would be millihertz: write MHz, or the number in Hz")
        return with_symbol
    other = next((f"{each.kind}, " for each in _UNITS if in_unit(text, each) is not None), "")
    raise ArgumentTypeError(f"{text!r} is {other}not {unit.kind} such as {unit.examples}")


def count(text: str, unit: Unit = PLAIN) -> int:
    """A whole number from 0, also as 1e6 or 1M."""
    value = int(text) if text.isdecimal() else quantity(text, unit)
    if not 0 <= value < 2**63 or value != int(value):
        raise ArgumentTypeError(f"{text!r} is not a whole number from 0 to 2**63")
    return int(value)


def size(text: str, unit: Unit = PLAIN) -> int:
    """A count that fits the kernels' integers."""
    if (value := count(text, unit)) >= 2**31:
        raise ArgumentTypeError(f"{text!r} is too large")
    return value


def _span(start: float, step: float, stop: float) -> list[float]:
    """Empty if the step leads away from the stop, or is too small."""
    steps = (stop - start) / step + 1e-9 if step else -1
    length = int(steps) + 1 if 0 <= steps < _MOST_POINTS else 0
    return [round(start + step * index, 9) for index in range(length)]


def levels(text: str, unit: Unit = DECIBELS) -> list[float]:
    """0,4,8 or start:step:stop, or a mix of them."""
    values: list[float] = []
    for part in text.split(","):
        numbers = [quantity(each, unit) for each in part.split(":")]
        if len(numbers) not in (1, 3):
            raise ArgumentTypeError(f"{part!r} is neither a number nor start:step:stop")
        if len(numbers) == 3 and not (numbers := _span(*numbers)):
            raise ArgumentTypeError(
                f"{part!r}, as start:step:stop, must give 1 to {_MOST_POINTS} values"
            )
        values += numbers
    return values


def swapped_range(text: str, unit: Unit = DECIBELS) -> str | None:
    """What to tell someone whose valid `levels` look like Python's start:stop:step."""
    for part in text.split(","):
        if ":" in part:
            start, step, stop = (quantity(each, unit) for each in part.split(":"))
            got, swapped = _span(start, step, stop), _span(start, stop, step)
            if len(swapped) > len(got) and (len(got) <= 2 or got[-1] != stop):
                listed = ", ".join(f"{level:g}" for level in got)
                return (
                    f"{part} is start:step:stop, and gives only {listed}: "
                    f"did you mean {start:g}:{stop:g}:{step:g}?"
                )
    return None
