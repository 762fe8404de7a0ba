# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that choose a frame."""

from argparse import ArgumentTypeError

import command
import pytest
from gnuradio.chirpdft import MCS
from gnuradio.chirpdft.cli.options import frame, modem, parsing


def read(line, several=False):
    parser = parsing.Parser()
    frame.add_frame_options(parser, "", several=several)
    modem.add_numerology_options(parser)
    return command.warned(frame.read_frames, parser.parse_args(line.split()))


@pytest.mark.parametrize(
    ("line", "version", "coding"),
    [
        ("", 1, "1/2"),
        ("--sf 2 --coding 3/4", 1, "3/4"),
        ("--coding ldpc-1/3", 2, "ldpc-1/3"),
        ("--waveform OTFS", 2, "ldpc-1/2"),
        ("--user 0", 2, "ldpc-1/2"),
        ("--frame-version 2 --coding none", 2, "none"),
    ],
)
def test_the_version_is_1_unless_an_option_needs_2(line, version, coding):
    (keywords,), warnings = read(line)
    assert (frame.frame_version(keywords), keywords["coding"], warnings) == (version, coding, [])


def test_an_mcs_overrides_the_mode_and_says_so_once():
    frames, warnings = read("--mcs all --sf 3 --coding 3/4 --pilot-spacing 4", several=True)
    assert [(256 // each["dft_len"], each["modulation"], each["coding"]) for each in frames] == [
        (row.sf, row.modulation, row.coding) for row in MCS
    ]
    assert [each.split()[0] for each in warnings] == ["--sf", "--coding", "--pilot-spacing"]


@pytest.mark.parametrize(
    "line", ["--mcs 99", "--user 16", "--frame-version 3", "--frame-version 1 --mcs 0"]
)
def test_a_frame_that_cannot_be_is_refused(line):
    with pytest.raises(ValueError, match="^" + line.split()[0][2:].replace("-", "_")):
        read(line)


def test_rows_come_as_lists_and_ranges():
    assert frame.mcs_rows("9,1:3,2,4:2:8") == [1, 2, 3, 4, 6, 8, 9]
    for wrong in ("", "3:1", "0:0:4", "-1", "1.5", "1:2:3:4", str(len(MCS))):
        with pytest.raises(ArgumentTypeError):
            frame.mcs_rows(wrong)
