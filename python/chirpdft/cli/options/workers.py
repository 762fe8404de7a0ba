# SPDX-License-Identifier: GPL-3.0-or-later
"""Options that say where a simulation runs."""

from __future__ import annotations

import argparse
from typing import Any

from ...simulation import Workers
from .parsing import option, warn_ignored
from .quantities import size


def add_worker_options(parser: Any) -> None:
    option(parser, "--workers", None, "local processes [all cores]", type=size)
    option(parser, "--scheduler", None, "address of a Dask scheduler to run on")


def open_workers(args: argparse.Namespace) -> Workers:
    if args.scheduler is not None:
        warn_ignored(args, ["workers"], "--scheduler runs on all the cluster's workers")
    return Workers(args.workers, args.scheduler)
