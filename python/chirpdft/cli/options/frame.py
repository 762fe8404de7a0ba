# SPDX-License-Identifier: GPL-3.0-or-later
"""Options for the frame that a sender builds: its version, mode, waveform and user."""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from typing import Any

from ... import KINDS, MCS
from ..._checks import integer
from ...modem import Frame
from .kinds import add_kinds_option
from .modem import PILOT_SPACING, add_payload_options, read_numerology
from .parsing import option, warn_ignored
from .quantities import size

#: The dests that `add_frame_options` adds.
FRAME_OPTIONS = ("packet_bytes", "modulation", "coding", "mcs", "kind", "user", "frame_version")


def mcs_rows(text: str) -> list[int]:
    """3, 0,4,8, 2:5, 0:2:14 or all. A range includes its end."""
    if text.casefold() == "all":
        return list(range(len(MCS)))
    rows: set[int] = set()
    for part in text.split(","):
        numbers = [int(each) if each.isdecimal() else -1 for each in part.split(":")]
        first, step, last = numbers[0], numbers[1] if len(numbers) == 3 else 1, numbers[-1]
        if len(numbers) > 3 or step < 1 or not 0 <= first <= last < len(MCS):
            raise argparse.ArgumentTypeError(
                f"{part!r} is not a row from 0 to {len(MCS) - 1}, first:last, "
                "first:step:last or all"
            )
        rows.update(range(first, last + 1, step))
    return sorted(rows)


def add_frame_options(parser: Any, packet_bytes: str, *, several: bool = False) -> None:
    """Adds `FRAME_OPTIONS` to a parser or a group. `packet_bytes` is the help of --packet-bytes.

    With `several`, --mcs and --waveform take lists. The command adds the numerology, with --sf.
    """
    add_payload_options(parser, packet_bytes)
    rows = f"0 to {len(MCS) - 1}, slowest first: sets --sf, --modulation and --coding"
    if several:
        option(parser, "--mcs", None, f"{rows}; as 3,5 or 3:8 or all", type=mcs_rows)
        add_kinds_option(parser, None, "of the payload, a curve for each [chirped]")
    else:
        option(parser, "--mcs", None, rows, type=size)
        option(parser, "--waveform", None, "of the payload [chirped]", choices=KINDS, dest="kind")
    option(parser, "--user", None, "0 to 15: chooses the pilots and the comb [0]", type=size)
    version = "1 or 2 [1; 2 with --mcs, --waveform, --user, an LDPC code or 256qam]"
    option(parser, "--frame-version", None, version, type=size)


def read_frames(args: argparse.Namespace) -> list[dict[str, Any]]:
    """Checked keywords of `packet_tx`, numerology included, for each kind and row of --mcs.

    `mcs`, `kind`, `user` and `frame_version` are there only if given. `dft_len`, `modulation` and
    `coding` are always there, and say what is sent. Warns of options that the frame ignores.
    """
    if args.mcs is not None:
        warn_ignored(args, ("sf", "modulation", "coding"), "--mcs sets it")
    frames = [_frame(args, kind, row) for kind in _listed(args.kind) for row in _listed(args.mcs)]
    if frame_version(frames[0]) > 1:
        warn_ignored(args, ["pilot_spacing"], "it is for frame version 1")
        # The receiver is given the same numerology, and refuses a spacing that does not suit it.
        frames = [frame | {"pilot_spacing": PILOT_SPACING} for frame in frames]
    return frames


def read_frame(args: argparse.Namespace) -> dict[str, Any]:
    """As `read_frames`, where --mcs and --waveform take one value."""
    (frame,) = read_frames(args)
    return frame


def frame_version(frame: Mapping[str, Any]) -> int:
    """The version that `packet_tx` sends with these keywords."""
    return int(Frame(1, **frame).header["frame_version"])


def describe_mode(frame: Mapping[str, Any]) -> str:
    """For a summary: "qpsk, code 1/2", or "MCS 4, qpsk, code ldpc-1/2, SF 1"."""
    parts = [f"MCS {frame['mcs']}"] if "mcs" in frame else []
    parts += [frame["modulation"], f"code {frame['coding']}"]
    if frame_version(frame) > 1:
        parts.append(f"SF {frame['fft_len'] // frame['dft_len']}")
    parts += [frame["kind"]] if "kind" in frame else []
    parts += [f"user {frame['user']}"] if "user" in frame else []
    return ", ".join(parts)


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _frame(args: argparse.Namespace, kind: str | None, row: int | None) -> dict[str, Any]:
    mode = args if row is None else MCS[integer("mcs", row, 0, len(MCS) - 1)]
    numerology = read_numerology(argparse.Namespace(**{**vars(args), "sf": mode.sf}))
    new = {"mcs": row, "kind": kind, "user": args.user, "frame_version": args.frame_version}
    frame = {"modulation": mode.modulation, "coding": mode.coding, **numerology}
    frame |= {name: value for name, value in new.items() if value is not None}
    return frame | {"coding": Frame(1, **frame).header["coding"]}
