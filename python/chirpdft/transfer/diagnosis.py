# SPDX-License-Identifier: GPL-3.0-or-later
"""Why a reception went wrong, and what to try. docs/radios.md has the longer table."""

from __future__ import annotations

from typing import Any

import numpy as np

from .heard import Signal

_LOUD_DBFS = -45
_STANDS_OUT = 4
_CLIPPED_SHARE = 1e-4

_ADVICE = {
    "no_samples": "the source gave no samples: check the file, the pipe or the radio's connection",
    "no_energy": "no energy above the noise: check that tx is running, then --freq, --antenna and "
    "the cable, then raise --gain at either end",
    "no_preamble": "there is energy but no preamble: give both ends the same --freq, --samp-rate, "
    "--fft-len and --samples-per-chip; if they agree, this is noise or another signal",
    "bad_headers": "preambles but no good header: give both ends the same --sf, --cp-len, "
    "--pilot-spacing and --chirp-rate; if they agree, the signal is too weak",
    "bad_payloads": "good headers but no good payload: raise --gain, or send with --modulation "
    "qpsk --coding 1/2 and fewer --packet-bytes; on a fast channel raise --max-doppler",
    "foreign_packets": "good packets, but not from this version of `chirpdft tx`",
    "file_too_large": "the file on the air has {refused_file_bytes:,} bytes: raise --max-bytes",
}


def _has_energy(signal: Signal) -> bool:
    """A radio's noise has no known level, so a weak signal shows only by its shape."""
    if (level := signal.loudest_dbfs) is None:
        return False
    # Without the edges, where the radio's filter falls, or its DC offset.
    spectrum = np.delete(signal.spectrum(64), [31, 32, 33])[6:-6]
    return level > _LOUD_DBFS or bool(spectrum.max() > _STANDS_OUT * spectrum.min())


def _failed_stage(report: dict[str, Any], signal: Signal) -> str | None:
    if report["packets_ok"] > report["other_packets"]:
        return None
    if report["packets_ok"]:
        return "file_too_large" if report["refused_file_bytes"] else "foreign_packets"
    if report["header_ok"]:
        return "bad_payloads"
    if report["detected"]:
        return "bad_headers"
    if not signal.samples:
        return "no_samples"
    return "no_preamble" if _has_energy(signal) else "no_energy"


def _warnings(report: dict[str, Any]) -> list[str]:
    warnings = []
    if (share := report["clipped_samples"] / max(1, report["samples"])) > _CLIPPED_SHARE:
        warnings.append(
            f"the receiver is clipping, in {share:.2%} of its samples: lower --gain, or attenuate"
        )
    if report["overflows"]:
        dropped = f"{report['samples_lost']:,}" if report["samples_lost"] else "uncounted"
        warnings.append(
            f"overflows: {report['overflows']:,}, which dropped {dropped} samples "
            f"and touched {report['lost_to_overflows']:,} of the lost bursts: this computer fell "
            "behind, so lower --samp-rate at both ends, or free it of other work"
        )
    if report["mode"] and report["other_packets"]:
        warnings.append(f"packets of another file or sender, ignored: {report['other_packets']:,}")
    if report["file"] and report["file"]["crc_ok"] is False:
        warnings.append("every piece arrived, but the file's CRC is wrong: send it again")
    return warnings


def diagnose(report: dict[str, Any], signal: Signal) -> dict[str, Any]:
    """`diagnosis` is the stage that failed if nothing was received, and otherwise None."""
    stage = _failed_stage(report, signal)
    advice = stage and _ADVICE[stage].format(**report)
    return {"diagnosis": stage, "advice": advice, "warnings": _warnings(report)}
