# SPDX-License-Identifier: GPL-3.0-or-later
"""Why a reception went wrong, and what to try. docs/tx-rx.md has the longer table."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from ..receiving.sample_meter import SampleMeter
from ..receiving.tracker import Tracker
from . import interference
from .examination import examine
from .interference import Interference

_LOUD_DBFS = -45
_STANDS_OUT = 4
_CLIPPED_SHARE = 1e-4

_ADVICE = {
    "radio_failed": "{failure}",
    "no_samples": "the source gave no samples: check the file, the pipe or the radio's connection",
    "no_energy": "no energy above the noise: check that tx is running, then --freq, --antenna and "
    "the cable, then raise --gain at either end",
    "no_preamble": "there is energy but no preamble: give both ends the same --freq, --samp-rate, "
    "--fft-len and --samples-per-chip; if they agree, this is noise, Wi-Fi or another system",
    "bad_headers": "preambles but no good header: give both ends the same --cp-len and "
    "--chirp-rate, and for frame version 1 --sf and --pilot-spacing; if they agree, the signal is "
    "too weak",
    "other_user": "the bursts are another user's: give --users, above tx's --user; 16 takes all",
    "mirrored": "the signal is ours, but its spectrum is mirrored, as when I and Q are swapped: "
    "{swap} --swap-iq",
    "foreign_signal": "there is a signal, but none of our preambles in it: it is another system's, "
    "such as Wi-Fi, so check that tx is running and try a quieter --freq; or it is ours but far "
    "too weak, or at another --samp-rate, --fft-len or --samples-per-chip",
    "unexamined": "no good header: when the run ends, or at Ctrl-C, the signal is examined",
    "bad_payloads": "good headers but no good payload: raise --gain, or send with {slower}; "
    "on a fast channel raise --max-doppler",
    "cpu_too_slow": "the CPU cannot keep up: {dropped:,} bursts were dropped, {hurried:,} got "
    "fewer passes and {unsearched:,} samples were not searched. Raise --threads or --max-delay, "
    "send with a lower --mcs or --samp-rate or a longer --gap, or --record and decode later",
    "foreign_packets": "good packets, but not from this version of `chirpdft tx`",
    "file_too_large": "the file on the air has {refused_file_bytes:,} bytes: raise --max-bytes",
    "no_file": "a test was heard, but no file for --output: give tx a FILE, or leave out --output",
}
#: The stages at which a signal at another rate fails.
_RATE_MATTERS = ("no_preamble", "foreign_signal", "bad_headers")
#: The stages at which a neighbour can make it fail.
_NEIGHBOURS_MATTER = (*_RATE_MATTERS, "bad_payloads")


@dataclasses.dataclass(frozen=True)
class Setup:
    """What the advice must know of how the samples were taken."""

    swap_iq: bool = False
    #: The rate of a recording that was resampled, though nothing said what the modem's rate was.
    resampled_from: float | None = None
    users: int = 1


def _has_energy(meter: SampleMeter) -> bool:
    """A radio's noise has no known level, so a weak signal shows only by its shape."""
    if (level := meter.loudest_dbfs) is None:
        return False
    # Without the edges, where the radio's filter falls, or its DC offset.
    spectrum = np.delete(meter.spectrum(64), [31, 32, 33])[6:-6]
    return level > _LOUD_DBFS or bool(spectrum.max() > _STANDS_OUT * spectrum.min())


def _failed_stage(report: dict[str, Any], tracker: Tracker, final: bool) -> str | None:
    followed = report["packets_ok"] > report["other_packets"]
    if report["failure"]:
        return "radio_failed"
    if report["file"] or (followed and not tracker.wants_file):
        return None
    if report["refused_file_bytes"]:
        return "file_too_large"
    if report["packets_ok"]:
        return "no_file" if followed else "foreign_packets"
    if report["dropped"] or report["unsearched"]:
        return "cpu_too_slow"
    if report["header_ok"]:
        return "bad_payloads"
    if not tracker.meter.samples:
        return "no_samples"
    if final:  # it takes too long for a status that is redrawn
        findings = examine(tracker.excerpts.joined(), tracker.numerology)
        if findings.other_user:
            return "other_user"
        if findings.mirrored:
            return "mirrored"
        if findings.preamble:
            return "bad_headers"
        if report["detected"]:
            return "foreign_signal"
    elif report["detected"]:
        return "unexamined"
    return "no_preamble" if _has_energy(tracker.meter) else "no_energy"


