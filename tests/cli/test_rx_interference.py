# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft rx` says what it removed, and names the neighbour that costs packets."""

import numpy as np
import pytest
from command import call
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.transfer.sending import payloads

RATE = 7.68e6


@pytest.fixture
def hear(tmp_path, rng):
    def rx(samples, options=""):
        noisy = samples + rng.normal(0, 0.01, (len(samples), 2)) @ [1, 1j]
        noisy.astype(np.complex64).tofile(tmp_path / "x.cf32")
        return call(f"rx {tmp_path}/x.cf32 --samp-rate {RATE} {options}")[0]

    return rx


def bursts(size=100, **frame):
    """Four, of unit power."""
    sent = modem.transmit([each.pack() for each in payloads.of_test(size, 4).pieces], **frame)
    return np.concatenate([np.pad(each / np.std(each), 400) for each in sent])


def carrier(rng, count, freq):
    """MSK at 120 kBd."""
    steps = np.repeat(rng.choice([-1, 1], count // 64 + 1), 64)[:count] * np.pi / 128
    return np.exp(1j * np.cumsum(steps + 2 * np.pi * freq / RATE))


def pulses(rng, count, period=6000):
    return (np.arange(count) % period >= period - 200) * np.exp(2j * np.pi * rng.random(count))


def test_nothing_is_removed_from_a_clean_signal(hear):
    outcome = hear(bursts(mcs=4))
    assert not any(outcome.data["removed"].values())
    assert (outcome.data["shed"], outcome.data["interference"]) == (0, None)
    assert "removed" not in outcome.text


def test_a_removed_carrier_is_reported_with_its_frequency(hear, rng):
    sent = bursts(mcs=2)
    outcome = hear(sent + 5 * carrier(rng, len(sent), -700e3))
    [removed] = outcome.data["removed"]["carriers"]
    assert removed["freq"] == pytest.approx(-700e3, abs=40e3)
    assert 120e3 / 3.84e6 < removed["share"] < 0.3
    assert (outcome.status, "removed  a carrier at -" in outcome.text) == (0, True)


def test_removed_pulses_are_reported_with_their_share(hear, rng):
    sent = bursts(400, mcs=2)
    outcome = hear(sent + 30 * pulses(rng, len(sent)))
    assert outcome.data["removed"]["blanked_bursts"] == 4
    assert outcome.data["removed"]["blanked_share"] == pytest.approx(200 / 6000, rel=0.6)
    assert "removed  pulses" in outcome.text


def test_a_neighbour_alone_is_named(hear, rng):
    report = hear(carrier(rng, 60_000, 900e3)).data
    assert report["diagnosis"] == "interference"
    assert report["interference"]["carrier_freq"] == pytest.approx(900e3, abs=20e3)
    assert "narrowband carrier at +" in report["advice"]
    report = hear(pulses(rng, 60_000)).data
    assert (report["diagnosis"], "from strong pulses" in report["advice"]) == ("interference", True)
    assert hear(np.ones(60_000)).data["interference"] is None


def test_a_sender_that_ruins_packets_is_named_and_the_advice_works(hear):
    ours, theirs = bursts(1000, mcs=11), np.pad(bursts(10, mcs=2, user=2), (2500, 0))
    both = np.zeros(max(len(ours), len(theirs)) + 50_000, complex)
    both[: len(ours)] += ours
    both[: len(theirs)] += theirs
    alone = hear(both)
    assert alone.data["packets_ok"] < 4
    assert "another sender (user 2): give --users 3" in alone.text
    together = hear(both, "--users 3").data
    assert together["users"][0]["packets_ok"] > alone.data["packets_ok"]
    assert together["removed"]["overlapping_bursts"] >= 4
