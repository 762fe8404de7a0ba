# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft rx` on a radio that fails, or drops samples."""

import json

import numpy as np
import pytest
import sigmf
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.transfer.sending import payloads


def bursts(source):
    return np.array(modem.transmit([piece.pack() for piece in source.pieces], amplitude=0.7))


def bursts_of_file(bench, data):
    (bench.folder / "in").write_bytes(data)
    with open(bench.folder / "in", "rb") as file, payloads.of_file(file, 256) as source:
        return bursts(source)


def failed(bench, driver, words, *options, **device):
    out, errors = bench.wait(bench.start("rx", driver, *options, **device), 1)
    report = json.loads(out)
    assert (report["ended_by"], report["diagnosis"]) == ("failure", "radio_failed")
    assert words in report["failure"]
    assert f"chirpdft rx: {report['failure']}\n" in errors
    assert "Traceback" not in errors
    return report


def test_all_that_came_before_an_unplugging_is_saved(bench, driver, rng):
    air = bursts_of_file(bench, data := rng.bytes(10 * 256))
    air.tofile(bench.folder / "air")
    outputs = ["--output", "out", "--record", "x.sigmf", "--estimates", "x.npy", "--plot", "x.svg"]
    report = failed(bench, driver, "the device is gone", *outputs, unplug=air[:6].size + 100)
    assert (bench.folder / "out").read_bytes() == data[: 6 * 256] + bytes(4 * 256)
    recording = sigmf.fromfile(bench.folder / "x.sigmf")
    recording.validate()
    assert [[str(recording.sample_count)]] == bench.logged("rx", "fault")
    assert report["samples"] == recording.sample_count
    assert set(np.load(bench.folder / "x.npy")["sequence"]) == set(range(6))
    assert "Channel of burst 5" in (bench.folder / "x.svg").read_text()


@pytest.mark.parametrize(
    ("driver", "fault", "timeout", "words"),
    [
        ("uhd", "die", 30, "the radio failed"),
        ("soapy", "die", 30, "STREAM_ERROR"),
        ("soapy", "stall", 0.3, "stopped giving samples"),
    ],
)
def test_a_test_cut_short_by_the_radio_is_no_success(bench, driver, fault, timeout, words):
    air = bursts(payloads.of_test(256, 10))
    air.tofile(bench.folder / "air")
    report = failed(bench, driver, words, "--timeout", timeout, **{fault: air[:4].size + 100})
    assert report["packets_ok"] == 4


def test_a_stream_that_cannot_be_set_up_leaves_the_output_alone(bench, driver):
    (bench.folder / "out").write_bytes(b"old")
    assert failed(bench, driver, "buffer", "--output", "out", fail_setup=1)["samples"] == 0
    assert (bench.folder / "out").read_bytes() == b"old"


def test_a_silent_drop_is_found_by_the_clock(bench, driver):
    (bench.folder / "air").touch()
    options = ["--samp-rate", "500k", "--duration", 2]
    report = bench.run("rx", driver, *options, paced=1, skip=400_000, lose=150_000, status=1)
    assert report["samples_lost"] == report["samples_lost_by_clock"]
    assert report["samples_lost"] == pytest.approx(150_000, rel=0.1)
    assert (report["overflows"], report["lost_to_overflows"]) == (None, None)
    assert "that it did not report" in report["warnings"][0]


@pytest.mark.parametrize(("model", "overflows"), [("B205mini", 0), ("ADALM-PLUTO", None)])
def test_the_radio_and_not_its_address_tells_whether_a_zero_is_known(bench, model, overflows):
    (bench.folder / "air").touch()
    report = bench.run("rx", "uhd", "--duration", "1ms", model=model, status=1)
    assert report["overflows"] == overflows


def test_a_reported_drop_is_not_counted_twice(bench):
    (bench.folder / "air").touch()
    options = ["--samp-rate", "500k", "--duration", 1.5]
    report = bench.run("rx", "soapy", *options, paced=1, overflow=200_000, lose=250_000, status=1)
    assert (report["overflows"], report["samples_lost"]) == (1, 250_000)
    assert report["samples_lost_by_clock"] is None


def test_a_complete_test_does_not_end_the_wait_for_a_file(bench, rng):
    test, file = bursts(payloads.of_test(256, 2)), bursts_of_file(bench, data := rng.bytes(300))
    pause = np.zeros(250_000, np.complex64)
    np.concatenate([test.ravel(), pause, file.ravel()]).tofile(bench.folder / "air")
    report = bench.run("rx", "soapy", "--samp-rate", "500k", "--output", "out", paced=1)
    assert (bench.folder / "out").read_bytes() == data
    assert (report["ended_by"], report["overflows"], report["samples_lost"]) == (
        "complete",
        None,
        None,
    )
