# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of check that several claims use."""

from __future__ import annotations

import math

from ..readings import lead, value
from ..settings import Case
from ..table import Table
from ..verdict import Check, Estimate

#: Curves are compared by the Eb/N0 that they need for this BER.
BER = 1e-3
#: Two values count as alike if they are this close, and as clearly different if they are not.
ALIKE_DB = 0.5


def check_count(what: str, measured: float, least: float, most: float) -> Check:
    """That an exact number, such as a diversity order, is from `least` to `most`."""
    return Check(what, Estimate.exact(measured), least, most, unit="")


def check_lead(
    table: Table, case: Case, rival: Case, least: float, most: float = math.inf
) -> Check:
    """That `case` reaches `BER` with `least` to `most` dB less Eb/N0 than `rival`."""
    what = f"Lead of {case.label} over {rival.label}"
    return Check(what, lead(table, case, rival, BER), least, most)


def check_tie(table: Table, case: Case, rival: Case) -> Check:
    """That the two need about the same Eb/N0 to reach `BER`."""
    return check_lead(table, case, rival, -ALIKE_DB, ALIKE_DB)


def check_excess(
    table: Table, column: str, case: Case, rival: Case, alike: bool = False, **where: object
) -> Check:
    """That `column` is clearly higher for `case` than for `rival`; with `alike`, about equal."""
    name = {"snr_db": "Output SNR", "noise_db": "Output noise", "papr_db": "PAPR"}[column]
    setting = {"ideal": ", ideal pulse", "rrc": ", RRC pulse"}.get(str(where.get("pulse")), "")
    excess = value(table, case, column, **where) - value(table, rival, column, **where)
    bounds = (-ALIKE_DB, ALIKE_DB) if alike else (ALIKE_DB, math.inf)
    return Check(f"{name} of {case.label} above {rival.label}{setting}", excess, *bounds)
