# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding GNU Radio's own Python. The wheel's build runs this file alone."""

from __future__ import annotations

import shlex
import shutil
from pathlib import Path


def of_grc() -> str | None:
    """The interpreter that runs GRC, and so every flowgraph that GRC starts."""
    script = shutil.which("gnuradio-companion") or shutil.which("grcc")
    if script is None:
        return None
    with open(script, errors="replace") as file:
        first_line = file.readline(4096).rstrip("\n")
    words = first_line.removeprefix("#!").split()
    python = next((word for word in words if Path(word).name.startswith("python")), None)
    return shutil.which(python) if python else None


def remedy() -> str:
    """What to do about a Python that cannot import GNU Radio."""
    python = of_grc()
    if python is None:
        return "Install GNU Radio 3.10 (apt install gnuradio), and put its programs on PATH."
    return (
        f"Use {python}, or a venv of it: {shlex.quote(python)} -m venv --system-site-packages venv"
    )
