# SPDX-License-Identifier: GPL-3.0-or-later
"""`rx --threads` and `--max-delay`. No computer keeps within a nanosecond, so nothing is timed."""

import json

import command
import pytest


@pytest.fixture(scope="module")
def air(tmp_path_factory):
    path = tmp_path_factory.mktemp("overload") / "air.sigmf-data"
    command.run("tx", "--packets", 20, "--mcs", 4, "--to", path)
    return path


def test_a_recording_is_decoded_in_full_on_two_threads(air):
    report = command.run_json("rx", air, "--threads", 2)
    assert (report["test"]["packets"], report["test"]["per"]) == (20, 0)
    assert (report["hurried"], report["dropped"], report["unsearched"]) == (0, 0, 0)
    assert (report["modem"]["threads"], report["modem"]["max_delay"]) == (2, 0)


def test_a_live_pipe_that_outruns_the_cpu_is_diagnosed(air):
    options = {"input": air.read_bytes(), "text": False, "status": 1}
    done = command.run("rx", "--from", "-", "--max-delay", "1e-9", "--json", **options)
    report = json.loads(done.stdout)
    assert (report["diagnosis"], report["packets_ok"]) == ("cpu_too_slow", 0)
    assert report["unsearched"] > report["samples"] / 2
    assert report["advice"].startswith("the CPU cannot keep up")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--max-delay", 1), "--max-delay is only for a radio or a pipe"),
        (("--max-delay", 11), "--max-delay is 11"),
        (("--threads", 0), "--threads is 0"),
        (("--threads", 2, "--users", 2), "with several users it must be 1"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(air, options, words):
    command.assert_refused(words, "rx", air, *options)


def test_samples_that_wait_to_be_decoded_do_not_count_towards_the_timeout(tmp_path):
    """At this rate the buffer ahead of packet_rx holds several times the timeout."""
    path = tmp_path / "slow.sigmf-data"
    command.run("tx", "--packets", 150, "--samp-rate", "100k", "--to", path)
    report = command.run_json("rx", path, "--timeout", 2)
    assert (report["packets_ok"], report["ended_by"]) == (150, "end")
