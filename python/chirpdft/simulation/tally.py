# SPDX-License-Identifier: GPL-3.0-or-later
"""Error counts in constant memory, and their confidence interval."""

from __future__ import annotations

import dataclasses

import numpy as np
from numpy.typing import NDArray
from scipy import special


@dataclasses.dataclass(frozen=True)
class Tally:
    """Sums over channel draws."""

    draws: int = 0
    draws_in_error: int = 0
    bit_errors: int = 0
    squared_errors: int = 0
    errors_by_user: tuple[int, ...] = ()

    @classmethod
    def of(cls, errors: NDArray[np.int64]) -> Tally:
        """From bit errors by draw and user."""
        by_draw = errors.sum(1)
        sums = len(by_draw), np.count_nonzero(by_draw), by_draw.sum(), by_draw @ by_draw
        return cls(*map(int, sums), tuple(errors.sum(0).tolist()))  # type: ignore

    def __add__(self, other: Tally) -> Tally:
        mine = self.errors_by_user or (0,) * len(other.errors_by_user)
        return Tally(
            self.draws + other.draws,
            self.draws_in_error + other.draws_in_error,
            self.bit_errors + other.bit_errors,
            self.squared_errors + other.squared_errors,
            tuple(a + b for a, b in zip(mine, other.errors_by_user, strict=True)),
        )

    def interval(self, bits_per_draw: int) -> tuple[float, float]:
        """A 95% interval for the BER. The trials are the draws: errors in one share its fade.

        The total is taken as a gamma variable with the mean and variance seen. Deep fades are
        rare and heavy, so the upper limit adds one draw that was not seen (as Fay and Feuer, 1997,
        do for weighted rates). That draw is as bad as the one that a typical error lies in; while
        few draws have any error it is worse, and with none it has every bit wrong.
        """
        if not self.draws:
            return 0.0, 1.0
        total, bits = self.bit_errors, self.draws * bits_per_draw
        variance = self.squared_errors - total**2 / self.draws
        unseen = self.squared_errors / max(total, 1) + bits_per_draw / (1 + self.draws_in_error)
        low = _gamma_quantile(total, max(variance, total / self.draws), 0.025) if total else 0.0
        high = _gamma_quantile(total + unseen, variance + unseen**2, 0.975)
        return low / bits, min(high / bits, 1.0)


def _gamma_quantile(mean: float, variance: float, level: float) -> float:
    return float(special.gammaincinv(mean**2 / variance, level)) * variance / mean
