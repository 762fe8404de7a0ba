# SPDX-License-Identifier: GPL-3.0-or-later
"""Run the real ping, iperf3 and curl over a link, and draw its SNR, MCS and goodput.

The ends are in two new network namespaces, joined only by pipes through `chirpdft channel`: the
reference channel of 500 km/h, slowed to suit --samp-rate.
"""

from __future__ import annotations

import argparse
import dataclasses
import shutil
import signal
import sys
from collections.abc import Iterator
from pathlib import Path

from .. import MCS, __version__
from .._checks import integer, number
from ..link import namespace, trials
from ..link.trials import Json, Setting
from .options.channel import describe_channel
from .options.files import check_writable
from .options.parsing import option, warn_ignored
from .options.quantities import BYTES, count, quantity, size
from .output import link_trials
from .output.outcome import Outcome

_DEFAULT_TRIALS = ["steady", "swing"]
_TRIALS = (*_DEFAULT_TRIALS, "fixed", "combining")
_PINGS = 200
#: A file that lasts well beyond the outage, for each sample a second.
_BYTES_PER_RATE = 2.2e6 / 1.92e6
_LONGEST_FETCH_S = 120
#: MCS 7 loses 10% of its bursts at 8.7 dB, so here it loses most.
_MARGINAL_MCS, _MARGINAL_SNR_DB = 7, 7.0


def add_options(parser: argparse.ArgumentParser) -> None:
    summary = (
        "steady: iperf3 and ping. swing: curl, at 0 to 25 dB with an outage. fixed: that again at "
        "each MCS that could beat it. combining: iperf3 at a marginal SNR, with it and without"
    )
    option(parser, "--trials", _DEFAULT_TRIALS, summary, choices=_TRIALS, nargs="+")
    option(parser, "--samp-rate", 1.92e6, "samples a second", type=quantity)
    snr = f"in dB, of steady and combining [20 and {_MARGINAL_SNR_DB:g}]"
    option(parser, "--snr", None, snr, type=quantity, dest="snr_db")
    mcs = f"of steady and combining [following the channel, and {_MARGINAL_MCS}]"
    option(parser, "--mcs", None, mcs, type=size)
    option(parser, "--duration", 12, "whole seconds of each iperf3", type=size)
    file_bytes = "of the file that curl fetches [2.2MB at 1.92Msps]"
    option(parser, "--file-bytes", None, file_bytes, type=size, unit=BYTES)
    option(parser, "--seed", 0, "of the fading and the noise", type=count)
    option(parser, "--plot", Path("link.png"), "the picture: .png, .pdf or .svg", type=Path)


def _check(args: argparse.Namespace) -> None:
    number("samp_rate", args.samp_rate, 1e5, 1e8)
    integer("duration", args.duration, 3, 3600)
    integer("seed", args.seed, 0, 2**32)
    if args.snr_db is not None:
        number("snr_db", args.snr_db, -5, 100)
    if args.mcs is not None:
        integer("mcs", args.mcs, 0, len(MCS) - 1)
    if args.file_bytes is not None:
        integer("file_bytes", args.file_bytes, 1, 1 << 27)
    if not {"steady", "combining"} & set(args.trials):
        warn_ignored(args, ("snr_db", "mcs", "duration"), "it is for steady and combining")
    if not {"swing", "fixed"} & set(args.trials):
        warn_ignored(args, ["file_bytes"], "it is for swing and fixed")
    check_writable({"plot": args.plot})
    if missing := [tool for tool in trials.TOOLS if not shutil.which(tool)]:
        packages = "iproute2 iputils-ping iperf3 curl util-linux"
        raise RuntimeError(f"found no {', '.join(missing)}: `sudo apt-get install {packages}`")
    if obstacle := namespace.obstacle():
        raise RuntimeError(f"{obstacle}: run it as root, on a system with TUN devices")


def _runs(args: argparse.Namespace, base: Setting) -> Iterator[Json]:
    def at(snr_db: float, mcs: int | None) -> Setting:
        snr_db = snr_db if args.snr_db is None else args.snr_db
        return dataclasses.replace(base, snr_db=snr_db, mcs=mcs if args.mcs is None else args.mcs)

    if "steady" in args.trials:
        steady = at(base.snr_db, None)
        result = trials.tcp(steady, args.duration, _PINGS)
        yield {"trial": "steady", "snr_db": steady.snr_db, **result}
    if {"swing", "fixed"} & set(args.trials):
        swing = dataclasses.replace(base, snr_db=trials.SWING_PEAK_DB, levels=trials.SWING)
        file_bytes = args.file_bytes or round(_BYTES_PER_RATE * base.samp_rate)
        adaptive = trials.fetch(swing, file_bytes, _LONGEST_FETCH_S)
        yield {"trial": "swing", **adaptive}
        if "fixed" in args.trials:
            yield from _fixed_runs(swing, file_bytes, adaptive["seconds"])
    if "combining" in args.trials:
        marginal = at(_MARGINAL_SNR_DB, _MARGINAL_MCS)
        for combining in (True, False):
            result = trials.tcp(dataclasses.replace(marginal, combining=combining), args.duration)
            yield {"trial": "combining", "snr_db": marginal.snr_db, **result}


def _fixed_runs(swing: Setting, file_bytes: int, seconds: float) -> Iterator[Json]:
    """Each MCS is given the `seconds` that the adaptive link took."""
    for mcs in range(len(MCS)):
        most = trials.most_bytes_in_swing(mcs, swing.samp_rate, seconds)
        if most < file_bytes:
            yield {"trial": "fixed", "mcs": mcs, "bytes": file_bytes, "bytes_at_most": round(most)}
        else:
            result = trials.fetch(dataclasses.replace(swing, mcs=mcs), file_bytes, seconds)
            yield {"trial": "fixed", **result}


def run(args: argparse.Namespace) -> Outcome:
    _check(args)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it cleans up
    base = Setting(args.samp_rate, 20, args.seed)
    title = f"{args.samp_rate / 1e6:g} Msps, {describe_channel(base.channel)}"
    runs = []
    with open(args.stdout if not args.json else 2, "w", 1, closefd=False) as progress:
        print(f"two network namespaces, joined at {title}", file=progress)
        for each in _runs(args, base):
            runs.append(each)
            print(link_trials.describe(each), file=progress)
    link_trials.draw(runs, title, args.plot)
    data = {
        "runs": runs,
        "samp_rate": args.samp_rate,
        "channel": base.channel,
        "seed": args.seed,
        "plot": str(args.plot),
        "version": __version__,
    }
    if failed := any(each["trial"] == "swing" and not each["intact"] for each in runs):
        print("chirpdft link-demo: the file did not arrive intact", file=sys.stderr)
    return Outcome(data, f"drawn in {args.plot}", int(failed))
