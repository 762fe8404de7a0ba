# SPDX-License-Identifier: GPL-3.0-or-later
"""Showing a venv's or a private prefix's module to one user's GRC, and undoing that.

GRC needs two things: the block files, on `local_blocks_path` in the user's config.conf, and the
package, linked into the user site of its own Python. Both are harmless once the module has gone.
"""

from __future__ import annotations

import os
import re
import subprocess
from pathlib import Path

from . import interpreters
from .child import PACKAGE, ask_python
from .grc_checks import BLOCKS
from .report import Finding

_SETTING = re.compile(r"^[ \t]*local_blocks_path[ \t]*=(.*)\n?", re.MULTILINE)
_SECTION = re.compile(r"^\[grc\][ \t]*(\n|\Z)", re.MULTILINE)
_EMPTY_SECTION = re.compile(r"^\[grc\]\n(?=\[|\Z)", re.MULTILINE)


def link() -> Finding:
    """Replaces any earlier link."""
    if re.search("[:#\n]", str(BLOCKS)):
        raise RuntimeError(f"GRC's search path cannot hold {BLOCKS}: it has a ':' or a '#'")
    shortcut = _shortcut()
    if shortcut.is_symlink():
        shortcut.unlink()
    if not shortcut.exists():
        shortcut.parent.mkdir(parents=True, exist_ok=True)
        shortcut.symlink_to(PACKAGE)
    elif not shortcut.samefile(PACKAGE):
        raise RuntimeError(f"{shortcut} is another copy of the module: uninstall it first")
    return Finding("grc-link", "ok", f"added to {_set_blocks([str(BLOCKS)])} and as {shortcut}")


def unlink() -> Finding:
    shortcut = _shortcut()
    if shortcut.is_symlink():
        shortcut.unlink()
    return Finding("grc-link", "ok", f"removed from {_set_blocks([])} and {shortcut.parent}")


def _shortcut() -> Path:
    python = interpreters.of_grc()
    if python is None:
        raise RuntimeError("GRC is not on PATH")
    return Path(ask_python(python, "grc")["user_site"], "gnuradio", "chirpdft")


def _set_blocks(ours: list[str]) -> Path:
    """Edits the one line of config.conf, keeping the user's own folders and comments."""
    folder = subprocess.run(
        ["gnuradio-config-info", "--userprefsdir"], capture_output=True, text=True, check=True
    ).stdout.strip()
    config = Path(folder, "config.conf")
    before = config.read_text(errors="surrogateescape") if config.exists() else ""
    after = _with_blocks(before, ours)
    if after != before:
        config.parent.mkdir(parents=True, exist_ok=True)
        config.write_text(after, errors="surrogateescape")
    return config


def _with_blocks(text: str, ours: list[str]) -> str:
    setting = _SETTING.search(text)
    entries = list(filter(None, setting[1].strip().split(os.pathsep))) if setting else []
    wanted = [each for each in entries if not each.endswith("/gnuradio/chirpdft/grc")] + ours
    if wanted == entries:
        return text
    line = f"local_blocks_path = {os.pathsep.join(wanted)}\n" if wanted else ""
    if setting:
        return _EMPTY_SECTION.sub("", text[: setting.start()] + line + text[setting.end() :])
    if section := _SECTION.search(text):
        return f"{text[: section.start()]}[grc]\n{line}{text[section.end() :]}"
    separator = "\n" if text and not text.endswith("\n") else ""
    return f"{text}{separator}[grc]\n{line}"
