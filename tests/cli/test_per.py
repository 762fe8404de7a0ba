# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import json
import shutil
from pathlib import Path

import command
import pytest
from matplotlib import image

STORED = Path(__file__).parents[1] / "data/per-v1.json"
SMALL = "per --coding ldpc-1/2 --channel awgn --packet-bytes 20 --packets 4 --workers 1"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_per_compares_the_receivers_and_the_bound(tmp_path):
    options = "--channel", "awgn", "--ebn0", "0,8,30", "--packets", 60, "--plot", tmp_path / "a.png"
    receivers = "packet_rx", "genie", "ofdm_rx", "outage"
    report = command.run_json("per", "--receivers", *receivers, *options)
    ours, genie, stock, outage = ([p["per"] for p in each["points"]] for each in report["curves"])
    assert outage == [0, 0, 0]
    assert ours == genie == [1, 0, 0]
    assert report["curves"][0]["points"][1]["ci_high"] == pytest.approx(1 - 0.025 ** (1 / 60))
    assert stock[1] > 0.5 > 0.1 > stock[2]
    assert report["curves"][0]["net_bit_rate"] == 2048 * 3.84e6 / (43 * 272 + 16)
    assert report["curves"][2]["net_bit_rate"] == 2048 * 3.84e6 / (25 * 80)
    assert image.imread(tmp_path / "a.png").std() > 0.05


@pytest.mark.parametrize(
    "wrong",
    [
        ("--packet-bytes", 4097),
        ("--packet-bytes", 16385, "--mcs", 4),
        ("--packet-bytes", 16384, "--coding", "ldpc-1/5", "--sf", 16),
        ("--packets", 0),
        ("--min-errors", 0),
        ("--max-doppler", 9000),
        ("--mcs", "3:99"),
        ("--skip", "dominated"),
        ("--picture", "goodput", "--plot", "a.png"),
        ("--picture", "users", "--plot", "a.png"),
        ("--users", "0:4"),
        ("--user", 1, "--users", 2),
        ("--frame-version", 1, "--users", 2),
        ("--powers-db", "3:-3"),
        ("--antennas", 5),
        ("--receivers", "genie", "--antennas", 2),
    ],
    ids=str,
)
def test_a_wrong_argument_is_named_in_one_line(wrong):
    command.assert_refused(wrong[0], "per", "--packets", 1, *wrong)


def test_version_2_takes_an_sf_too_large_for_the_pilots_of_version_1():
    report = command.call(f"{SMALL} --sf 16 --snr 10 --receivers packet_rx genie")[0].data
    assert [each["points"][0]["per"] for each in report["curves"]] == [0, 0]
    with pytest.raises(ValueError, match=r"^pilot_spacing is 8"):
        command.call("per --sf 16")


def test_a_ladder_gives_the_best_goodput_beside_capacity():
    outcome, warnings = command.call(
        "per --mcs 4,13 --channel awgn --snr -15,-10,8,30 --packet-bytes 500 --packets 3 "
        "--skip dominated --workers 1 --csv a.csv --plot a.png"
    )
    slow, fast = outcome.data["curves"]
    *_, middle, top = outcome.data["best"]
    assert (middle["mcs"], middle["goodput"]) == (4, slow["net_bit_rate"])
    assert (top["mcs"], top["goodput"]) == (13, fast["net_bit_rate"])
    assert top["capacity"] == pytest.approx(3.84e6 * 9.967, rel=1e-3)
    with open("a.csv") as file:
        rows = [(row["mcs"], row["skipped"]) for row in csv.DictReader(file)]
    assert rows[:4] == [("4", "hopeless"), ("4", ""), ("4", ""), ("4", "dominated")]
    assert "Not measured, hopeless: -15 dB" in outcome.text
    assert image.imread("a.png").std() > 0.05
    assert not warnings


def test_the_reference_channel_gives_way_to_an_option():
    line = "per --reference --snr 30 --packets 1 --packet-bytes 8 --workers 1"
    (curve,) = (report := command.call(line)[0].data)["curves"]
    assert (curve["channel"]["model"], curve["channel"]["delay_spread"]) == ("tdl-c", 300e-9)
    assert (report["max_doppler"], curve["max_freq_offset"], curve["max_ppm"]) == (2000, 50e3, 10)
    report = command.call(f"{line} --speed 0 --max-ppm 25")[0].data
    assert (report["max_doppler"], report["curves"][0]["max_ppm"]) == (0, 25)


def test_total_goodput_is_shown_beside_taking_turns():
    outcome, warnings = command.call(f"{SMALL} --snr 15 --users 2,3 --plot a.png --csv a.csv")
    alone = command.call(f"{SMALL} --snr 15")[0].data["curves"][0]["points"][0]["goodput"]
    rows = outcome.data["by_users"]
    assert [(row["users"], row["packets"]) for row in rows] == [(1, 4), (2, 4), (3, 6)]
    assert [row["turns_goodput"] for row in rows] == pytest.approx([alone] * 3)
    # Two uniform starts are a third of a burst apart, and the outer two of three a half.
    for row, gain in zip(rows, (1, 2 / (4 / 3), 3 / (3 / 2)), strict=True):
        assert row["goodput"] == pytest.approx(gain * alone * (1 - row["per"]))
    assert "Taking turns" in outcome.text
    assert image.imread("a.png").std() > 0.05
    assert not warnings


def test_a_run_with_several_users_resumes_and_is_plotted_with_its_conditions():
    line = f"{SMALL} --users 3 --arrival turns --antennas 2 --save a.json"
    (before,) = command.call(f"{line} --snr -25")[0].data["curves"][0]["points"]
    good, kept = command.call(f"{line} --snr 15")[0].data["curves"][0]["points"]
    assert (kept, kept["squared_losses"], good["packets_lost"]) == (before, 18, 0)
    assert kept["ci_low"] == pytest.approx(0.025 ** (1 / 2))  # two rounds, not six packets
    assert "3 users" in command.call("plot a.json")[0].data["curves"][0]["label"]
    with pytest.raises(ValueError, match="other parameters"):
        command.call(f"{line} --snr 15 --powers-db 0:1")


def test_a_stored_run_opens_whole_and_takes_more_levels():
    shutil.copy(STORED, "a.json")
    stored = json.loads(STORED.read_text())["curves"][0]["points"]
    points = command.call(f"{SMALL} --snr 20 --save a.json")[0].data["curves"][0]["points"]
    assert [(p["snr_db"], p["packets"]) for p in points] == [(20, 4), (-20, 4), (10, 4)]
    assert points[1:] == [pytest.approx(each) for each in stored]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"seed": 0', '"seed": 1', "other parameters"),
        ('"format_version": 1', '"format_version": 2', "newer release"),
        ("chirpdft-per", "chirpdft-ber", "its format is"),
        ('"packets_lost": 4', '"packets_lost": 5', "packets_lost is 5"),
        ('"state"', '"other"', "no 'state'"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_and_kept(old, new, words):
    Path("a.json").write_text(text := STORED.read_text().replace(old, new))
    with pytest.raises(ValueError, match=words):
        command.call(f"{SMALL} --snr 20 --save a.json")
    assert Path("a.json").read_text() == text


def test_a_huge_file_is_refused_unread():
    with open("a.json", "wb") as file:
        file.truncate(2**26 + 1)
    with pytest.raises(ValueError, match="limit of 64 MiB"):
        command.call(f"{SMALL} --snr 20 --save a.json")
