# SPDX-License-Identifier: GPL-3.0-or-later
"""`tx` and `rx` on radios that keep real time. The rates are low, to suit a busy machine."""

import signal

import numpy as np
import pytest
from gnuradio.chirpdft import modem


def test_a_file_crosses_the_air_whole(bench, driver, rng):
    data = rng.bytes(12_000)
    (bench.folder / "in").write_bytes(data)
    air, rate = bench.shared_air(), ["--samp-rate", "500k"]
    receiver = bench.start("rx", driver, *rate, "--output", "out", "--timeout", 200, **air)
    bench.await_log("rx", "streaming")
    sent = bench.run("tx", driver, "in", *rate, fifo=1 << 19, **air)
    heard = bench.report(receiver)
    assert (bench.folder / "out").read_bytes() == data
    assert sent["bursts"] == heard["packets_ok"] == 47
    assert (heard["ended_by"], heard["warnings"]) == ("complete", [])
    assert bench.logged("tx", "underrun") == []


def test_ctrl_c_stops_tx_with_the_burst_in_hand(bench, driver):
    """Each burst lasts 1.5 s, and the buffers would hold several."""
    options = ["--packets", 0, "--packet-bytes", 2000, "--samp-rate", "100k"]
    sender = bench.start("tx", driver, *options, paced=1, fifo=16384)
    bench.await_size("air", 8)
    sender.send_signal(signal.SIGINT)
    sent = bench.report(sender, 130)
    heard = modem.receive(np.fromfile(bench.folder / "air", np.complex64))
    assert sent["bursts"] == len(heard.packets) == 1


@pytest.mark.parametrize(("driver", "seconds", "bursts"), [("soapy", 0, 0), ("uhd", 5, 1)])
def test_ctrl_c_cuts_a_long_gap_short(bench, driver, seconds, bursts):
    """The burst has 4 s of silence on each side, which the device takes as it plays it."""
    options = ["--packets", 0, "--gap", 8, "--samp-rate", "500k"]
    sender = bench.start("tx", driver, *options, paced=1)
    bench.await_size("air", 8 * max(1, seconds * 500_000))
    sender.send_signal(signal.SIGINT)
    sent = bench.report(sender, 130)
    air = np.fromfile(bench.folder / "air", np.complex64)
    assert sent["bursts"] == len(modem.receive(air).packets) == bursts
    assert len(air) < (seconds + 2.5) * 500_000
