# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether GRC shows this version's blocks, and can run flowgraphs that use them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from . import interpreters
from .child import PACKAGE, ProbeError, ask_python
from .report import Finding

CHECKS = ("grc-blocks", "grc-stale", "grc-python")
BLOCKS = PACKAGE / "grc"
_PATTERN = "chirpdft_*.block.yml"
_LINK = "chirpdft doctor --link-grc"


def examine() -> Iterator[Finding]:
    python = interpreters.of_grc()
    if python is None:
        yield Finding(
            "grc-blocks", "note", "GRC is not on PATH", "Put GNU Radio's programs on PATH."
        )
        return
    try:
        grc = ask_python(python, "grc")
    except ProbeError as error:
        remedy = "Mend GNU Radio itself: gnuradio-companion must start."
        yield Finding("grc-blocks", "fault", f"{python} cannot load GRC: {error}", remedy)
        return
    ours = {file.name: file.read_bytes() for file in BLOCKS.glob(_PATTERN)}
    found = list(_block_files(grc["block_paths"]))
    yield _visible(set(ours), found, grc["block_paths"])
    yield _stale([file for file in found if _is_stale(file, ours)])
    yield _importable(python, grc["location"])


def _block_files(search_path: Iterable[str]) -> Iterator[Path]:
    for entry in map(Path, search_path):
        if entry.is_dir():
            yield from sorted(entry.rglob(_PATTERN))
        elif entry.match(_PATTERN):
            yield entry


def _is_stale(file: Path, ours: dict[str, bytes]) -> bool:
    try:
        text = file.read_bytes()
    except OSError:  # a link whose target has gone
        return True
    if file.name in ours:
        return text != ours[file.name]
    return b"from gnuradio import chirpdft" in text  # a user's hier block has its own import


def _visible(names: set[str], found: list[Path], search_path: list[str]) -> Finding:
    if not names:
        return Finding("grc-blocks", "fault", f"{BLOCKS} is empty", "Install the module again.")
    if missing := names - {file.name for file in found}:
        detail = f"{len(missing)} of {len(names)} blocks are not in {os.pathsep.join(search_path)}"
        return Finding("grc-blocks", "fault", detail, _LINK)
    return Finding("grc-blocks", "ok", f"{len(names)} blocks in {_folders(found)}")


def _stale(files: list[Path]) -> Finding:
    if not files:
        return Finding("grc-stale", "ok", "no block files of another version")
    detail = f"of another version: {', '.join(sorted({file.name for file in files}))}"
    remedy = f"Uninstall that version, or delete those files from {_folders(files)}."
    return Finding("grc-stale", "fault", detail, remedy)


def _importable(python: str, location: str | None) -> Finding:
    subject = f"{python}, which runs GRC's flowgraphs,"
    if location is None:
        return Finding("grc-python", "fault", f"{subject} cannot find the module", _LINK)
    if not PACKAGE.samefile(location):
        remedy = f"Uninstall that copy, then: {_LINK}"
        return Finding("grc-python", "fault", f"{subject} loads the copy in {location}", remedy)
    return Finding("grc-python", "ok", f"{subject} finds the module")


def _folders(files: Iterable[Path]) -> str:
    return ", ".join(sorted({str(file.parent) for file in files}))
