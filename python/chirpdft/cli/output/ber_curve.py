# SPDX-License-Identifier: GPL-3.0-or-later
"""A BER curve as a table, a CSV file and a picture."""

from __future__ import annotations

import csv
import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from ... import __version__
from ...analysis import diversity_bound
from ...simulation import Link, Sweep
from ..options.channel import describe_channel
from .table import table

_COLUMNS = ("ebn0_db", "bits", "bit_errors", "ber", "ci_low", "ci_high", "draws", "done")


def _describe(link: Link) -> str:
    wf = link.waveform
    parts = [
        f"{wf.kind}, N={wf.fft_len}, SF={wf.sf}, {link.modulation}",
        f"{link.bits_per_user * link.users / wf.fft_len:g} bit/sample",
        f"channel {describe_channel(link.channel)}",
        link.detector,
        *(
            f"{number} {name}"
            for name, number in (("users", link.users), ("antennas", link.antennas))
            if number > 1
        ),
        *([f"amplifier {link.amplifier['model']}"] if link.amplifier else []),
    ]
    return ", ".join(parts)


def as_text(sweep: Sweep, by_snr: bool) -> str:
    by_user = sweep.link.users > 1
    rows = [
        [
            *([f"{sweep.snr_db(p):g}", f"{p.ebn0_db:.2f}"] if by_snr else [f"{p.ebn0_db:g}"]),
            f"{p.ber:.3e}" if p.bit_errors else f"< {p.ci_high:.1e}",
            f"{p.ci_low:.2e} to {p.ci_high:.2e}",
            *(f"{number:,}" for number in (p.bit_errors, p.bits, p.draws)),
            " ".join(f"{ber:.1e}" for ber in p.ber_by_user) * by_user,
            "" if p.done else "unfinished",
        ]
        for p in sweep.points
    ]
    header = [
        *["SNR (dB)"] * by_snr,
        "Eb/N0 (dB)",
        "BER",
        "95% interval",
        "Errors",
        "Bits",
        "Draws",
        "By user" * by_user,
        "",
    ]
    title = f"{_describe(sweep.link)}; seed {sweep.seed}, version {__version__}"
    return f"{title}\n\n{table(header, rows)}"


def flatten(values: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, dict):
            flat |= flatten(value, f"{prefix}{name}.")
        elif value is not None:
            flat[prefix + name] = value
    return flat


def write_csv(sweep: Sweep, path: Path, by_snr: bool) -> None:
    """A row a point. The parameters repeat on each, so that files can be joined."""
    given = sweep.to_dict()["parameters"]
    fixed = {
        **flatten(given["link"]),
        **given["stopping"],
        "seed": sweep.seed,
        "version": __version__,
        "max_doppler": sweep.link.max_doppler,
    }
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*_COLUMNS, *fixed, *["snr_db"] * by_snr])
        writer.writerows(
            [*(getattr(p, name) for name in _COLUMNS), *fixed.values(), *[sweep.snr_db(p)] * by_snr]
            for p in sweep.points
        )


def write_plot(sweep: Sweep, path: Path, by_snr: bool) -> None:
    from ... import plotting  # Matplotlib takes longer to import than many runs take

    figure, link = plotting.new_figure(7, 5), sweep.link
    axes = figure.subplots()
    points = sorted((p for p in sweep.points if p.draws), key=lambda p: p.ebn0_db)
    plotting.ber_curve(
        axes, points, "Simulated, with 95% intervals", plotting.kind_style(link.waveform.kind)
    )
    if (
        points
        and link.channel["model"] == "paper"
        and link.modulation in ("bpsk", "qpsk")
        and not link.powers_db
    ):
        fine, limits = np.linspace(points[0].ebn0_db, points[-1].ebn0_db), axes.get_ylim()
        axes.plot(
            fine,
            diversity_bound(fine, link.channel["paths"], link.antennas),
            label="Bound for any receiver",
            **plotting.BOUND,
        )
        axes.set_ylim(limits)
    if by_snr:
        shift = link.snr_over_ebn0_db
        top = axes.secondary_xaxis("top", functions=(lambda x: x + shift, lambda x: x - shift))
        top.set_xlabel("SNR (dB)")
    title = textwrap.fill(f"{_describe(link)}; seed {sweep.seed}, version {__version__}", 75)
    plotting.finish_axes(axes, "Eb/N0 (dB)", "BER", title)
    plotting.save(figure, path)
