# SPDX-License-Identifier: GPL-3.0-or-later
"""What a burst's header says of how it was sent."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

from ..mcs import MCS
from ..modem.frame import Frame


@dataclasses.dataclass(frozen=True)
class Mode:
    frame_version: int
    kind: str
    sf: int
    modulation: str
    coding: str
    user: int

    @classmethod
    def of(cls, fields: Mapping[str, Any], fft_len: int) -> Mode:
        """From `packet_rx`'s metadata, or a `Frame`'s header."""
        return cls(
            fields["frame_version"],
            fields["kind"],
            fft_len // fields["dft_len"],
            fields["modulation"],
            fields["coding"],
            fields.get("user", 0),
        )

    @property
    def mcs(self) -> int | None:
        own = (self.sf, self.modulation, self.coding)
        return next((row.index for row in MCS if (row.sf, row.modulation, row.coding) == own), None)

    def frame(self, numerology: dict[str, Any], length: int) -> Frame:
        """The frame of `length` bytes in this mode, whatever the numerology's own DFT length."""
        keywords = {**numerology, "modulation": self.modulation, "coding": self.coding}
        if self.frame_version > 1:
            keywords |= {"frame_version": self.frame_version, "kind": self.kind, "user": self.user}
            keywords["dft_len"] = numerology["fft_len"] // self.sf
        return Frame(length, **keywords)

    def report(self) -> dict[str, Any]:
        return {**dataclasses.asdict(self), "mcs": self.mcs}


def describe(mode: Mapping[str, Any]) -> str:
    """A `Mode.report` in words."""
    row = "" if mode["mcs"] is None else f", MCS {mode['mcs']}"
    user = f", user {mode['user']}" if mode["user"] else ""
    coding = "uncoded" if mode["coding"] == "none" else mode["coding"]
    return (
        f"version {mode['frame_version']}{row}{user}: {mode['kind']}, SF {mode['sf']}, "
        f"{mode['modulation']}, {coding}"
    )
