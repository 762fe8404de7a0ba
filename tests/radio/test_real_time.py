# SPDX-License-Identifier: GPL-3.0-or-later
"""`tx` and `rx` on radios that keep real time. The rates are low, to suit a busy machine."""

import signal

import numpy as np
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
