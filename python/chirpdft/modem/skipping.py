# SPDX-License-Identifier: GPL-3.0-or-later
"""Which points of a sweep deserve more packets, and why the others do not.

A lost packet costs the receiver all its passes, so most of a full sweep's time would go to points
that tell nothing. Each rule here depends on the counts alone, and takes it that more SNR does not
lose more packets. A point is never given a count that was not measured.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence

from .loss_curve import CROSSING_PER, Count, Curve

SKIPS = ("none", "hopeless", "dominated", "distant")

#: Packets that a point must lose, with none delivered, before those below it are given up.
_PROOF = 16


@dataclasses.dataclass
class Plan:
    """With nothing in `step` or `finish`, the sweep is over."""

    #: Points to measure a little further, before the next plan.
    step: list[tuple[Curve, Count]] = dataclasses.field(default_factory=list)
    #: Points to measure to their end.
    finish: list[Count] = dataclasses.field(default_factory=list)
    #: One of `SKIPS` for each point that is given up.
    skipped: dict[Count, str] = dataclasses.field(default_factory=dict)


def make_plan(curves: Sequence[Curve], skip: str) -> Plan:
    plan = Plan()
    if skip == "distant":
        for curve in curves:
            _enclose_crossing(curve, plan)
        return plan
    if skip != "none":
        for curve in curves:
            _find_hopeless(curve, plan)
    if plan.step:
        return plan
    if skip == "dominated":
        _find_best(curves, plan)
    else:
        counts = (count for curve in curves for count in curve.counts)
        plan.finish = [count for count in counts if not count.done and count not in plan.skipped]
    return plan


def _indices(counts: list[Count], test: Callable[[Count], bool]) -> list[int]:
    return [index for index, count in enumerate(counts) if count.packets and test(count)]


def _find_hopeless(curve: Curve, plan: Plan) -> None:
    """Bisects for the highest point that delivers nothing, below all that deliver something."""
    counts = curve.rising
    high = min(_indices(counts, lambda count: count.lost < count.packets), default=len(counts))
    low = max(_indices(counts[:high], lambda count: True), default=-1)
    if high - low > 1:
        plan.step.append((curve, counts[(low + high) // 2]))
    elif low >= 0 and counts[low].packets < _PROOF and not counts[low].done:
        plan.step.append((curve, counts[low]))
    elif low >= 0:
        plan.skipped |= {count: "hopeless" for count in counts[:low] if not count.done}


def _find_best(curves: Sequence[Curve], plan: Plan) -> None:
    """For each receiver, waveform, number of users and SNR, steps the point that could be best.

    A point is dominated once the top of its interval is below the goodput of a finished one.
    """
    ladders: dict[tuple[str, str | None, int], list[Curve]] = {}
    for curve in curves:
        whose = curve.trial.receiver, curve.trial.frame.get("kind"), curve.users
        ladders.setdefault(whose, []).append(curve)
    for rivals in ladders.values():
        for counts in zip(*(curve.counts for curve in rivals), strict=True):
            points = list(zip(rivals, counts, strict=True))
            best = max((curve.goodput(count) for curve, count in points if count.done), default=0)
            hopes = {
                (curve, count): curve.goodput_interval(count)[1]
                for curve, count in points
                if not count.done and count not in plan.skipped
            }
            plan.skipped |= {point[1]: "dominated" for point, hope in hopes.items() if hope <= best}
            if hopes and max(hopes.values()) > best:
                plan.step.append(max(hopes, key=hopes.__getitem__))
    plan.step = _laggards(plan.step)


def _enclose_crossing(curve: Curve, plan: Plan) -> None:
    """Bisects for the neighbours between which the loss falls to `CROSSING_PER`."""
    counts = curve.rising
    low = max(_indices(counts, lambda count: count.per > CROSSING_PER), default=-1)
    high = min((i for i in _indices(counts, lambda count: True) if i > low), default=len(counts))
    if high - low > 1:
        plan.step.append((curve, counts[(low + high) // 2]))
    elif pair := [(curve, count) for count in counts[max(low, 0) : high + 1] if not count.done]:
        plan.step += _laggards(pair)
    else:
        plan.skipped |= {count: "distant" for count in counts if not count.done}


def _laggards(points: list[tuple[Curve, Count]]) -> list[tuple[Curve, Count]]:
    """Those with the fewest packets. Points that keep in step share their bursts' fading."""
    fewest = min((count.packets for _, count in points), default=0)
    return [(curve, count) for curve, count in points if count.packets == fewest]
