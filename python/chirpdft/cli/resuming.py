# SPDX-License-Identifier: GPL-3.0-or-later
"""How `ber` and `per` run a simulation: with a progress bar, and a file to go on from."""

from __future__ import annotations

import argparse
import contextlib
import hashlib
import json
import os
import warnings
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..simulation.resumable import Resumable
from .options.files import check_writable
from .options.parsing import option
from .options.workers import add_worker_options, open_workers


def add_run_options(parser: Any, plot: str) -> None:
    """Where it runs, and the files that it writes. `plot` says what --plot draws."""
    add_worker_options(parser)
    option(parser, "--save", None, "JSON file to keep current, and to resume from", type=Path)
    option(parser, "--csv", None, "file for the table", type=Path)
    option(parser, "--plot", None, f"picture of {plot}: .png, .pdf or .svg", type=Path)


def scratch_file(command: str, identity: Any) -> Path | None:
    """Where a run without --save keeps its work until it is done."""
    name = hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:16]
    folder = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "chirpdft"
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if os.access(folder, os.W_OK):
        return folder / f"{command}-{name}.json"
    warnings.warn(f"cannot write in {folder}: give --save to be able to resume", stacklevel=1)
    return None


def run_sweep(
    sweep: Resumable[Any], args: argparse.Namespace, save: Path | None
) -> tuple[int, str]:
    """`save` is --save or the scratch file. Returns the exit status, and a note for the table."""
    check_writable(
        {name: path for name in ("save", "csv", "plot") if (path := getattr(args, name))}
    )
    if save and save.exists():
        try:
            sweep.resume(save)
        except ValueError as error:
            raise ValueError(f"save {str(save)!r}: {error}") from None

    status, note = 0, ""
    bar_format = "{l_bar}{bar}| {elapsed}<{remaining}"
    with (
        open_workers(args) as workers,
        tqdm(
            total=1, initial=sweep.fraction_done, bar_format=bar_format, leave=False, disable=None
        ) as bar,
    ):

        def show(running: Resumable[Any]) -> None:
            if not bar.disable:
                bar.n = running.fraction_done
                bar.update(0)

        try:
            sweep.run(workers, save, show)
        except KeyboardInterrupt:
            status, note = 130, "\nInterrupted. The same command goes on from here." * bool(save)
        except RuntimeError as error:
            if not save:
                raise
            raise RuntimeError(f"{error}. The same command goes on from here.") from None
    if save and not args.save and not status:
        save.unlink(missing_ok=True)
    return status, note
