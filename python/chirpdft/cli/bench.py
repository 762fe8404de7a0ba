# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure speed, as ratios to a peer timed in the same run: medians, in CPU time."""

from __future__ import annotations

import argparse
import dataclasses

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from .. import __version__, set_simd_target, simd_target, simd_targets
from .._checks import integer
from ..benchmarks import CASES, Effort, machine
from .options.parsing import option
from .options.quantities import size
from .output.outcome import Outcome
from .output.table import table


def add_options(parser: argparse.ArgumentParser) -> None:
    option(parser, "--only", None, "cases to run [all]", choices=CASES, nargs="+")
    option(parser, "--repeats", 7, "timings behind each median", type=size)
    option(parser, "--simd", simd_target(), "instruction set", choices=simd_targets())


def run(args: argparse.Namespace) -> Outcome:
    effort = Effort(integer("repeats", args.repeats, 1, 1000))
    set_simd_target(args.simd)
    with threadpool_limits(1):
        names = tqdm(args.only or CASES, leave=False, disable=None)
        results = [result for name in names for result in CASES[name](effort)]
    rows = [
        [
            each.name,
            each.peer,
            each.unit,
            f"{each.value:.3g}",
            f"{each.peer_value:.3g}",
            f"{each.ratio:.3g}",
        ]
        for each in results
    ]
    return Outcome(
        {
            "results": [{**dataclasses.asdict(each), "ratio": each.ratio} for each in results],
            "machine": machine(),
            "version": __version__,
        },
        ", ".join(machine().values())
        + "\n\n"
        + table(["Work", "Peer", "Unit", "Ours", "Peer's", "Ratio"], rows, left=3),
    )
