# SPDX-License-Identifier: GPL-3.0-or-later
"""From measured intervals to a verdict, by one rule for every claim."""

from __future__ import annotations

import dataclasses
import enum
import math
from collections.abc import Sequence

RULE = (
    "A check passes if its whole 95% interval lies in the stated range, fails if none of it does, "
    "and is otherwise open. A claim did not hold if a check of the claim itself fails. It held "
    "with a qualification if those pass and a check of its wider reading fails. It held if every "
    "check passes. Otherwise the data cannot decide it. For a claim that the paper makes for all "
    "cases, any case is a check of the claim itself, so one counterexample is enough."
)
QUICK_NOTE = (
    "A quick run has wide intervals and short curves, so it leaves some claims undecided. The "
    "full run, without --quick, decides the rest."
)


class Verdict(enum.StrEnum):
    HELD = "held"
    QUALIFIED = "held with a qualification"
    FAILED = "did not hold"
    UNDECIDED = "the data cannot decide"


@dataclasses.dataclass(frozen=True)
class Estimate:
    """A value and its 95% interval. A value or limit beyond the measured range is infinite."""

    value: float
    low: float
    high: float

    @classmethod
    def exact(cls, value: float) -> Estimate:
        return cls(float(value), float(value), float(value))

    def __sub__(self, other: Estimate) -> Estimate:
        """The difference, with the worst-case interval: valid however the two are correlated."""
        return Estimate(self.value - other.value, self.low - other.high, self.high - other.low)

    def text(self, unit: str) -> str:
        value, low, high = (f"{round(x, 2) + 0:g}" for x in dataclasses.astuple(self))
        if math.isfinite(self.value):
            return f"{value}{unit}" if low == high else f"{value}{unit} ({low} to {high})"
        if math.isfinite(self.low):
            return f"{low} to {high}{unit}" if math.isfinite(self.high) else f"over {low}{unit}"
        return f"under {high}{unit}" if math.isfinite(self.high) else "beyond the measured range"


@dataclasses.dataclass(frozen=True)
class Check:
    """A measured `estimate`, and the range from `least` to `most` in which it should lie."""

    what: str
    estimate: Estimate
    least: float = -math.inf
    most: float = math.inf
    unit: str = " dB"

    @property
    def passed(self) -> bool | None:
        """True if the whole interval is in the range, False if none of it is, else None (open)."""
        if self.least <= self.estimate.low and self.estimate.high <= self.most:
            return True
        return False if self.estimate.high < self.least or self.estimate.low > self.most else None

    @property
    def measured(self) -> str:
        return self.estimate.text(self.unit)

    @property
    def rule(self) -> str:
        if self.least == self.most:
            return f"exactly {self.least:g}{self.unit}"
        if math.isinf(self.most):
            return f"at least {self.least:g}{self.unit}"
        if math.isinf(self.least):
            return f"at most {self.most:g}{self.unit}"
        return f"{self.least:.4g} to {self.most:g}{self.unit}"


@dataclasses.dataclass(frozen=True)
class Scope:
    """Where a claim that fails in general does hold, and the checks that show it."""

    #: Completes the sentence "It holds if ...".
    condition: str
    checks: Sequence[Check]


@dataclasses.dataclass(frozen=True)
class Claim:
    """One statement of the paper's, and the evidence on it.

    table: the figure under which the report shows it, if any.
    checks: test the statement as the paper makes it.
    wider: test what a reader might also take it to mean, though the paper does not say so.
    scope: the narrower statement to offer if this one fails.
    """

    statement: str
    table: str | None
    checks: Sequence[Check]
    wider: Sequence[Check] = ()
    note: str = ""
    scope: Scope | None = None

    @property
    def holds_if(self) -> str | None:
        """For a claim that did not hold, the condition under which the data show that it does."""
        if self.verdict is not Verdict.FAILED or self.scope is None:
            return None
        return self.scope.condition if all(check.passed for check in self.scope.checks) else None

    @property
    def summary(self) -> str:
        """The statement, followed by its correction if it has one."""
        if self.holds_if is None:
            return self.statement
        return f"{self.statement} Not as stated: it holds if {self.holds_if}."

    @property
    def verdict(self) -> Verdict:
        own, wider = ({check.passed for check in each} for each in (self.checks, self.wider))
        if False in own:
            return Verdict.FAILED
        if None in own:
            return Verdict.UNDECIDED
        if False in wider:
            return Verdict.QUALIFIED
        return Verdict.UNDECIDED if None in wider else Verdict.HELD
