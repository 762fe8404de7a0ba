# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft tx` and `rx` on recordings and pipes. tests/radio has them on radios."""

import json
import os
import pty
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import sigmf
from command import assert_refused, call, peak_megabytes, run, run_json, warm_prefix
from gnuradio.chirpdft import modem

DATA = np.random.default_rng(5).bytes(5000)


@pytest.fixture(autouse=True)
def in_a_folder_with_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").write_bytes(DATA)


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    path = tmp_path_factory.mktemp("sent") / "sent.sigmf-meta"
    run("tx", "-", "--to", path, "--freq", "915M", input=DATA, text=False)
    return path


def start(*args, **options):
    return subprocess.Popen([*warm_prefix(), *map(str, args)], **options)


def test_a_recording_validates_and_marks_each_burst(recording):
    opened = sigmf.fromfile(recording)
    opened.validate()
    assert opened.get_global_field("core:datatype") == "cf32_le"
    assert opened.get_captures()[0]["core:frequency"] == 915e6
    samples, pieces = opened.read_samples().copy(), []
    for mark in opened.get_annotations():
        burst = samples[mark["core:sample_start"] :][: mark["core:sample_count"]]
        [payload] = modem.receive(burst).payloads
        pieces.append(payload[18:])
        burst[:] = 0
    assert b"".join(pieces) == DATA.ljust(20 * 256, b"\0")
    assert not samples.any()


@pytest.mark.parametrize(("size", "packet_bytes", "bursts"), [(0, 256, 1), (4079, 4078, 2)])
def test_a_file_comes_back(tmp_path, size, packet_bytes, bursts):
    (tmp_path / "in").write_bytes(DATA[:size])
    options = ["--packet-bytes", packet_bytes, "--samp-rate", "5M"]  # rx finds the rate by itself
    assert run_json("tx", "in", *options)["bursts"] == bursts
    report = run_json("rx", "--output", "out")
    assert [report[name] for name in ("detected", "header_ok", "packets_ok")] == [bursts] * 3
    assert (tmp_path / "out").read_bytes() == DATA[:size]


def test_a_file_crosses_a_pipeline_with_a_channel_to_stdout():
    pipe = {"stdout": subprocess.PIPE}
    impairments = ["--channel", "tdl-c", "--snr", 15, "--freq-offset", "50k", "--ppm", 20]
    with (
        start("tx", "in", "--repeat", 2, "--to", "-", **pipe) as sender,
        start("channel", *impairments, stdin=sender.stdout, **pipe) as channel,
    ):
        done = run("rx", "--from", "-", "--output", "-", stdin=channel.stdout, text=False)
    assert (done.stdout, sender.returncode, channel.returncode) == (DATA, 0, 0)


def test_lost_pieces_and_a_lost_tail_are_zeros_and_are_reported(tmp_path, recording):
    slots = np.fromfile(recording.with_suffix(".sigmf-data"), np.complex64).reshape(20, -1)
    slots[3] = 0
    slots[:18].tofile("cut.cf32")
    done = run("rx", "--from", "cut.cf32", "--samp-rate", "7.68M", "--output", "out", status=1)
    assert "648 bytes, left as zeros: 768-1023, 4608-4999" in done.stdout
    assert (tmp_path / "out").read_bytes() == DATA[:768] + bytes(256) + DATA[1024:4608] + bytes(392)


def test_a_test_at_500_km_h_is_scored_saved_and_drawn(tmp_path):
    run("tx", "--packets", 50, "--speed", 500)
    report = run_json("rx", "--estimates", "taps.npy", "--plot", "capture.svg")
    assert (report["test"]["packets"], report["test"]["per"]) == (50, 0)
    assert 400 < report["doppler_spread"] < 1200
    rows = np.load("taps.npy")
    assert rows["taps"].shape == (50 * 43, 16)
    assert np.sum(abs(rows["taps"]) ** 2, axis=1).mean() == pytest.approx(
        10 ** (report["level_dbfs"] / 10), rel=0.1
    )
    assert "Channel of burst 49" in (tmp_path / "capture.svg").read_text()


