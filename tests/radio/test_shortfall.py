# SPDX-License-Identifier: GPL-3.0-or-later
"""Finding dropped samples by the clock, on simulated times of arrival."""

import numpy as np
import pytest
from gnuradio.chirpdft.transfer.receiving.sample_meter import SampleMeter
from gnuradio.chirpdft.transfer.receiving.shortfall import Shortfall

RATE, STEP = 1e6, 5000


def found(rng, seconds, dropped=None, ppm=0, pause=(0, 0)):
    """`dropped` maps a time to the seconds lost there. During `pause` the samples only wait."""
    meter, samples = Shortfall(RATE), STEP * np.arange(1, round(seconds * RATE / STEP))
    times = samples / RATE * (1 + ppm / 1e6)
    for at, lost in (dropped or {}).items():
        times[samples / RATE > at] += lost
    times += 1000 + rng.exponential(0.003, len(times))
    start, stop = 1000 + np.array(pause)
    late = (times > start) & (times < 2 * stop - start)
    times[late] = stop + (times[late] - start) / 2
    for count, now in zip(samples.tolist(), np.maximum.accumulate(times).tolist(), strict=True):
        meter.observe(count, now)
    return meter.samples / RATE


@pytest.mark.parametrize("ppm", [-150, 0, 150])
def test_drift_and_jitter_are_no_drop_and_hide_none(rng, ppm):
    assert found(rng, 300, ppm=ppm) == 0
    assert found(rng, 300, {1: 0.02, 290: 0.1}, ppm) == pytest.approx(0.12, abs=0.005)


def test_samples_that_were_only_late_are_no_drop(rng):
    assert found(rng, 10, pause=(2, 4)) == 0
    assert found(rng, 10, {1: 0.05}, pause=(2, 4)) == pytest.approx(0.05, abs=0.01)


def test_many_small_drops_add_up(rng):
    drops = dict.fromkeys(np.arange(0.5, 19, 0.1), 0.001)
    assert found(rng, 20, drops) == pytest.approx(0.001 * len(drops), abs=0.015)


def test_only_a_zero_that_is_known_is_reported():
    names = ("overflows", "samples_lost", "lost_to_overflows")

    def losses(meter):
        return [meter.losses(0)[name] for name in names]

    assert losses(SampleMeter(RATE, 1, drops_silently=True)) == [None] * 3
    meter = SampleMeter(RATE, 1)
    assert losses(meter) == [0, 0, 0]
    meter.restart(None)
    meter.restart(None)
    assert losses(meter) == [1, None, 0]
