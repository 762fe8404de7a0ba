# SPDX-License-Identifier: GPL-3.0-or-later
"""Several senders and antennas: what is put on the air, and how its losses are counted."""

import functools

import numpy as np
import pytest
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.emulator import Draw, Round
from gnuradio.chirpdft.emulator.rounds import ARRIVALS, mean_air_time
from gnuradio.chirpdft.modem import arrays
from gnuradio.chirpdft.modem.loss_curve import interval, round_interval

RATE, LENGTH = 7.68e6, 1000
SMALL = {"packet_bytes": 20, "coding": "ldpc-1/2", "channel": {"model": "awgn"}}


def rounds(rng, count, arrival, senders, powers_db=(0, 0), **channel):
    channel = {"model": "awgn", "samp_rate": RATE, "samples_per_chip": 2, **channel}
    draw = functools.partial(Draw.random, rng, channel, 50e3, 10)
    return [Round.random(rng, draw, arrival, senders, LENGTH, powers_db) for _ in range(count)]


def starts(air):
    return np.add(air.starts, [draw.delay for draw in air.draws])


@pytest.mark.parametrize("arrival", ["random", "together"])
def test_the_air_time_is_the_mean_of_the_rounds_drawn(rng, arrival):
    spans = [np.ptp(starts(air)) for air in rounds(rng, 1000, arrival, 3)]
    assert max(spans) == pytest.approx(LENGTH if arrival == "random" else 8, rel=0.06)
    assert np.mean(spans) == pytest.approx(mean_air_time(arrival, 3, LENGTH, 2) - LENGTH, rel=0.05)


def test_senders_that_arrive_together_share_a_clock_but_not_a_channel(rng):
    for air in rounds(rng, 20, "together", 4):
        assert 0 < np.ptp([draw.freq_offset * RATE for draw in air.draws]) < 1000
        assert len({draw.ppm for draw in air.draws}) == 1
        assert len({draw.channel["seed"] for draw in air.draws}) == 4


def test_turns_never_overlap_and_each_burst_has_its_level(rng):
    (air,) = rounds(rng, 1, "turns", 4, (3, 15))
    (heard,) = air.apply([np.ones(LENGTH, np.complex64)] * 4, 1)
    assert np.diff(starts(air)).min() > LENGTH
    levels = 20 * np.log10(abs(heard[starts(air).astype(int) + LENGTH // 2]))
    np.testing.assert_allclose(levels, air.powers_db, atol=0.05)
    assert 3 < levels.min() < levels.max() < 15


def test_antennas_have_independent_fading_and_noise(rng):
    drawn = rounds(rng, 150, "random", 1, model="paper", paths=1)
    burst = np.ones(200, np.complex64)
    gains = [air.apply([burst], 2)[:, int(starts(air)[0]) + 100] for air in drawn]
    assert abs(np.corrcoef(np.transpose(gains))[0, 1]) < 0.25
    np.testing.assert_allclose(np.cov(drawn[0].noise(4, 10_000)), np.eye(4), atol=0.05)


@pytest.mark.parametrize("shared", [0, 0.5, 1])
def test_the_interval_covers_the_truth_however_a_round_shares_its_fate(rng, shared):
    shape, per = (1000, 50), 0.1
    whole = rng.random(shape) < shared
    runs = np.where(whole, 4 * (rng.random(shape) < per), rng.binomial(4, per, shape))
    low, high = np.transpose([round_interval(200, run.sum(), run @ run, 4) for run in runs])
    assert 0.94 < np.mean((low < per) & (per < high)) < 0.995


def test_without_a_loss_the_rounds_are_the_trials():
    assert round_interval(200, 0, 0, 4) == interval(50, 0)


@pytest.mark.parametrize("arrival", ARRIVALS)
def test_every_senders_packets_count_in_whole_rounds(arrival):
    points = modem.packet_error_rate(
        snr_db=[-25, 15], senders=2, arrival=arrival, packets=5, **SMALL
    )
    assert [(each.packets, each.packets_lost) for each in points] == [(6, 6), (6, 0)]


def test_a_packet_that_comes_twice_or_under_another_user_is_lost(monkeypatch):
    def spoil(*arguments, receive=arrays.receive, **keywords):
        twice, (fields, payload), *rest = receive(*arguments, **keywords).packets
        return modem.Received([twice, twice, (fields | {"user": 9}, payload), *rest], 0, 0)

    monkeypatch.setattr(arrays, "receive", spoil)
    (point,) = modem.packet_error_rate(snr_db=15, senders=2, arrival="turns", packets=6, **SMALL)
    assert point.packets_lost == 2


def test_users_is_still_the_receivers():
    def lost(**keywords):
        return modem.packet_error_rate(snr_db=15, packets=4, **SMALL, **keywords)[0].packets_lost

    assert (lost(users=3), lost(users=1, senders=2, arrival="turns")) == (0, 2)


def test_the_snr_is_that_of_a_0_db_sender_at_each_antenna(monkeypatch):
    def spy(*arguments, receive=arrays.receive, **keywords):
        received = receive(*arguments, **keywords)
        reported.extend(fields["snr_db"] for fields, _ in received.packets)
        return received

    reported = []
    monkeypatch.setattr(arrays, "receive", spy)
    modem.packet_error_rate(snr_db=4, powers_db=(5, 5), antennas=2, packets=6, **SMALL)
    assert np.mean(reported) == pytest.approx(4 + 5 + 3, abs=0.7)


@pytest.mark.parametrize(
    "wrong",
    [
        {"senders": 17},
        {"senders": 2, "user": 1},
        {"senders": 2, "estimator": print},
        {"arrival": "late"},
        {"powers_db": (3, -3)},
        {"antennas": 2, "receiver": "genie"},
    ],
    ids=lambda wrong: "-".join(wrong),
)
def test_a_wrong_keyword_is_named(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        modem.packet_error_rate(10, **wrong)
