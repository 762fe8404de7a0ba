# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
import os
import signal
import subprocess
import time

import command
import pytest
from gnuradio.chirpdft.cli.options.quantities import levels
from matplotlib import image


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("0,4,8", [0, 4, 8]),
        ("0:2:5", [0, 2, 4]),
        ("-4:2:0,7", [-4, -2, 0, 7]),
        ("0:.1:.3", [0, 0.1, 0.2, 0.3]),
        ("2:-1:0", [2, 1, 0]),
    ],
)
def test_ebn0_takes_lists_and_ranges(text, wanted):
    assert levels(text) == wanted


def test_table_json_csv_and_plot_agree(tmp_path):
    options = "--ebn0", "-4,8,40", "--max-bits", "1e6", "--seed", 7, "--save", "a.json"
    report = command.run_json("ber", *options, "--csv", "a.csv", "--plot", "a.png", cwd=tmp_path)
    assert report == json.loads((tmp_path / "a.json").read_text())
    assert (report["seed"], report["parameters"]["link"]["waveform"]["dft_len"]) == (7, 64)
    middle = report["points"][1]
    assert middle["ci_low"] < 6.02e-3 < middle["ci_high"]
    row = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))[1]
    assert (float(row["ber"]), row["seed"], row["version"]) == (
        middle["ber"],
        "7",
        report["version"],
    )
    assert image.imread(tmp_path / "a.png").std() > 0.05
    text = command.run("ber", *options, cwd=tmp_path).stdout
    assert f"{middle['ber']:.3e}" in text
    assert f"< {report['points'][2]['ci_high']:.1e}" in text


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_the_same_command_resumes_after_an_interruption(tmp_path, monkeypatch, stop):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    args = ["ber", "--ebn0", "14", "--min-errors", "1e9", "--max-bits", "1e12", "--workers", "2"]

    def draws_kept():
        return sum(
            json.loads(path.read_text())["points"][0]["draws"]
            for path in tmp_path.glob("*/ber-*.json")
        )

    kept = 0
    for _ in range(2):
        process = subprocess.Popen(
            command.PREFIX + args,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
        )
        try:
            deadline = time.monotonic() + 60
            while (now := draws_kept()) == kept and time.monotonic() < deadline:
                time.sleep(0.02)
        finally:
            (os.killpg if stop == signal.SIGINT else os.kill)(process.pid, stop)
        try:
            out, err = process.communicate(timeout=30)  # waits for the workers to go too
        finally:
            process.kill()
        assert now > kept
        assert (b"unfinished" in out, err) == (stop == signal.SIGINT, b"")
        kept = draws_kept()


def test_a_saved_run_is_never_replaced_by_another(tmp_path):
    (tmp_path / "notes").write_text("precious")
    command.assert_refused("not a saved simulation", "ber", "--save", tmp_path / "notes")
    command.run("ber", "--ebn0", 0, "--save", tmp_path / "a.json")
    command.assert_refused("other parameters", "ber", "--sf", 2, "--save", tmp_path / "a.json")
    report = command.run_json("ber", "--ebn0", 2, "--save", tmp_path / "a.json")
    assert {point["ebn0_db"] for point in report["points"]} == {0, 2}
    assert (tmp_path / "notes").read_text() == "precious"


def test_memory_is_flat_in_the_length_of_the_run():
    short, long = (
        command.peak_megabytes("ber", "--ebn0", 40, "--max-bits", bits, "--workers", 1)
        for bits in (2e6, 4e7)
    )
    assert long < short + 5


@pytest.mark.parametrize(
    "wrong",
    [
        ("--ebn0", "0:0:4"), ("--detector", "ml"), ("--users", 5), ("--clip", 0),
        ("--min-errors", 0), ("--workers", 0), ("--csv", "/no/such/file"), ("--plot", "a.doc"),
        ("--powers-db", "1,2"), ("--scheduler", "nonsense://"),
    ],
    ids=str,
)  # fmt: skip
def test_a_wrong_argument_is_named_in_one_line(wrong):
    command.assert_refused(wrong[0], "ber", *wrong)
