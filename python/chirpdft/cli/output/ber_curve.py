# SPDX-License-Identifier: GPL-3.0-or-later
"""BER curves, one for each waveform on the same link, as a table, a CSV file and a picture."""

from __future__ import annotations

import csv
import textwrap
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ... import __version__
from ...analysis import diversity_bound
from ...simulation import Sweep
from ..options.channel import describe_channel
from .table import table

_COLUMNS = ("ebn0_db", "bits", "bit_errors", "ber", "ci_low", "ci_high", "draws", "done")


def _title(sweeps: Sequence[Sweep]) -> str:
    link = sweeps[0].link
    wf = link.waveform
    parts = [
        *[wf.kind] * (len(sweeps) == 1),
        f"N={wf.fft_len}, SF={wf.sf}, {link.modulation}",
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
    return f"{', '.join(parts)}; seed {sweeps[0].seed}, version {__version__}"


def as_text(sweeps: Sequence[Sweep], by_snr: bool) -> str:
    by_user, several = sweeps[0].link.users > 1, len(sweeps) > 1
    rows = [
        [
            *[sweep.link.waveform.kind] * several,
            *([f"{sweep.snr_db(p):g}", f"{p.ebn0_db:.2f}"] if by_snr else [f"{p.ebn0_db:g}"]),
            f"{p.ber:.3e}" if p.bit_errors else f"< {p.ci_high:.1e}",
            f"{p.ci_low:.2e} to {p.ci_high:.2e}",
            *(f"{number:,}" for number in (p.bit_errors, p.bits, p.draws)),
            " ".join(f"{ber:.1e}" for ber in p.ber_by_user) * by_user,
            "" if p.done else "unfinished",
        ]
        for sweep in sweeps
        for p in sweep.points
    ]
    header = [
        *["Waveform"] * several,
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
    return f"{_title(sweeps)}\n\n{table(header, rows, left=int(several))}"


def flatten(values: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, dict):
            flat |= flatten(value, f"{prefix}{name}.")
        elif value is not None:
            flat[prefix + name] = value
    return flat


def write_rows(rows: Sequence[dict[str, Any]], path: Path) -> None:
    """As CSV, with a column for every key that any row has."""
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(name for row in rows for name in row)))
        writer.writeheader()
        writer.writerows(rows)


def write_csv(sweeps: Sequence[Sweep], path: Path, by_snr: bool) -> None:
    """A row a point. The parameters repeat on each, so that files can be joined."""
    write_rows([row for sweep in sweeps for row in _csv_rows(sweep, by_snr)], path)


def _csv_rows(sweep: Sweep, by_snr: bool) -> list[dict[str, Any]]:
    given = sweep.to_dict()["parameters"]
    fixed = {
        **flatten(given["link"]),
        **given["stopping"],
        "seed": sweep.seed,
        "version": __version__,
        "max_doppler": sweep.link.max_doppler,
    }
    return [
        {name: getattr(p, name) for name in _COLUMNS}
        | fixed
        | ({"snr_db": sweep.snr_db(p)} if by_snr else {})
        for p in sweep.points
    ]


def write_plot(sweeps: Sequence[Sweep], path: Path, by_snr: bool) -> None:
    from ... import plotting  # Matplotlib takes longer to import than many runs take

    figure, link = plotting.new_figure(7, 5), sweeps[0].link
    axes = figure.subplots()
    for sweep in sweeps:
        kind = sweep.link.waveform.kind
        name = plotting.TITLES[kind] if len(sweeps) > 1 else "Simulated, with 95% intervals"
        points = sorted((p for p in sweep.points if p.draws), key=lambda p: p.ebn0_db)
        plotting.ber_curve(axes, points, name, plotting.kind_style(kind))
    levels = [p.ebn0_db for sweep in sweeps for p in sweep.points if p.draws]
    if (
        levels
        and link.channel["model"] == "paper"
        and link.modulation in ("bpsk", "qpsk")
        and not link.powers_db
    ):
        fine, limits = np.linspace(min(levels), max(levels)), axes.get_ylim()
        axes.plot(
            fine,
            diversity_bound(fine, link.channel["paths"], link.antennas),
            label="Bound for any receiver",
            **plotting.BOUND,
        )
        axes.set_ylim(limits)
    if by_snr:
        shift = link.snr_over_ebn0_db
        to_snr_and_back = partial(np.add, shift), partial(np.add, -shift)
        top = axes.secondary_xaxis("top", functions=to_snr_and_back)
        top.set_xlabel("SNR (dB)")
    title = textwrap.fill(_title(sweeps) + "; with 95% intervals" * (len(sweeps) > 1), 75)
    plotting.finish_axes(axes, "Eb/N0 (dB)", "BER", title)
    plotting.save(figure, path)
