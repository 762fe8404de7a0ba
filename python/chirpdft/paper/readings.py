# SPDX-License-Identifier: GPL-3.0-or-later
"""Values read off the tables, with their intervals."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._crossing import share_of_step
from .settings import Case
from .table import Table
from .verdict import Estimate


def value(table: Table, case: Case, column: str, **where: Any) -> Estimate:
    row = table.where(**case.columns(), **where).rows[0]
    if f"{column}_low" not in row:
        return Estimate.exact(row[column])
    return Estimate(row[column], row[f"{column}_low"], row[f"{column}_high"])


def crossing(levels: NDArray[Any], rates: NDArray[Any], ber: float) -> float:
    """The Eb/N0 at which a curve first falls to `ber`, interpolated on a log scale.

    It is +inf if the curve never gets there, and -inf if it starts there or below.
    """
    below = np.flatnonzero(rates <= ber)
    if not below.size or not below[0]:
        return -math.inf if below.size else math.inf
    first = below[0]
    share = share_of_step(ber, rates[first - 1], max(rates[first], 1e-300))
    return float(levels[first - 1] + share * (levels[first] - levels[first - 1]))


def ebn0_for(table: Table, case: Case, ber: float) -> Estimate:
    curve = table.where(**case.columns())
    levels = curve["ebn0_db"]
    best, low, high = (crossing(levels, curve[name], ber) for name in ("ber", "ci_low", "ci_high"))
    return Estimate(best, min(low, float(levels[-1])), max(high, float(levels[0])))


def lead(table: Table, case: Case, rival: Case, ber: float) -> Estimate:
    """How much less Eb/N0, in dB, `case` needs than `rival` to reach `ber`."""
    return ebn0_for(table, rival, ber) - ebn0_for(table, case, ber)


def slope(table: Table, case: Case, upper: float, lower: float) -> Estimate:
    """Decades of BER per 10 dB, between two BERs. At high SNR this tends to the diversity order."""
    gap = ebn0_for(table, case, lower) - ebn0_for(table, case, upper)
    fall = 10 * math.log10(upper / lower)
    best, low, high = (fall / db if db > 0 else math.inf for db in (gap.value, gap.high, gap.low))
    return Estimate(best if math.isfinite(gap.value) else math.nan, low, high)
