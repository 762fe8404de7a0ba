# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft tx` and `rx` through the stock radio blocks."""

import json
import os
import signal

import numpy as np
import pytest
import sigmf
from command import PREFIX
from gnuradio import chirpdft
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.transfer.sending import payloads

BURST = chirpdft.packet_tx().burst_samples(18 + 256)
GAP = 384
SLOT = BURST + GAP


def put_on_air(bench, source):
    bursts = modem.transmit([piece.pack() for piece in source.pieces], amplitude=0.7)
    np.concatenate([np.pad(burst, GAP // 2) for burst in bursts]).tofile(bench.folder / "air")


def put_file_on_air(bench, data):
    (bench.folder / "in").write_bytes(data)
    with open(bench.folder / "in", "rb") as file, payloads.of_file(file, 256) as source:
        put_on_air(bench, source)


def test_a_megabyte_arrives_byte_for_byte(bench, driver, rng):
    data = rng.bytes(1_000_000)
    (bench.folder / "in").write_bytes(data)
    os.mkfifo(bench.folder / "air")
    frame = {"uhd": [], "soapy": ["--modulation", "16qam", "--coding", "3/4"]}[driver]
    receiver = bench.start("rx", driver, "--output", "out", "--timeout", 200, cold=True)
    sent = bench.run("tx", driver, "in", *frame, cold=True)
    heard = bench.report(receiver)
    assert (bench.folder / "out").read_bytes() == data
    assert sent["bursts"] == heard["packets_ok"] == 3907
    assert (heard["ended_by"], heard["overflows"]) == ("complete", None)
    # With no clock to pace it, this radio may fall behind real time. Nothing else may be amiss.
    assert len(heard["warnings"]) == bool(heard["samples_lost_by_clock"])
    if driver == "uhd":
        assert sent["radio"]["bursts_acknowledged"] == 3907
        assert bench.logged("tx", "burst") == [[str(SLOT), "-1"]] * 3907


def test_a_file_arrives_in_the_largest_version_2_frames(bench, driver, rng):
    (bench.folder / "in").write_bytes(data := rng.bytes(50_000))
    bench.run("tx", driver, "in", "--mcs", 14, "--user", 2, "--packet-bytes", 16366)
    heard = bench.run("rx", driver, "--output", "out", "--users", 3)
    assert (bench.folder / "out").read_bytes() == data
    assert [(each["mcs"], each["user"], each["packets_ok"]) for each in heard["modes"]] == [
        (14, 2, 4)
    ]


@pytest.mark.parametrize(
    ("driver", "start", "length", "touched"),
    [
        ("uhd", 5.3, 2.4, [5, 6, 7]),
        ("soapy", 5.3, 2.4, [5, 6, 7]),
        ("uhd", 9.1, 0.5, [9]),
    ],
)
def test_an_overflow_loses_only_the_bursts_it_touched(bench, rng, driver, start, length, touched):
    data, at, lose = rng.bytes(20 * 256), round(start * SLOT), round(length * SLOT)
    put_file_on_air(bench, data)
    options = ["--output", "out", "--record", "heard.sigmf-meta", "--duration", 0.1]
    heard = bench.run("rx", driver, *options, overflow=at, lose=lose, status=1)
    first, stop = 256 * touched[0], 256 * (touched[-1] + 1)
    assert (bench.folder / "out").read_bytes() == data[:first] + bytes(stop - first) + data[stop:]
    assert heard["file"]["missing"] == [[first, stop]]
    assert (heard["overflows"], heard["samples_lost"]) == (1, lose)
    assert heard["lost_to_overflows"] == len(touched)
    assert f"touched {len(touched)} of the lost bursts" in heard["warnings"][0]
    assert (heard["ended_by"], heard["samples"]) == ("duration", 768_000)
    captures = json.loads((bench.folder / "heard.sigmf-meta").read_text())["captures"]
    assert [each["core:sample_start"] for each in captures] == [0, at]
    assert (captures[1]["core:global_index"], captures[1]["core:frequency"]) == (at + lose, 2.4e9)


def test_an_overflow_is_counted_on_a_radio_with_no_clock(bench):
    put_on_air(bench, payloads.of_test(256, 10))
    heard = bench.run("rx", "soapy", overflow=int(3.5 * SLOT), lose=SLOT - 5000, no_clock=1)
    assert (heard["overflows"], heard["lost_to_overflows"]) == (1, 2)
    assert (heard["test"]["packets"], heard["test"]["packets_lost"]) == (10, 2)
    assert heard["ended_by"] == "complete"


def test_underruns_and_late_bursts_are_counted(bench):
    sent = bench.run("tx", "uhd", "--packets", 10, "--timed", underrun=2, late=4, lates=3)
    assert (sent["radio"]["underruns"], sent["radio"]["late_bursts"]) == (1, 3)
    assert sent["radio"]["bursts_acknowledged"] == 7
    spacing = np.diff([int(time) for _, time in bench.logged("tx", "burst")]) / 1e9
    assert min(spacing) == pytest.approx(SLOT / 7.68e6 + 100e-6, abs=1e-8)
    test = bench.run("rx", "uhd")["test"]
    assert (test["packets"], test["bursts_missed"]) == (10, 3)


def test_counts_that_the_driver_does_not_give_are_not_zero(bench, driver):
    radio = bench.run("tx", driver, "--packets", 2, no_events=0)["radio"]
    counts = ("bursts_acknowledged", "underruns", "late_bursts", "sequence_errors")
    assert [radio[name] for name in counts] == [None] * 4


def test_bursts_that_are_never_acknowledged_are_warned_of(bench):
    name = bench.name("tx", "uhd", no_events=3)
    out, _ = bench.wait(bench.spawn(*PREFIX, "tx", "--to", name, "--freq", "1G", "--packets", 5))
    assert "the radio has not said that it sent 2 of the bursts" in out


def test_emulated_fading_keeps_bursts_whole_and_within_the_amplitude(bench):
    options = ["--packets", 400, "--packet-bytes", 8, "--amplitude", 1, "--gap", 0]
    sent = bench.run("tx", "uhd", *options, "--speed", 500, "--paths", 1, "--seed", 3)
    assert sent["channel"]["max_doppler"] == pytest.approx(500 / 3.6 / 3e8 * 2.4e9, rel=1e-3)
    air = np.fromfile(bench.folder / "air", np.complex64).reshape(400, -1)
    assert bench.logged("tx", "burst") == [[str(air.shape[1]), "-1"]] * 400
    assert abs(air).max() <= 1
    assert len(modem.receive(air.ravel()).packets) == 400


def test_soapy_gets_zeros_after_the_last_burst_to_push_it_out(bench):
    bench.run("tx", "soapy", "--packets", 2)
    air = np.fromfile(bench.folder / "air", np.complex64)
    assert len(np.trim_zeros(air, "b")) <= 2 * SLOT == len(air) - 2**18


def test_a_clipping_receiver_is_warned_of(bench):
    put_on_air(bench, payloads.of_test(256, 5))
    assert "clipping" in bench.run("rx", "uhd", "--gain", 45)["warnings"][0]


def test_an_idle_radio_times_out_with_no_energy(bench):
    heard = bench.run("rx", "uhd", "--timeout", 1, status=1)
    assert (heard["ended_by"], heard["diagnosis"]) == ("timeout", "no_energy")


def test_a_radio_that_gives_no_samples_times_out(bench):
    heard = bench.run("rx", "soapy", "--timeout", 0.2, stall=0, status=1)
    assert (heard["ended_by"], heard["diagnosis"]) == ("timeout", "no_samples")


def test_ctrl_c_leaves_valid_files_and_a_summary_at_both_ends(bench):
    os.mkfifo(bench.folder / "air")
    outputs = ["--record", "heard.sigmf-meta", "--estimates", "taps.npy", "--plot", "heard.png"]
    receiver = bench.start("rx", "uhd", *outputs, "--timeout", 0)
    sender = bench.start("tx", "uhd", "--packets", 0)
    bench.await_size("heard.sigmf-data", 80 * SLOT)
    sender.send_signal(signal.SIGINT)
    sent = bench.report(sender, 130)
    bench.await_size("heard.sigmf-data", 8 * (sent["samples"] + SLOT))
    receiver.send_signal(signal.SIGINT)
    heard = bench.report(receiver, 130)

    assert heard["test"]["packets"] == heard["packets_ok"] == sent["bursts"]
    recording = sigmf.fromfile(bench.folder / "heard.sigmf-meta")
    recording.validate()
    assert len(modem.receive(recording.read_samples()).packets) == sent["bursts"]
    assert len(set(np.load(bench.folder / "taps.npy")["sequence"])) == sent["bursts"]
    assert (bench.folder / "heard.png").read_bytes().startswith(b"\x89PNG")
