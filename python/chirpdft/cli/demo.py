# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a picture across a 500 km/h channel, with and without the chirp, over the same draws."""

from __future__ import annotations

import argparse
import io
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from numpy.typing import NDArray

from .. import Waveform, plotting
from ..analysis import diversity_bound
from ..loopback import Loopback
from .common import Outcome, count, option, output_folder, table

_KINDS = ("chirped", "dft-s-ofdm")
_EBN0_DB = (0, 4, 8, 12, 16)
_SHOWN_DB = 12
_REPEATS = 4

Picture = NDArray[np.uint8]


def add_options(parser: argparse.ArgumentParser) -> None:
    option(parser, "--out", "demo-output", "folder for the results", type=Path)
    option(parser, "--seed", 0, "of the channel and the noise", type=count)


def _test_card() -> Picture:
    """Widening rings: smooth, so that each wrong bit stands out."""
    y, x = np.mgrid[-1:1:240j, -1:1:240j]
    rings = 0.5 + 0.45 * np.cos(9 * (x**2 + y**2)) * np.exp(-0.6 * (x**2 + y**2))
    return colormaps["cividis"](rings, bytes=True)[..., :3]


def _send(kind: str, ebn0_db: float, seed: int, card: Picture) -> tuple[float, Picture]:
    sink = io.BytesIO()
    result = Loopback(Waveform(kind), ebn0_db, seed=seed).send(
        io.BytesIO(card.tobytes() * _REPEATS), sink
    )
    return result.ber, np.frombuffer(sink.getvalue(), np.uint8, card.size).reshape(card.shape)


def _draw(ber: dict[str, list[float]], pictures: dict[str, Picture], path: Path) -> None:
    figure = plotting.new_figure(12, 4.2)
    *frames, curves = figure.subplots(1, 3, width_ratios=[1, 1, 1.2])
    for axes, kind in zip(frames, _KINDS, strict=True):
        shown = ber[kind][_EBN0_DB.index(_SHOWN_DB)]
        axes.imshow(pictures[kind], interpolation="nearest")
        axes.set_title(f"{plotting.TITLES[kind]}, {_SHOWN_DB} dB: BER {shown:.1e}", fontsize=10)
        axes.set_axis_off()
        curves.semilogy(
            _EBN0_DB, ber[kind], label=plotting.TITLES[kind], **plotting.kind_style(kind)
        )
    fine = np.linspace(_EBN0_DB[0], _EBN0_DB[-1])
    curves.semilogy(fine, diversity_bound(fine), label="Bound for any receiver", **plotting.BOUND)
    plotting.finish_axes(curves, "Eb/N0 (dB)", "BER", "Uncoded QPSK, 3 paths, 500 km/h")
    plotting.save(figure, path)


def run(args: argparse.Namespace) -> Outcome:
    path = output_folder("out", args.out) / "demo.png"
    card = _test_card()
    runs = {kind: [_send(kind, db, args.seed, card) for db in _EBN0_DB] for kind in _KINDS}
    ber = {kind: [each[0] for each in runs[kind]] for kind in _KINDS}
    _draw(ber, {kind: runs[kind][_EBN0_DB.index(_SHOWN_DB)][1] for kind in _KINDS}, path)
    ber["bound"] = diversity_bound(_EBN0_DB).tolist()

    rows = [
        [f"{db} dB", *(f"{column[i]:.2e}" for column in ber.values())]
        for i, db in enumerate(_EBN0_DB)
    ]
    text = (
        f"Bit error rate of {card.size * _REPEATS:,} bytes through a flowgraph, uncoded QPSK, with "
        "3 paths at 500 km/h.\nBoth waveforms carry 0.5 bit a sample and meet the same draws.\n\n"
        + table(["Eb/N0", *(plotting.TITLES[kind] for kind in _KINDS), "Bound"], rows)
        + f"\n\nPicture: {path}"
    )
    return Outcome({"ebn0_db": _EBN0_DB, "ber": ber, "picture": str(path)}, text)
