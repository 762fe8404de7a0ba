# SPDX-License-Identifier: GPL-3.0-or-later
"""`ber` and `per` give each of several waveforms what a run of its own would."""

import csv
import json
from pathlib import Path

import command
import pytest
from gnuradio.chirpdft import plotting
from gnuradio.chirpdft.simulation import Sweep

BER = "ber --fft-len 32 --ebn0 0,6 --min-draws 50 --max-bits 2e4 --seed 5 --workers 1"
PER = "per --channel awgn --packet-bytes 200 --packets 3 --workers 1 --mcs 2,9 --snr 3,25"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))


@pytest.fixture
def figures(monkeypatch):
    drawn = []
    monkeypatch.setattr(plotting, "save", lambda figure, path: drawn.append(figure))
    return drawn


def data(line):
    return json.loads(json.dumps(command.call(line)[0].data))


def colours(axes):
    return [each.lines[0].get_color() for each in axes.containers]


def test_each_ber_curve_is_that_of_its_own_run_with_its_own_options(figures):
    own = {
        "chirped": "--chirp-rate 3/32 --receiver own",
        "afdm": "--c1 5/64 --receiver own",
        "otfs": "--doppler-bins 2",
    }
    outcome, _ = command.call(
        f"{BER} --waveform chirped afdm --waveform otfs afdm --chirp-rate 3/32 --c1 5/64 "
        "--doppler-bins 2 --receiver own --save a.json --csv a.csv --plot a.png"
    )
    alone = [
        {"waveform": kind, "sf": 4, **data(f"{BER} --waveform {kind} {options}")}
        for kind, options in own.items()
    ]
    saved = json.loads(Path("a.json").read_text())
    assert saved == {"format": "chirpdft-ber-curves", "format_version": 1, "curves": alone}
    wanted = [(curve["waveform"], point["ber"]) for curve in alone for point in curve["points"]]
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert [(row["waveform.kind"], float(row["ber"])) for row in rows] == wanted
    assert [row["waveform.c1"] for row in rows[::2]] == ["", "0.078125", ""]
    cells = [line.split()[:3:2] for line in outcome.text.splitlines()[3:]]
    assert cells == [[kind, f"{ber:.3e}"] for kind, ber in wanted]
    assert colours(figures[0].axes[0]) == [plotting.kind_style(kind)["color"] for kind in own]


def test_an_option_that_no_waveform_has_is_refused():
    command.assert_refused("--c1", *BER.split(), "--waveform", "ofdm", "otfs", "--c1", 0.1)


def test_an_interrupted_run_of_several_goes_on(monkeypatch):
    line = f"{BER} --waveform chirped ofdm"
    whole, collect = data(line), Sweep._collect

    def collect_and_stop(sweep):
        collect(sweep)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Sweep, "_collect", collect_and_stop)
        for wanted in ([True, False], [True, True]):  # each run gets one piece further
            outcome, _ = command.call(line)
            done = [point["done"] for point in outcome.data["curves"][0]["points"]]
            assert (outcome.status, done) == (130, wanted)
    assert data(line) == whole
    assert not list(Path().glob("chirpdft/*"))


def test_a_saved_set_gains_waveforms_and_loses_nothing():
    data(f"{BER} --waveform chirped ofdm --save set.json")
    grown = data(f"{BER} --waveform otfs ofdm --save set.json")
    assert grown == data(f"{BER} --waveform otfs ofdm chirped")
    data(f"{BER} --save one.json")
    before = [Path(name).read_bytes() for name in ("set.json", "one.json")]
    for options, words in [
        ("--waveform afdm dft-s-ofdm --sf 2 --save set.json", "other parameters"),
        ("--waveform otfs ofdm --doppler-bins 2 --save set.json", "other parameters"),
        ("--waveform chirped --save set.json", "chirpdft-ber-curves"),
        ("--waveform chirped ofdm --save one.json", "one waveform"),
    ]:
        with pytest.raises(ValueError, match=words):
            command.call(f"{BER} {options}")
    assert [Path(name).read_bytes() for name in ("set.json", "one.json")] == before


def test_per_skips_and_finds_the_best_for_each_waveform(figures):
    line = f"{PER} --skip dominated --waveform"
    outcome, _ = command.call(f"{line} chirped ofdm --plot a.png --save a.json")
    alone = {kind: data(f"{line} {kind}") for kind in ("chirped", "ofdm")}
    assert outcome.data["curves"] == [curve for each in alone.values() for curve in each["curves"]]
    assert outcome.data["best"] == [
        {**point, "waveform": kind} for kind, each in alone.items() for point in each["best"]
    ]
    assert [point["mcs"] for point in outcome.data["best"]] == [2, 9, 2, 9]
    assert "packet_rx, ofdm" in outcome.text
    assert colours(figures[0].axes[0]) == [plotting.kind_style(kind)["color"] for kind in alone]

    command.call(f"{line} chirped ofdm --plot a.png --save a.json --picture loss")
    assert [axes.get_title() for axes in figures[1].axes[:2]] == ["Chirped DFT-s-OFDM", "OFDM"]
