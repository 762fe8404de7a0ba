# SPDX-License-Identifier: GPL-3.0-or-later
"""Section III-A of the paper: diversity order and the union bound, with ML detection."""

from __future__ import annotations

import math
from collections.abc import Callable

from ..readings import crossing, ebn0_for, slope
from ..settings import CHIRPED, PATHS, PLAIN, PLAIN_ALL, Case, small
from ..table import Results
from ..verdict import Check, Claim, Estimate, Scope
from .checks import BER, check_count


def table_chirped(results: Results) -> Claim:
    return Claim(
        "With the chirp, three paths give diversity 3 in every row of Table I.",
        "table1",
        [
            check_count(f"Order in row {row['row']}", row["order"], PATHS, PATHS)
            for row in results["table1"].where(kind=CHIRPED.kind).rows
        ],
    )


def table_plain(results: Results) -> Claim:
    printed = {"A": 1, "B": 2, "C": 2, "D": 1.9, "E": 1.9}

    def agrees(case: Case, row: str) -> Check:
        order = results["table1"].one(**small(case).columns(), row=row)["order"]
        what = f"Order in row {row}, {case.receiver} subcarriers"
        return check_count(what, order, printed[row] - 0.05, printed[row] + 0.05)

    return Claim(
        "Without the chirp the four rows of Table I are 1, 2, 2 and 1.9.",
        "table1",
        [agrees(PLAIN, row) for row in "ABCD"],
        [agrees(PLAIN, "E"), *(agrees(PLAIN_ALL, row) for row in "ABCE")],
        "A chirp rate of 0 in the paper's equations is the receiver of all subcarriers, and its "
        "caption describes the continuous draw of row E. Row D draws from three values.",
    )


def chirp_rate(results: Results) -> Claim:
    rows = results["diversity"].where(varied="rate").rows

    def least(sf: int, words: str, keep: Callable[[int, int], bool]) -> Check:
        orders = [r["order"] for r in rows if r["sf"] == sf and keep(r["chirp_rate_times_n"], sf)]
        return check_count(f"Least order at SF {sf} over {words}", min(orders), PATHS, PATHS)

    factors = 4, 6, 8
    return Claim(
        "Any odd multiple of 1/N is a chirp rate that gives full diversity.",
        "diversity",
        [least(sf, "odd multiples", lambda k, _: k % 2 == 1) for sf in factors],
        note="The paper allows any integer SF. A path l samples late is shifted by k l "
        "subcarriers at the rate k/N, so at SF 6 the rate 3/N puts the delays 0 and 2 on one comb.",
        scope=Scope(
            "the multiple is coprime with SF, as every odd one is when SF is a power of two",
            [
                least(sf, "multiples coprime with SF", lambda k, sf: math.gcd(k, sf) == 1)
                for sf in factors
            ],
        ),
    )


def order_is_paths(results: Results) -> Claim:
    def order(paths: int) -> Check:
        row = results["diversity"].one(varied="paths", paths=paths)
        return check_count(f"Order with {paths} paths, SF {row['sf']}", row["order"], paths, paths)

    return Claim(
        "The diversity order equals the number of paths.",
        "diversity",
        [order(paths) for paths in (2, 3, 4, 5, 8)],
        note="The paper sets no limit on the number of paths. But there are only SF combs, so "
        "with no Doppler two paths SF samples apart fall on the same one.",
        scope=Scope("there are at most SF paths", [order(paths) for paths in (2, 3, 4)]),
    )


def bound_is_close(results: Results) -> Claim:
    def gap(name: str, case: Case) -> Check:
        curve = results[name].where(**case.columns())
        bound = Estimate.exact(crossing(curve["ebn0_db"], curve["union_bound"], BER))
        what = f"Bound less simulation, {case.label}, {case.paths} paths"
        return Check(what, bound - ebn0_for(curve, case, BER), -1.5, 1.5)

    return Claim(
        "At high SNR the union bound lies close to the simulated ML detector.",
        "fig2a",
        [gap("fig2a", small(PLAIN)), *(gap("fig2b", small(CHIRPED, paths=n)) for n in (2, 3, 4))],
    )


def plain_is_flatter(results: Results) -> Claim:
    def steeper(rival: Case) -> Check:
        ours, theirs = (slope(results["fig2a"], small(c), 1e-2, 2e-4) for c in (CHIRPED, rival))
        what = f"Slope of {small(CHIRPED).label} above {small(rival).label}, BER 1e-2 to 2e-4"
        return Check(what, ours - theirs, least=0.25, unit="")

    return Claim(
        "With ML detection, the BER falls more slowly without the chirp.",
        "fig2a",
        [steeper(PLAIN)],
        [steeper(PLAIN_ALL)],
    )


def slope_is_paths(results: Results) -> Claim:
    def near(paths: int) -> Check:
        measured = slope(results["fig2b"], small(CHIRPED, paths=paths), 1e-3, 2e-5)
        what = f"Slope with {paths} paths, BER 1e-3 to 2e-5"
        return Check(what, measured, 2 * paths / 3, paths + 0.5, unit="")

    return Claim(
        "The slope of the simulated ML curve shows a diversity order of L.",
        "fig2b",
        [near(paths) for paths in (2, 3, 4)],
        note="A slope is in decades of BER for each 10 dB. It nears L from below as the SNR "
        "grows, so two thirds of L is accepted.",
    )


CLAIMS = (
    table_chirped,
    table_plain,
    chirp_rate,
    order_is_paths,
    bound_is_close,
    plain_is_flatter,
    slope_is_paths,
)
