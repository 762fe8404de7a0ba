# SPDX-License-Identifier: GPL-3.0-or-later
"""What the subcommands share: their outcome, number formats, tables and safe files."""

from __future__ import annotations

import argparse
import dataclasses
import math
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, BinaryIO

_MOST_POINTS = 1000
_PREFIXES = {"n": 1e-9, "u": 1e-6, "m": 1e-3, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}


@dataclasses.dataclass(frozen=True)
class Outcome:
    """A command's result, for --json and for people."""

    data: dict[str, Any]
    text: str
    status: int = 0
    stdout_taken: bool = False


def name_the_flag(message: str, parser: argparse.ArgumentParser) -> str:
    """The library's messages start with a parameter; on the command line that is a flag."""
    flags = {
        action.dest: action.option_strings[-1]
        for action in parser._actions
        if action.option_strings
    }
    return re.sub(r"^\w+", lambda word: flags.get(word[0], word[0]), message)


def quantity(text: str) -> float:
    """7.68e6, 7.68M or 7680000."""
    scale = _PREFIXES.get(text[-1:])
    try:
        value = float(text) if scale is None else float(f"{float(text[:-1]) * scale:.15g}")
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 2.5, 7.68e6 or 7.68M")
    return value


def count(text: str) -> int:
    """A whole number from 0, also as 1e6 or 1M."""
    value = int(text) if text.isdecimal() else quantity(text)
    if not 0 <= value < 2**63 or value != int(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 to 2**63")
    return int(value)


def size(text: str) -> int:
    """A count that fits the kernels' integers."""
    if count(text) >= 2**31:
        raise argparse.ArgumentTypeError(f"{text!r} is too large")
    return count(text)


def levels(text: str) -> list[float]:
    """0,4,8 or start:step:stop, or a mix of them."""
    values: list[float] = []
    for part in text.split(","):
        numbers = [quantity(each) for each in part.split(":")]
        if len(numbers) == 3 and numbers[1]:
            start, step, stop = numbers
            steps = (stop - start) / step + 1e-9
            if not 0 <= steps < _MOST_POINTS:
                raise argparse.ArgumentTypeError(f"{part!r} must give 1 to {_MOST_POINTS} values")
            numbers = [round(start + step * index, 9) for index in range(int(steps) + 1)]
        elif len(numbers) != 1:
            raise argparse.ArgumentTypeError(f"{part!r} is neither a number nor start:step:stop")
        values += numbers
    return values


def option(parser: Any, flag: str, default: Any, summary: str, **more: Any) -> None:
    """Adds an option whose help ends with its default."""
    if "choices" not in more:
        more.setdefault("metavar", flag[2:].upper().replace("-", "_"))
    shown = f"{default:g}" if isinstance(default, float) else default
    parser.add_argument(
        flag, default=default, help=summary if default is None else f"{summary} [{shown}]", **more
    )


def table(header: Sequence[str], rows: Iterable[Sequence[str]], left: int = 0) -> str:
    """Aligned columns: the first `left` of them to the left, the others to the right."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if index < left else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(line, widths, strict=True))
        ).rstrip()
        for line in lines
    )


def open_input(name: str, path: Path) -> BinaryIO:
    try:
        return open(path, "rb")
    except OSError as error:
        raise ValueError(f"{name} {str(path)!r}: {error.strerror}") from None


def check_not_an_input(name: str, path: Path, inputs: Iterable[Path]) -> None:
    if path.is_file() and any(each.exists() and path.samefile(each) for each in inputs):
        raise ValueError(f"{name} {str(path)!r} is also an input: choose another name")


def open_output(name: str, path: Path, inputs: Iterable[Path] = ()) -> BinaryIO:
    check_not_an_input(name, path, inputs)
    try:
        return open(path, "wb")
    except OSError as error:
        raise ValueError(f"{name} {str(path)!r}: {error.strerror}") from None


def check_writable(outputs: dict[str, Path], inputs: Iterable[Path] = ()) -> None:
    """Refuses, before the work, results that could not be written or would replace another file."""
    seen, inputs = set(), list(inputs)
    for name, path in outputs.items():
        check_not_an_input(name, path, inputs)
        if name == "plot" and path.suffix not in (".png", ".pdf", ".svg"):
            raise ValueError(f"plot {str(path)!r} must end in .png, .pdf or .svg")
        folder = path.resolve().parent
        if path.is_dir() or not (
            os.access(path, os.W_OK)
            if path.exists()
            else folder.is_dir() and os.access(folder, os.W_OK)
        ):
            raise ValueError(f"{name} {str(path)!r} cannot be written")
        if path.resolve() in seen:
            raise ValueError(f"{name} {str(path)!r} is already another option's output")
        seen.add(path.resolve())


def output_folder(name: str, path: Path) -> Path:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"{name} {str(path)!r}: {error.strerror}") from None
    return path
