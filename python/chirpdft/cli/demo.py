# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a picture across a 500 km/h channel: uncoded, with and without the chirp over the same
draws; then through the packet modem, which is told neither the timing nor the channel.
"""

from __future__ import annotations

import argparse
import io
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps, image
from numpy.typing import NDArray

from .. import Channel, Waveform, modem, plotting
from ..analysis import diversity_bound
from ..emulator import Draw
from ..loopback import Loopback
from ..units import SAMP_RATE
from .options.files import output_folder
from .options.parsing import option
from .options.quantities import count
from .output.outcome import Outcome
from .output.table import table

_KINDS = ("chirped", "dft-s-ofdm")
_EBN0_DB = (0, 4, 8, 12, 16)
_SHOWN_DB = 12
_REPEATS = 4
_MODEM_DB = 25
_PACKET_BYTES = 256
_MCS = 4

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


def _send_by_modem(data: bytes, seed: int) -> tuple[bytes, dict[str, Any]]:
    """Pieces go to their places by sequence number. Each burst is sent once."""
    pieces = [data[first : first + _PACKET_BYTES] for first in range(0, len(data), _PACKET_BYTES)]
    bursts = modem.transmit(pieces, mcs=_MCS)
    rng, channel = np.random.default_rng(seed), {"samp_rate": SAMP_RATE, "samples_per_chip": 2}
    samples = np.concatenate(
        [Draw.random(rng, channel, 100e3, 25).apply(burst) for burst in bursts]
    )
    variance = np.vdot(bursts[0], bursts[0]).real / (8 * _PACKET_BYTES) / 10 ** (_MODEM_DB / 10)
    heard = modem.receive(Channel("awgn", noise_var=variance, seed=seed).apply(samples))
    arrived = bytearray(len(data))
    for meta, payload in heard.packets:
        first = meta["sequence"] * _PACKET_BYTES
        arrived[first : first + len(payload)] = payload
    counts = {
        "packets": len(pieces),
        "packets_ok": len(heard.packets),
        "identical": arrived == data,
    }
    return bytes(arrived), {"ebn0_db": _MODEM_DB, "mcs": _MCS, "bytes": len(data), **counts}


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
    ber["bound"] = list(map(float, diversity_bound(_EBN0_DB)))

    sent, received = path.with_name("sent.png"), path.with_name("received.png")
    image.imsave(sent, card)
    arrived, link = _send_by_modem(sent.read_bytes(), args.seed)
    received.write_bytes(arrived)

    rows = [
        [f"{db} dB", *(f"{column[i]:.2e}" for column in ber.values())]
        for i, db in enumerate(_EBN0_DB)
    ]
    text = (
        f"Bit error rate of {card.size * _REPEATS:,} bytes through a flowgraph, uncoded QPSK, with "
        "3 paths at 500 km/h.\nBoth waveforms carry 0.5 bit a sample and meet the same draws.\n\n"
        + table(["Eb/N0", *(plotting.TITLES[kind] for kind in _KINDS), "Bound"], rows)
        + f"\n\nPicture: {path}\n\n"
        f"The packet modem on that channel at {_MODEM_DB} dB and MCS {_MCS}, with unknown timing, "
        "up to\n100 kHz "
        f"of frequency offset and 25 ppm of clock offset: {link['packets_ok']} of "
        f"{link['packets']} packets arrived.\n{received} "
        + (f"equals {sent}, byte for byte" if link["identical"] else f"DIFFERS from {sent}")
        + f" ({link['bytes']:,} bytes)."
    )
    data = {"ebn0_db": _EBN0_DB, "ber": ber, "picture": str(path), "modem": link}
    return Outcome(data, text, status=0 if link["identical"] else 1)
