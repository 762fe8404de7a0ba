# SPDX-License-Identifier: GPL-3.0-or-later
"""Running a probe in a process of its own, where a crash or a hang is only an answer."""

from __future__ import annotations

import json
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

from . import probes

# Links are not resolved: a build tree's package is made of links to the sources.
PACKAGE = Path(__file__).absolute().parents[1]
SITE = PACKAGE.parents[1]
_TIMEOUT_S = 120


class ProbeError(RuntimeError):
    """The probe failed. The message is one line."""


def ask(name: str, stdin: str = "") -> Any:
    """The answer from this interpreter, with the path that the `chirpdft` command has."""
    return _run([sys.executable, "-P", probes.__file__, name, str(SITE)], stdin)


def ask_python(python: str, name: str) -> Any:
    """The answer from another interpreter, with only its own path."""
    return _run([python, "-P", probes.__file__, name], "")


def _run(command: list[str], stdin: str) -> Any:
    try:
        done = subprocess.run(
            command, input=stdin, capture_output=True, errors="replace", timeout=_TIMEOUT_S
        )
    except subprocess.TimeoutExpired:
        raise ProbeError(f"no answer in {_TIMEOUT_S} s") from None
    if done.returncode < 0:
        raise ProbeError(f"Python crashed: {signal.strsignal(-done.returncode)}")
    if done.returncode:
        raise ProbeError(done.stderr.strip().rpartition("\n")[2])
    return json.loads(done.stdout.splitlines()[-1])
