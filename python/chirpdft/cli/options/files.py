# SPDX-License-Identifier: GPL-3.0-or-later
"""Files that options name: checked before the work, and never written over an input."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO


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