def test_a_better_detector_makes_fewer_raw_errors_where_paths_outnumber_the_spreading():
    call("tx --packets 20 --sf 1 --channel paper --paths 6 --to faded.sigmf")
    call("channel --from faded.sigmf --channel awgn --snr 10 --to noisy.sigmf")
    lmmse, ep = (call(f"rx noisy.sigmf {option}")[0].data for option in ("", "--detector ep"))
    assert (lmmse["modem"]["detector"], ep["modem"]["detector"]) == ("lmmse", "ep")
    assert ep["test"]["raw_ber"] < 0.9 * lmmse["test"]["raw_ber"]


def test_an_empty_source_says_so_and_leaves_the_output_alone(tmp_path):
    options = ["--from", "-", "--output", "in", "--plot", "empty.png"]
    assert run_json("rx", *options, input="", status=1)["diagnosis"] == "no_samples"
    assert (tmp_path / "in").read_bytes() == DATA


def test_a_terminal_shows_progress_and_ctrl_c_ends_a_wait_on_a_silent_pipe(recording):
    terminal, stderr = pty.openpty()
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": stderr}
    options = ["--from", "-", "--timeout", 120, "--json"]
    with start("rx", *options, env=os.environ | {"TERM": "xterm"}, **streams) as rx:
        os.close(stderr)
        rx.stdin.write(recording.with_suffix(".sigmf-data").read_bytes()[:600_000])
        rx.stdin.flush()
        shown = b""
        while b"3 of 20 pieces" not in shown:
            shown += os.read(terminal, 4096)
        rx.send_signal(signal.SIGINT)
        assert rx.wait(120) == 130
        assert json.load(rx.stdout)["file"]["missing"] == [[768, 5000]]
    os.close(terminal)


def test_memory_does_not_grow_with_the_length():
    def peaks(packets):
        os.mkfifo(air := f"air{packets}")
        frame = ["--packets", packets, "--packet-bytes", 4000, "--modulation", "64qam"]
        ends = [["tx", *frame, "--to", air], ["rx", "--from", air]]
        with ThreadPoolExecutor(2) as pool:
            return np.array(list(pool.map(lambda args: peak_megabytes(*args), ends)))

    assert max(peaks(200) - peaks(30)) < 25  # the difference is 150 MB of samples


def test_a_full_disk_or_a_closed_pipe_gives_one_line(recording):
    full = "No space left on device\n"
    done = run("tx", "in", "--to", "/dev/full", status=1)
    assert done.stderr == f"chirpdft tx: cannot write the samples: {full}"
    done = run("rx", "--from", recording, "--output", "/dev/full", status=1)
    assert done.stderr == f"chirpdft rx: cannot write the received file: {full}"
    with start("tx", "--to", "-", stdout=subprocess.PIPE, stderr=subprocess.PIPE) as sender:
        sender.stdout.close()
        assert sender.stderr.read().endswith(b"samples: the reader closed the pipe\n")
    assert sender.returncode == 1


def test_no_input_is_overwritten(tmp_path, recording):
    os.link("in", "x.sigmf-data")
    assert_refused("also an input", "tx", "in", "--to", "x.sigmf-meta")
    with open("in") as stdin:
        assert_refused("also an input", "tx", "-", "--to", "in", stdin=stdin)
    assert (tmp_path / "in").read_bytes() == DATA
    samples = recording.with_suffix(".sigmf-data")
    for flag in ("--output", "--record", "--estimates"):
        assert_refused("also an input", "rx", "--from", recording, flag, samples)
    assert_refused("another option's", "rx", "--from", recording, "--output", "a", "--record", "a")


@pytest.mark.parametrize(
    ("words", "args"),
    [
        ("--packet-bytes is 4079: it must be from 1 to 4078", ["tx", "in", "--packet-bytes", 4079]),
        ("'absent': No such file", ["tx", "absent"]),
        ("--amplitude is 1.5", ["tx", "--amplitude", 1.5]),
        ("--gain is only for a radio", ["tx", "--gain", 3]),
        ("--packets is only for a test", ["tx", "in", "--packets", 3]),
        ("--sf is 3", ["rx", "--sf", 3]),
        ("invalid choice: 'zf'", ["rx", "--detector", "zf"]),
        ("--duration is -1", ["rx", "--duration", -1]),
    ],
)
def test_a_wrong_argument_is_named_and_nothing_is_written(words, args):
    assert_refused(words, *args)
    assert os.listdir() == ["in"]