def _lost_packets(report: dict[str, Any]) -> bool:
    """Other than by choice, for want of CPU."""
    if report["dropped"] or report["unsearched"]:
        return report["header_ok"] - report["dropped"] > report["packets_ok"]
    return report["header_ok"] > report["packets_ok"] or any(
        (each["test"] and each["test"]["packets_lost"])
        or (each["file"] and each["file"]["missing"])
        for each in report["users"]
    )


def _neighbours(report: dict[str, Any], tracker: Tracker, setup: Setup) -> Interference:
    found = interference.in_bursts(tracker.removed_from_failed.report())
    samples = tracker.excerpts.joined(brief=True)
    if not report["packets_ok"]:
        found = interference.in_samples(samples, tracker.numerology, found)
    elif not found and report["header_ok"] == report["packets_ok"]:  # the lost were not detected
        found = interference.in_bursts(report["removed"])
    if not report["header_ok"]:  # the examination has looked for other users
        return found
    others = interference.users_beyond(samples, tracker.numerology, setup.users)
    return dataclasses.replace(found, other_users=others)


def _slower(modes: list[dict[str, Any]]) -> str:
    """What to send instead of the mode heard most."""
    row = modes[0]["mcs"] if modes else None
    if row == 0:
        return "fewer --packet-bytes"
    return "--mcs 0, the slowest mode" if row is None else f"an --mcs below {row}"


def _advice(stage: str, report: dict[str, Any], meter: SampleMeter, setup: Setup) -> str:
    swap = "leave out" if setup.swap_iq else "give"
    advice = _ADVICE[stage].format(**report, swap=swap, slower=_slower(report["modes"]))
    if setup.resampled_from and stage in _RATE_MATTERS:
        own, taken = (f"{rate / 1e6:.9g}" for rate in (setup.resampled_from, meter.samp_rate))
        return (
            f"the recording's rate is {own} Msps, but the modem was taken to run at {taken}: if it "
            f"ran at the recording's, give --samp-rate {own}M. Otherwise, {advice}"
        )
    return advice


def _warnings(report: dict[str, Any], stage: str | None) -> list[str]:
    warnings = []
    if (
        share := report["clipped_samples"] / max(1, report["antennas"] * report["samples"])
    ) > _CLIPPED_SHARE:
        warnings.append(
            f"the receiver is clipping, in {share:.2%} of its samples: lower --gain, or attenuate"
        )
    if stage != "cpu_too_slow" and (report["hurried"] or report["dropped"] or report["unsearched"]):
        warnings.append(_ADVICE["cpu_too_slow"].format(**report))
    missing = report["samples_lost_by_clock"] or 0
    if report["overflows"]:
        counted = (report["samples_lost"] or 0) - missing
        touched = f"{report['lost_to_overflows'] or 0:,}"
        dropped = f"{counted:,}" if counted else "uncounted"
        warnings.append(
            f"overflows: {report['overflows']:,}, which dropped {dropped} samples "
            f"and touched {touched} of the lost bursts: this computer fell "
            "behind, so lower --samp-rate at both ends, or free it of other work"
        )
    if missing:
        share = missing / (report["samples"] + report["samples_lost"])
        warnings.append(
            f"the radio is about {missing:,} samples ({share:.1%}) behind this computer's clock, "
            "so it has likely dropped samples that it did not report: lower --samp-rate at both "
            "ends, or free this computer and its link of other work"
        )
    if report["mode"] and report["other_packets"]:
        warnings.append(f"packets of another file or sender, ignored: {report['other_packets']:,}")
    for each in report["users"]:
        whose = f"user {each['user']}: " * (len(report["users"]) > 1)
        if each["file"] and each["file"]["crc_ok"] is False:
            warnings.append(
                f"{whose}every piece arrived, but the file's CRC is wrong: send it again"
            )
        if whose and each["refused_file_bytes"] and not each["file"]:
            warnings.append(whose + _ADVICE["file_too_large"].format(**each))
    return warnings


def diagnose(report: dict[str, Any], tracker: Tracker, setup: Setup, final: bool) -> dict[str, Any]:
    """`diagnosis` is the stage that failed if what was wanted did not come, and otherwise None."""
    stage = _failed_stage(report, tracker, final)
    advice = stage and _advice(stage, report, tracker.meter, setup)
    warnings = _warnings(report, stage) + tracker.destinations.warnings
    found = Interference()
    if final and (stage in _NEIGHBOURS_MATTER if stage else _lost_packets(report)):
        found = _neighbours(report, tracker, setup)
    if found and stage:
        stage, advice = "interference", f"{found.advice()}. Otherwise, {advice}"
    elif found:
        warnings.append(f"packets were lost beside {found.advice()}")
    return {
        "diagnosis": stage,
        "advice": advice,
        "warnings": warnings,
        "interference": dataclasses.asdict(found) if found else None,
    }
