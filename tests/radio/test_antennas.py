# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft rx` on a radio with two receive channels."""

import numpy as np
import sigmf
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.transfer.sending import payloads


def test_both_channels_are_tuned_heard_and_recorded_in_step(bench, driver):
    bursts = modem.transmit([each.pack() for each in payloads.of_test(32, 4).pieces], mcs=4)
    air = np.concatenate(
        [np.outer(np.pad(burst, 400), [i % 2, 1 - i % 2]) for i, burst in enumerate(bursts)]
    ).astype(np.complex64)
    air.tofile(bench.folder / "air")
    options = ["--antennas", 2, "--gain", 24, "--antenna", "RX2", "--record", "x.sigmf-meta"]
    heard = bench.run("rx", driver, *options, channels=2, overflow=100, lose=50)
    assert (heard["packets_ok"], heard["overflows"], heard["samples_lost"]) == (4, 1, 50)
    wanted = {"gain": "24", "antenna": "RX2", "RF": "2400000000", "agc": "0"}
    wanted |= {"rate": "7680000", "bandwidth": "7680000"}
    for channel in ("", ".1"):
        assert {name: bench.logged("rx", name + channel)[-1][0] for name in wanted} == wanted
    if driver == "uhd":
        assert bench.logged("rx", "timed_start")[0] == ["2"]
    recorded = sigmf.fromfile(bench.folder / "x.sigmf-meta").read_samples()
    np.testing.assert_allclose(recorded[100 : len(air) - 50], air[150:] * 10**-0.3, atol=0.01)


def test_a_radio_with_too_few_channels_is_refused(bench, driver):
    refusal = bench.refusal("rx", driver, "--antennas", 2)
    assert "--antennas is 2, but this radio has fewer receive channels" in refusal
