# SPDX-License-Identifier: GPL-3.0-or-later
"""What the doctor finds, for people and for --json."""

from __future__ import annotations

import dataclasses
from typing import Any, Literal


@dataclasses.dataclass(frozen=True)
class Finding:
    """A "note" is something optional that is absent. Only a "fault" fails the command."""

    check: str
    status: Literal["ok", "note", "fault", "skipped"]
    detail: str
    remedy: str | None = None


@dataclasses.dataclass(frozen=True)
class Report:
    findings: list[Finding]

    @property
    def status(self) -> int:
        return int(any(each.status == "fault" for each in self.findings))

    @property
    def data(self) -> dict[str, Any]:
        return {"ok": not self.status, "checks": list(map(dataclasses.asdict, self.findings))}

    @property
    def text(self) -> str:
        lines = []
        for each in self.findings:
            lines.append(f"{each.status:8} {each.check:12} {each.detail}")
            if each.remedy:
                lines.append(f"{'':21} -> {each.remedy}")
        return "\n".join(lines)
