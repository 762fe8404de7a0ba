# SPDX-License-Identifier: GPL-3.0-or-later
"""Stopping, skipping and resuming, on curves of a known shape; and the ergodic capacity."""

import dataclasses

import numpy as np
import pytest
from gnuradio.chirpdft.modem.capacity import ergodic_capacity
from gnuradio.chirpdft.modem.packet_sweep import PacketSweep
from gnuradio.chirpdft.modem.skipping import SKIPS
from gnuradio.chirpdft.simulation import Workers
from scipy import special


@dataclasses.dataclass(frozen=True)
class Rung:
    """A trial in which each packet needs a level that is Gaussian about `middle`, by 1 dB."""

    middle: float
    net_bit_rate: float
    receiver: str = "packet_rx"
    packet_bytes: int = 4096
    snr_over_ebn0_db: float = 0.0
    frame: dict = dataclasses.field(default_factory=dict)
    channel: dict = dataclasses.field(default_factory=dict)

    def count_lost(self, levels, packets, seed):
        needed = np.random.default_rng(seed).normal(self.middle, 1, packets)
        return [int(np.sum(needed > level)) for level in levels]


LADDER = [Rung(3 * row, 1.0 + row) for row in range(6)]


def sweep(skip, packets=200, min_errors=50, trials=LADDER):
    return PacketSweep(trials, range(-2, 21), True, packets, 1, min_errors, skip)


def run(each, **more):
    return each.run(Workers(1), **more)


def total(curves, key):
    return sum(point[key] for points in curves for point in points)


def test_a_point_ends_with_the_piece_that_loses_enough():
    (points,) = run(sweep("none", min_errors=10, trials=LADDER[3:4]))
    assert [(p["packets"], p["packets_lost"]) for p in (points[0], points[-1])] == [
        (12, 12),
        (200, 0),
    ]
    assert all(p["done"] and (10 <= p["packets_lost"] <= 12 or p["packets"] == 200) for p in points)


def test_levels_share_each_piece(monkeypatch):
    calls = []
    monkeypatch.setattr(
        Rung, "count_lost", lambda _, levels, *more: calls.append(1) or [0] * len(levels)
    )
    run(sweep("none", packets=30, trials=LADDER[:1]))
    assert len(calls) == 10


def test_only_points_below_a_total_loss_are_hopeless():
    for full, frugal in zip(run(sweep("none")), run(sweep("hopeless")), strict=True):
        for wanted, point in zip(full, frugal, strict=True):
            assert wanted["per"] > 0.95 if point["skipped"] else point == wanted
    assert frugal[0]["skipped"] == "hopeless"


def test_skipping_the_dominated_finds_the_best_goodput_for_a_fraction_of_the_work():
    full, frugal = run(sweep("none")), run(sweep("dominated"))
    for wanted, points in zip(zip(*full, strict=True), zip(*frugal, strict=True), strict=True):
        best = max((p["goodput"] for p in points if p["done"]), default=0)
        assert best == pytest.approx(max(p["goodput"] for p in wanted), abs=0.05)
        assert all(p["done"] or p["skipped"] for p in points)
    assert total(frugal, "packets") < total(full, "packets") / 2
    assert total(frugal, "packets_lost") < total(full, "packets_lost") / 2


def test_the_crossing_is_the_gaussians_and_needs_two_finished_points():
    search = sweep("distant", packets=1500, min_errors=None, trials=[*LADDER[1::3], Rung(40, 1)])
    finished = [sum(p["done"] for p in points) for points in run(search)]
    assert finished == [2, 2, 1]
    for curve in search.curves[:2]:
        wanted = curve.trial.middle + special.ndtri(0.9)
        assert curve.crossing()["snr_db"] == pytest.approx(wanted, abs=0.15)
    assert search.curves[2].crossing() is None


@pytest.mark.parametrize("skip", SKIPS)
def test_the_counts_depend_neither_on_workers_nor_on_interruptions(skip, tmp_path):
    def new():
        return sweep(skip, packets=40, min_errors=20, trials=LADDER[1:4])

    def interrupt(_):
        steps.append(1)
        if len(steps) % 7 == 0:
            raise KeyboardInterrupt

    wanted, steps, path = run(new()), [], tmp_path / "a.json"
    with Workers(2) as workers:
        assert new().run(workers) == wanted
    new().save(path)
    while True:
        (resumed := new()).resume(path)
        try:
            points = run(resumed, save=path, progress=interrupt)
        except KeyboardInterrupt:
            continue
        break
    assert len(steps) > 7
    assert points == wanted


@pytest.mark.parametrize(
    "channel",
    [{"model": "tdl-c", "delay_spread": 300e-9}, {"model": "paper", "paths": 1}, {"model": "awgn"}],
    ids=str,
)
def test_the_ergodic_capacity_has_its_closed_form(channel):
    snr = np.logspace(0, 3, 7)
    nats = np.log1p(snr) if channel["model"] == "awgn" else np.exp(1 / snr) * special.exp1(1 / snr)
    found = ergodic_capacity(10 * np.log10(snr), channel, 3e6, 3)
    np.testing.assert_allclose(found, 1e6 * nats / np.log(2), rtol=0.01)
