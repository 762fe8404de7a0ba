# SPDX-License-Identifier: GPL-3.0-or-later
"""Check the installation, and say how to mend each fault. It searches for no device."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Iterator, Sequence
from typing import NoReturn

from . import dependency_checks, grc_checks, grc_link, module_checks
from .child import ProbeError
from .report import Finding, Report

_GROUPS = {"module": module_checks, "grc": grc_checks, "dependencies": dependency_checks}


def add_options(parser: argparse.ArgumentParser) -> None:
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--only", choices=_GROUPS, help="one group of checks [all]")
    choice.add_argument(
        "--link-grc", action="store_true", help="show this installation to your GRC, without root"
    )
    choice.add_argument("--unlink-grc", action="store_true", help="undo --link-grc")


def consult(args: argparse.Namespace) -> Report:
    if args.unlink_grc:
        return Report([grc_link.unlink()])
    if args.link_grc:
        return Report([grc_link.link(), *_examine("grc")])
    groups = [args.only] if args.only else _GROUPS
    return Report([finding for group in groups for finding in _examine(group)])


def _examine(group: str) -> Iterator[Finding]:
    """A group's findings, then a line for each check that a fault kept it from."""
    remaining = list(_GROUPS[group].CHECKS)
    try:
        for finding in _GROUPS[group].examine():
            remaining.remove(finding.check)
            yield finding
    except ProbeError as error:
        yield Finding(remaining.pop(0), "fault", str(error), "Install GNU Radio and NumPy again.")
    for check in remaining:
        yield Finding(check, "skipped", "it needs the above")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}\n")


def main(argv: Sequence[str]) -> int:
    """The command by itself, for when the rest of the command line may not import."""
    parser = _Parser(prog="chirpdft doctor", description=__doc__, allow_abbrev=False)
    add_options(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    args = parser.parse_args(argv)
    try:
        report = consult(args)
    except (OSError, RuntimeError) as error:
        print(f"{parser.prog}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print(f"{parser.prog}: interrupted", file=sys.stderr)
        return 130
    print(json.dumps(report.data) if args.json else report.text)
    return report.status
