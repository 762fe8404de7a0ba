# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands do when they cannot write, and what they let into a spreadsheet."""

import csv
import os
import resource
import subprocess

import command
import pytest

BER = ["ber", "--ebn0", "-4", "--min-errors", "1", "--min-draws", "1", "--workers", "1"]
PER = ["per", "--ebn0", "20", "--packets", "1", "--workers", "1"]
LOOPBACK = ["loopback", "--input", __file__]


def assert_one_line(words, args, **options):
    options.setdefault("stdout", subprocess.DEVNULL)
    prefix = command.PREFIX if "preexec_fn" in options else command.warm_prefix()
    done = subprocess.run(
        [*prefix, *args], stderr=subprocess.PIPE, text=True, timeout=240, **options
    )
    assert done.returncode == 1, done.stderr
    (line,) = done.stderr.splitlines()
    assert line.startswith(f"chirpdft {args[0]}: ")
    assert words in line


@pytest.mark.parametrize(
    ("name", "args"),
    [
        ("out.bin", [*LOOPBACK, "--output", "out.bin"]),
        ("out.csv", [*BER, "--csv", "out.csv"]),
        ("out.svg", [*BER, "--plot", "out.svg"]),
        ("out.png", [*PER, "--plot", "out.png"]),
        ("table1.csv", ["paper", "--quick", "--workers", "1", "--out", "."]),
        ("demo.png", ["demo", "--out", "."]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else value,
)
def test_a_full_disk_gives_one_line(tmp_path, name, args):
    (tmp_path / name).symlink_to("/dev/full")
    assert_one_line("No space left on device", args, cwd=tmp_path)


def test_a_save_that_does_not_fit_leaves_the_earlier_one_whole(tmp_path):
    args = [*BER, "--save", "run.json"]
    command.run(*args, cwd=tmp_path)
    saved = (tmp_path / "run.json").read_bytes()
    assert_one_line(
        "run.json",
        ["0" if arg == "-4" else arg for arg in args],
        cwd=tmp_path,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
    )
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [saved]


@pytest.mark.parametrize("args", [LOOPBACK, [*BER, "--json"], PER], ids=lambda args: args[0])
def test_a_closed_pipe_gives_one_line(args):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        assert_one_line("Broken pipe", args, stdout=pipe)


def test_no_cell_of_the_csv_is_a_formula(tmp_path):
    options = ["--users", 2, "--powers-db", "-3,0", "--save", "=1+1", "--csv", "=2+2"]
    command.run(*BER, *options, cwd=tmp_path)
    with open(tmp_path / "=2+2", newline="") as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert [cell for cell in cells if cell.startswith(tuple("=+-@\t\r"))] == ["-4.0"]


@pytest.mark.parametrize(
    "flag", ["--waveform", "--modulation", "--channel", "--detector", "--receiver"]
)
def test_text_that_would_reach_the_csv_must_be_a_known_name(flag):
    command.assert_refused(flag, *BER, flag, "=1+1")
