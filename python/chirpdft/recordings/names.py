# SPDX-License-Identifier: GPL-3.0-or-later
"""What a recording's name tells. An extension means the same in upper and lower case."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterable
from pathlib import Path

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"
ARCHIVE_SUFFIXES = (ARCHIVE, ".sigmf.gz", ".sigmf.xz", ".sigmf.bz2", ".sigmf.zip")
SIGMF_SUFFIXES = (META, *ARCHIVE_SUFFIXES, DATA)


def ends_in(name: Path | str, *suffixes: str) -> bool:
    return str(name).lower().endswith(suffixes)


def half_of_pair(path: Path, suffix: str) -> Path:
    """The name to write for the META or DATA half of the pair that `path` is one half of."""
    if ends_in(path, suffix):
        return path
    stem, given = path.name[: -len(suffix)], path.name[-len(suffix) :]
    return path.with_name(stem + (suffix.upper() if given.isupper() else suffix))


def find_half(path: Path, suffix: str) -> Path:
    """As `half_of_pair`, but an existing file in any other case will do."""
    expected = half_of_pair(path, suffix)
    if expected.exists():
        return expected
    return _find(str(path)[: -len(suffix)], [suffix]) or expected


def completed(path: Path) -> Path:
    """The recording that a base name stands for, or one that tab completion left unfinished."""
    if os.path.exists(path) and not os.path.isdir(path):
        return path
    base = str(path)[: -len(".sigmf-")] if ends_in(path, ".sigmf-") else str(path)
    return _find(base.removesuffix("."), SIGMF_SUFFIXES) or path


def is_sigmf(name: str) -> bool:
    """Whether the name stands for a SigMF file that exists."""
    path = completed(Path(name))
    return name != "-" and ends_in(path, *SIGMF_SUFFIXES) and os.path.isfile(path)


def _find(base: str, suffixes: Iterable[str]) -> Path | None:
    for suffix in suffixes:
        any_case = "".join(f"[{letter}{letter.upper()}]" for letter in suffix)
        matches = sorted(glob.glob(glob.escape(base) + any_case), reverse=True)  # lower case first
        for path in map(Path, [base + suffix, *matches]):
            if os.path.isfile(path):
                return path
    return None
