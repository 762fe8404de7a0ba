# SPDX-License-Identifier: GPL-3.0-or-later
"""Section II of the paper: the prefix, and where the data symbols lie in time and frequency."""

from __future__ import annotations

from ..readings import value
from ..settings import CHIRPED, PATHS, PLAIN, Case, small
from ..table import Results
from ..verdict import Check, Claim, Scope
from .checks import check_count


def prefix(results: Results) -> Claim:
    from_zero, from_one = (
        Check(
            f"Error with no noise, delays {delay} to {delay + PATHS - 1}",
            value(results["prefix"], CHIRPED, "error_db", first_delay=delay),
            most=-60,
        )
        for delay in (0, 1)
    )
    return Claim(
        "A prefix of L - 1 samples is enough for L paths.",
        None,
        [from_zero, from_one],
        note="The paper's channel matrix has the delays 1 to L, and the last of them outlasts "
        "that prefix. Every figure here uses the delays 0 to L - 1.",
        scope=Scope("the delays are 0 to L - 1", [from_zero]),
    )


def full_band(results: Results) -> Claim:
    def visited(case: Case, wanted: int) -> Check:
        count = len(set(results["fig1b"].where(**case.columns())["subcarrier"]))
        return check_count(f"Subcarriers that {case.label} visits", count, wanted, wanted)

    cases = [small(case, sf=sf) for sf in (2, 4) for case in (CHIRPED, PLAIN)]
    return Claim(
        "The chirp carries a comb of subcarriers across the whole band.",
        "fig1b",
        [visited(c, c.fft_len if c.kind == "chirped" else c.fft_len // c.sf) for c in cases],
    )


CLAIMS = (prefix, full_band)
