# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw saved results of ber, per and compare together: a panel of BER, and one of packet loss.

Eb is the paper's, without preamble, header, pilots or prefix. The points of per, whose Eb counts
all the energy sent, are converted to it.
"""

from __future__ import annotations

import argparse
from pathlib import Path

from .. import __version__
from .options.files import check_writable
from .options.parsing import option, warn
from .output.outcome import Outcome
from .output.table import table
from .saved_curves import SavedCurve, read_curves, results_file

_HEADER = {"format": "chirpdft-plot", "format_version": 1}


def add_options(parser: argparse.ArgumentParser) -> None:
    what = "a --save file, the output of --json, or the folder that compare wrote"
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help=what)
    option(parser, "--plot", Path("curves.png"), "the picture: .png, .pdf or .svg", type=Path)
    parser.add_argument("--snr", action="store_true", help="draw against SNR, not Eb/N0")


def _measured(paths: list[Path]) -> dict[Path, list[SavedCurve]]:
    files = {}
    for path in paths:
        if curves := [curve for curve in read_curves(results_file(path)) if curve.points]:
            files[path] = curves
        else:
            warn(f"{str(path)!r} has no measured point")
    if not files:
        raise ValueError("there is nothing to draw")
    return files


def _short_names(paths: list[Path]) -> list[str]:
    """For a legend: as few folders before each name as tell all the files apart."""
    parts = [path.absolute().parts for path in paths]
    for depth in range(1, max(map(len, parts)) + 1):
        names = [str(Path(*each[-depth:])) for each in parts]
        if len(set(names)) == len(names):
            break
    return [name.encode(errors="replace").decode() for name in names]


def run(args: argparse.Namespace) -> Outcome:
    from .output import joint_plot  # Matplotlib is slow to import, and --help does not need it

    paths = list({results_file(path).resolve(): path for path in args.files}.values())
    check_writable({"plot": args.plot}, map(results_file, paths))
    files, level = _measured(paths), "snr_db" if args.snr else "ebn0_db"
    named = dict(zip(_short_names(list(files)), files.values(), strict=True))
    joint_plot.write(named, level, args.plot)

    curves = [
        {
            "file": str(path),
            "command": curve.command,
            "quantity": curve.quantity,
            "waveform": curve.waveform,
            "label": joint_plot.label(curve, level),
            "peak": curve.peak,
            "points": [point._asdict() for point in curve.points],
        }
        for path, found in files.items()
        for curve in found
    ]
    rows = [
        [
            name,
            found[0].command,
            *(str(sum(curve.quantity == each for curve in found)) for each in ("ber", "per")),
        ]
        for name, found in named.items()
    ]
    summary = table(["File", "From", "BER curves", "Loss curves"], rows, left=2)
    data = {**_HEADER, "version": __version__, "plot": str(args.plot), "curves": curves}
    return Outcome(data, f"{summary}\n\nWrote {args.plot}")
