# SPDX-License-Identifier: GPL-3.0-or-later
"""Reproduce the paper: its table and figures as PNG and CSV, and a report that tests its claims."""

from __future__ import annotations

import argparse
import time
from pathlib import Path
from typing import Any

from tqdm import tqdm

from .. import __version__
from ..paper import claims, figures, report, settings
from ..paper.experiments import Experiments
from ..paper.verdict import QUICK_NOTE, Check
from ..simulation import Workers
from .options.files import check_writable, output_folder
from .options.parsing import option
from .options.quantities import count
from .options.workers import add_worker_options, open_workers
from .output.outcome import Outcome
from .output.table import table


def add_options(parser: argparse.ArgumentParser) -> None:
    option(parser, "--out", "paper-output", "folder for the results", type=Path)
    parser.add_argument(
        "--quick", action="store_true", help="seconds, not minutes; less is decided"
    )
    option(parser, "--seed", 0, "of all that is random", type=count)
    add_worker_options(parser)


def _plain(check: Check) -> dict[str, Any]:
    return {name: getattr(check, name) for name in ("what", "measured", "rule", "passed")}


def run(args: argparse.Namespace) -> Outcome:
    started = time.monotonic()
    with open_workers(args) as workers:
        plan = Experiments(
            settings.QUICK if args.quick else settings.FULL, args.seed, workers
        ).plan()
        folder = output_folder("out", args.out)
        page = folder / "report.html"
        sheets = {name: folder / f"{name}.csv" for name in plan}
        pictures = {name: folder / f"{name}.png" for name in figures.FIGURES}
        for path in (page, *sheets.values(), *pictures.values()):
            check_writable({"out": path})
        page.unlink(missing_ok=True)  # or an interrupted run would leave it beside newer data

        # Local workers draw while the next table is measured. A cluster's cannot reach the folder.
        local = workers if args.scheduler is None else Workers(1)
        results, drawings = {}, []
        for name in (bar := tqdm(plan, unit="table", leave=False, disable=None)):
            bar.set_description(name)
            results[name] = plan[name]()
            results[name].write(sheets[name])
            if name in pictures:
                drawings.append(local.submit(figures.draw, name, results[name], pictures[name]))
        for drawing in drawings:
            drawing.result()

    decided = claims.decide(results)
    about = f"{'Quick' if args.quick else 'Full'} run, seed {args.seed}, version {__version__}."
    shown = {name: (figures.FIGURES[name][0], path.read_bytes()) for name, path in pictures.items()}
    page.write_text(report.render(decided, shown, about, args.quick), encoding="utf-8")

    rows = [[claim.verdict.value, claim.summary] for claim in decided.values()]
    data = {
        "report": str(page),
        "quick": args.quick,
        "seed": args.seed,
        "version": __version__,
        "seconds": time.monotonic() - started,
        "claims": {
            name: {
                "statement": claim.statement,
                "verdict": claim.verdict.value,
                "checks": [_plain(check) for check in claim.checks],
                "wider": [_plain(check) for check in claim.wider],
                "holds_if": claim.holds_if,
            }
            for name, claim in decided.items()
        },
    }
    text = [table(["Verdict", "Claim"], rows, left=2), f"{about} Report: {page}"]
    if args.quick:
        text.insert(1, QUICK_NOTE)
    return Outcome(data, "\n\n".join(text))
