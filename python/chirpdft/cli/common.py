# SPDX-License-Identifier: GPL-3.0-or-later
"""What the subcommands share: their outcome, options, tables and safe files."""

from __future__ import annotations

import argparse
import dataclasses
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, BinaryIO

from .parsing import option as option
from .quantities import count as count
from .quantities import levels as levels
from .quantities import quantity as quantity
from .quantities import size as size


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
        if name == "plot" and path.suffix.lower() not in (".png", ".pdf", ".svg"):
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
