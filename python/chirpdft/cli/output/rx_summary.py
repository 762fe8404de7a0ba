# SPDX-License-Identifier: GPL-3.0-or-later
"""A reception's report for people, while it runs and at its end."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...transfer import mode
from ..options.radio import describe

_RANGES_SHOWN, _MODES_SHOWN, _CARRIERS_SHOWN = 8, 4, 3


def _file_rows(file: dict[str, Any], final: bool) -> Iterator[tuple[str, str]]:
    pieces = f"{file['pieces_ok']:,} of {file['pieces']:,} pieces"
    yield "file", f"{file['bytes']:,} bytes, {pieces}" + ", CRC good" * bool(file["crc_ok"])
    if final and file["missing"]:
        ranges = ", ".join(f"{start}-{stop - 1}" for start, stop in file["missing"][:_RANGES_SHOWN])
        more = len(file["missing"]) - _RANGES_SHOWN
        rest = f", and {more:,} more ranges (--json lists all)" if more > 0 else ""
        yield "missing", f"{file['missing_bytes']:,} bytes, left as zeros: {ranges}{rest}"


def _test_rows(test: dict[str, Any], cut_short: bool) -> Iterator[tuple[str, str]]:
    lost = f"{test['packets_failed']:,} failed and {test['bursts_missed']:,} missed"
    yield (
        "PER",
        f"{test['per']:.3%}: {lost} of {test['packets']:,}"
        + ", until the radio failed" * cut_short,
    )
    yield "BER", f"{test['raw_ber']:.2e} before decoding, {test['ber']:.2e} after"


def _mode_rows(modes: list[dict[str, Any]]) -> Iterator[tuple[str, str]]:
    for each in modes[:_MODES_SHOWN]:
        counts = f" ({each['packets_ok']:,} of {each['header_ok']:,} good)"
        yield "mode", mode.describe(each) + counts * (len(modes) > 1)
    if len(modes) > _MODES_SHOWN:
        yield "mode", f"and {len(modes) - _MODES_SHOWN:,} more (--json lists all)"


def _removed_rows(removed: dict[str, Any], shed: int) -> Iterator[tuple[str, str]]:
    for each in removed["carriers"][:_CARRIERS_SHOWN]:
        where = f"{each['freq'] / 1e3:+z,.0f} kHz, {each['share']:.1%} of the band"
        yield "removed", f"a carrier at {where}, from {each['bursts']:,} of the bursts"
    if (more := len(removed["carriers"]) - _CARRIERS_SHOWN) > 0:
        yield "removed", f"and {more} more (--json lists them)"
    if removed["blanked_bursts"]:
        pulses = "pulses, {blanked_share:.1%} of the chips, from {blanked_bursts:,} of the bursts"
        yield "removed", pulses.format(**removed)
    if removed["overlapping_bursts"]:
        yield "overlaps", f"{removed['overlapping_bursts']:,} of the bursts overlapped another"
    if shed:
        yield "shed", f"{shed:,} preambles and bursts, to keep the work bounded"


def _sender_rows(report: dict[str, Any], final: bool, cut_short: bool) -> Iterator[tuple[str, str]]:
    if report["snr_db"] is not None:
        link = "SNR {snr_db:.1f} dB, EVM {evm:.1%}, offset {freq_offset:+z,.0f} Hz, "
        yield "link", (link + "Doppler spread {doppler_spread:,.0f} Hz").format(**report)
    if report["file"]:
        yield from _file_rows(report["file"], final)
    if report["test"]:
        yield from _test_rows(report["test"], cut_short)
    if report["goodput"] is not None:
        yield "goodput", f"{report['goodput'] / 1e3:,.1f} kbit/s"


def _rows(report: dict[str, Any], final: bool) -> Iterator[tuple[str, str]]:
    if report["radio"]:
        yield "radio", describe(report["radio"])
    levels = report["antenna_levels_dbfs"]
    level = " / ".join("silent" if each is None else f"{each:.1f} dBFS" for each in levels)
    level += f" on {len(levels)} antennas" * (len(levels) > 1)
    early = final and report["ended_by"] in ("timeout", "interrupt", "failure")
    yield (
        "signal",
        f"{report['seconds']:.3f} s, {level}" + f", ended by {report['ended_by']}" * early,
    )
    counts = "{detected:,} detected, {header_ok:,} good headers, {packets_ok:,} good packets"
    if report["hurried"] or report["dropped"]:
        counts += "; {hurried:,} hurried, {dropped:,} dropped"
    yield "bursts", counts.format(**report)
    yield from _mode_rows(report["modes"])
    yield from _removed_rows(report["removed"], report["shed"])
    for each in report["users"]:
        if len(report["users"]) > 1:
            counts = "{header_ok:,} good headers, {packets_ok:,} good packets".format(**each)
            yield f"user {each['user']}", counts + f", to {each['output']}" * bool(each["output"])
        rows = _sender_rows(each, final, bool(report["failure"]))
        yield from ((" " * (len(report["users"]) > 1) + name, text) for name, text in rows)
    for warning in report["warnings"]:
        yield "warning", warning
    if report["advice"]:
        yield "failed" if final else "so far", report["advice"]


def summary(report: dict[str, Any], final: bool) -> str:
    return "\n".join(f"{name:<9}{text}" for name, text in _rows(report, final))
