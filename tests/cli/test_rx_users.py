# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft rx --users` follows several senders at once."""

import os
from pathlib import Path

import numpy as np
import pytest
from command import call, run

FILES = {2: bytes(range(200)), 0: b"user zero " * 15}


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sent(user, what):
    call(f"tx {what} --user {user} --coding ldpc-1/4 --packet-bytes 50 --to sent.cf32")
    return np.fromfile("sent.cf32", np.complex64)


@pytest.fixture
def air(rng):
    """Users 2 and 0 send files that collide; user 1 then sends a test."""
    parts = []
    for user, data in FILES.items():
        Path("in").write_bytes(data)
        parts.append(sent(user, "in"))
    air = np.concatenate([parts[0], np.zeros(20_000), sent(1, "--packets 2")])
    late = len(parts[0]) // 4 + 3001
    air[late : late + len(parts[1])] += 0.5 * parts[1]
    air = (air + rng.normal(0, 0.02, (len(air), 2)) @ [1, 1j]).astype(np.complex64)
    air.tofile("x.cf32")
    return air


RX = "rx x.cf32 --samp-rate 7.68M --users 3"


def test_each_sender_has_its_own_file_and_figures_and_nothing_is_overwritten(air):
    Path("out.user0.bin").write_bytes(b"older")
    outcome, _ = call(f"{RX} --output out.bin --estimates taps.npy")
    zero, one, two = outcome.data["users"]
    assert (two["output"], zero["output"], one["output"]) == ("out.bin", "out.user0-2.bin", None)
    written = [Path(f"out{mark}.bin").read_bytes() for mark in ("", ".user0-2", ".user0")]
    assert written == [FILES[2], FILES[0], b"older"]
    assert (one["test"]["packets"], one["test"]["per"]) == (2, 0)
    assert (outcome.status, outcome.data["file"], outcome.data["packets_ok"]) == (0, two["file"], 9)
    assert zero["snr_db"] == pytest.approx(one["snr_db"] - 6, abs=3)
    assert "to out.user0-2.bin" in outcome.text
    assert set(np.load("taps.npy")["user"]) == {0, 1, 2}


def test_stdout_carries_only_the_first_file(air):
    before = sorted(os.listdir())
    done = run(*RX.split(), "--output", "-", text=False)
    assert (done.stdout, sorted(os.listdir())) == (FILES[2], before)
    assert b"the file of user 0 is not written" in done.stderr


def test_any_incomplete_file_is_a_failure():
    Path("in").write_bytes(FILES[2])
    whole, cut = sent(2, "in"), sent(0, "in")
    np.concatenate([whole, cut[: len(cut) // 2]]).tofile("x.cf32")
    outcome, _ = call(RX)
    assert (outcome.status, outcome.data["file"]["crc_ok"]) == (1, True)
    assert outcome.data["users"][0]["file"]["missing"] == [[100, 200]]
