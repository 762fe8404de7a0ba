# SPDX-License-Identifier: GPL-3.0-or-later
"""Check the installation, and say how to mend each fault. It searches for no device."""

from __future__ import annotations

import argparse

from ..doctor.command import add_options, consult
from .output.outcome import Outcome

__all__ = ["add_options", "run"]


def run(args: argparse.Namespace) -> Outcome:
    report = consult(args)
    return Outcome(report.data, report.text, report.status)
