# SPDX-License-Identifier: GPL-3.0-or-later
"""How options are declared and read, and the warnings for those that are likely mistakes."""

from __future__ import annotations

import argparse
import math
import re
import warnings
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, NoReturn

from . import quantities as q

#: A flag takes the same unit in every command. Flags that are not here take plain numbers.
_UNITS = {
    flag: unit
    for unit, flags in (
        (q.HERTZ, "--freq --max-doppler --offset --lo-offset --freq-offset --max-freq-offset"),
        (q.HERTZ, "--tone --bandwidth"),
        (q.SAMPLE_RATE, "--samp-rate --input-rate"),
        (q.SECONDS, "--delay-spread --gap --duration --timeout"),
        (q.DECIBELS, "--ebn0 --snr --gain --gain-db --tone-db --powers-db --rapp"),
        (q.SPEED, "--speed"),
        (q.PPM, "--ppm --max-ppm"),
        (q.SAMPLES, "--delay --redraw-len"),
        (q.BYTES, "--packet-bytes --max-bytes"),
    )
    for flag in flags.split()
}


class Usual(NamedTuple):
    """Outside `low` to `high`, a size written without its unit was likely meant in another."""

    symbol: str
    low: float
    high: float
    example: str


_USUAL = {
    flag: usual
    for usual, flags in (
        (Usual("sps", 8e3, math.inf, "3.84Msps"), "--samp-rate --input-rate"),  # 8 kHz: audio
        (Usual("Hz", 3, math.inf, "2kHz"), "--max-doppler"),  # 3 Hz: a stroll at 900 MHz
        (Usual("Hz", 1, math.inf, "40kHz"), "--freq-offset --max-freq-offset"),
        (Usual("Hz", 100, math.inf, "1.5MHz"), "--offset --lo-offset --tone"),
        (Usual("s", 0, 0.1, "300ns"), "--delay-spread"),
        (Usual("s", 0, 1, "50us"), "--gap"),
        (Usual("ppm", 1e-3, math.inf, "25ppm"), "--ppm --max-ppm"),
        (Usual("samples", 1e-3, math.inf, "40samples"), "--delay"),
    )
    for flag in flags.split()
}


def warn(message: str) -> None:
    """One line on stderr, after the command's name."""
    warnings.warn(message, stacklevel=1)


def warn_ignored(args: argparse.Namespace, dests: Iterable[str], reason: str) -> None:
    """For each of `dests` that the user gave: "--paths is ignored: `reason`"."""
    for dest in dests:
        if dest in args.given:
            warn(f"{args.flags[dest]} is ignored: {reason}")


class _Store(argparse.Action):
    def __call__(
        self, parser: Any, args: argparse.Namespace, values: Any, flag: str | None = None
    ) -> None:
        setattr(args, self.dest, self.const if self.nargs == 0 else values)
        if flag is None and values is self.default:  # a positional that was left out
            return
        name = flag or str(self.metavar or self.dest)
        if self.dest in args.given:
            earlier = args.flags[self.dest]
            twice = "is given more than once" if earlier == name else f"repeats {earlier}"
            warn(f"{name} {twice}: only the last counts")
        args.given = args.given | {self.dest}
        args.flags = args.flags | {self.dest: name}


class _StoreTrue(_Store):
    def __init__(self, default: bool = False, **keywords: Any) -> None:
        super().__init__(nargs=0, const=True, default=default, **keywords)


class Parser(argparse.ArgumentParser):
    """A command's parser. Its errors are one line, and its namespace has two more attributes.

    given: the set of dests that the user gave, even with the default's value.
    flags: how each of those was spelt.
    """

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        for name, action in ((None, _Store), ("store", _Store), ("store_true", _StoreTrue)):
            self.register("action", name, action)  # type: ignore
        self.set_defaults(given=set(), flags={})
        self._negative_number_matcher = re.compile(r"-\.?\d")  # -4,0 and -1e3 are values

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {' '.join(message.split())}\n")


def _any_case(choices: Iterable[str]) -> Callable[[str], str]:
    def key(text: str) -> str:
        return text.casefold().replace("_", "-")

    names = {key(name): name for name in choices}
    return lambda text: names.get(key(text), text)


def _with_unit(
    parse: Callable[[str, q.Unit], Any], flag: str, unit: q.Unit, usual: Usual | None
) -> Callable[[str], Any]:
    def number(text: str) -> Any:
        value = parse(text, unit)
        if parse is q.levels:
            if advice := q.swapped_range(text, unit):
                warn(f"{flag} {advice}")
        elif usual and value and q.in_unit(text, unit) is None:
            symbol, low, high, example = usual
            if not low <= abs(value) <= high:
                warn(f"{flag} {text} means {value:g} {symbol}: write the unit, as in {example}")
        return value

    return number


def option(
    parser: Any,
    flag: str,
    default: Any,
    summary: str,
    *,
    unit: q.Unit | None = None,
    usual: Usual | None = None,
    **more: Any,
) -> None:
    """Adds an option whose help ends with its default. `more` goes to `add_argument`.

    Choices match in any case. With a `type` of `quantity`, `count`, `size` or `levels`, the option
    takes its flag's unit and warns of an unusual size, by the tables above. For a flag of one
    command alone, give `unit=quantities.HERTZ` or the like, and perhaps `usual`.
    """
    if "choices" in more:
        more.setdefault("type", _any_case(more["choices"]))
    else:
        more.setdefault("metavar", flag[2:].upper().replace("-", "_"))
    if more.get("type") in (q.quantity, q.count, q.size, q.levels):
        unit = unit or _UNITS.get(flag, q.PLAIN)
        more["type"] = _with_unit(more["type"], flag, unit, usual or _USUAL.get(flag))
    shown = f"{default:g}" if isinstance(default, float) else default
    shown = " ".join(default) if isinstance(default, list) else shown
    parser.add_argument(
        flag, default=default, help=summary if default is None else f"{summary} [{shown}]", **more
    )


def name_the_flag(message: str, parser: argparse.ArgumentParser) -> str:
    """The library's messages start with a parameter; on the command line that is a flag."""
    flags = {
        action.dest: action.option_strings[-1]
        for action in parser._actions
        if action.option_strings
    }
    return re.sub(r"^\w+", lambda word: flags.get(word[0], word[0]), message)
