# SPDX-License-Identifier: GPL-3.0-or-later
import json
from pathlib import Path

import command
import numpy as np
import pytest
from gnuradio.chirpdft import plotting
from matplotlib import image

DATA = Path(__file__).parents[1] / "data"
BER, PER = (json.loads((DATA / name).read_text()) for name in ("simulation-v1.json", "per-v1.json"))
POINT = {"ebn0_db": 6, "snr_db": 3, "coded_snr_db": 0, "packets": 50, "ber": 0.02, "per": 0.1}
POINT |= {"ci_low": 0.01, "ci_high": 0.03, "per_low": 0.05, "per_high": 0.2}
UNMEASURED = POINT | {"ebn0_db": 9, "packets": 0, "ber": None, "per": None}
COMPARE = {
    "format": "chirpdft-compare",
    "format_version": 1,
    "campaign": {
        "equal": "peak",
        "modulation": "qpsk",
        "coding": "ldpc-1/2",
        "channel": None,
        "amplifier": None,
    },
    "curves": [
        {"waveform": "afdm", "label": "AFDM, 0 dB", "points": [POINT, UNMEASURED]},
        {"waveform": "afdm", "label": "AFDM, -3 dB", "points": [POINT]},
        {"waveform": "otfs", "label": "OTFS", "points": []},
    ],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def figures(monkeypatch):
    drawn = []
    monkeypatch.setattr(plotting, "save", lambda figure, path: drawn.append(figure))
    return drawn


def write(name, content, encoding="utf-8"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(json.dumps(content) + "\r\n", encoding)
    return name


def curves(line):
    return command.call(f"plot {line}")[0].data["curves"]


def test_the_three_commands_share_a_picture():
    write("cable/compare.json", COMPARE)
    several = {"format": "chirpdft-ber-curves", "format_version": 1, "curves": [BER, BER]}
    files = write("_$\\a$.json", BER), write("b.json", several), write("c.json", PER), "cable"
    found = command.run_json("plot", *files)["curves"]
    assert [(curve["command"], curve["quantity"]) for curve in found] == [
        *[("ber", "ber")] * 3,
        ("per", "per"),
        *[("compare", "ber")] * 2,
        *[("compare", "per")] * 2,
    ]
    assert [(p["ebn0_db"], p["rate"]) for p in found[0]["points"]] == [
        (p["ebn0_db"], p["ber"]) for p in BER["points"]
    ]
    assert found[0]["points"][0]["snr_db"] == pytest.approx(4 + 10 * np.log10(2 / 4))
    assert found[-2]["points"] == [
        {"ebn0_db": 6, "snr_db": 0, "rate": 0.1, "ci_low": 0.05, "ci_high": 0.2}
    ]
    assert image.imread("curves.png").std() > 0.05


def test_the_legend_and_the_lines_tell_curves_and_files_apart(figures):
    files = " ".join(write(f"{name}/compare.json", COMPARE) for name in "ab")
    curves(files)
    ber, _, key, _ = figures[0].axes
    texts = [text.get_text() for text in key.get_legend().get_texts()]
    assert texts[-1] == "AFDM, -3 dB, Eb/N0 of the peak power  [compare:\xa0b/compare.json]"
    lines = [each.lines[0] for each in ber.containers]
    assert len(set(texts)) == len({(n.get_linestyle(), n.get_marker()) for n in lines}) == 4
    assert {line.get_color() for line in lines} == {plotting.kind_style("afdm")["color"]}

    curves(f"{files} --snr")
    assert [axes.containers[0].lines[0].get_xdata()[0] for axes in figures[1].axes[:2]] == [3, 0]


@pytest.mark.parametrize(
    ("options", "bits_a_chip"),
    [
        # 24 bytes at rate 1/2 need 4 symbols of 56 data symbols; in version 2, 3 of 64.
        ("--packet-bytes 20", 192 / (4 * 56 * 4)),
        ("--packet-bytes 20 --coding ldpc-1/2", 192 / (3 * 64 * 4)),
        # The stock QPSK has energy 4, so Eb is 2. Two symbols of it, with 4 pilots, follow three
        # of energy 52.
        ("--packet-bytes 20 --receivers ofdm_rx", (2 * (48 * 4 + 4) + 3 * 52) / (5 * 64) / 2),
    ],
)
def test_overheads_are_left_out_of_eb(options, bits_a_chip, figures):
    command.call(f"per {options} --channel awgn --snr 9 --packets 1 --workers 1 --save a.json")
    (point,) = curves("a.json")[0]["points"]
    within = 0.1 if "ofdm_rx" in options else 1e-6  # the energy of its prefixes varies
    assert point["ebn0_db"] == pytest.approx(9 - 10 * np.log10(bits_a_chip), abs=within)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_powershells_encodings_are_read(encoding, figures):
    plain = curves(write("a.json", BER))
    assert curves(write("a.json", BER, encoding)) == plain


def test_a_file_without_points_is_passed_over(figures):
    empty = write("empty.json", COMPARE | {"curves": []})
    outcome, warnings = command.call(f"plot {empty} {write('a.json', BER)}")
    assert (len(outcome.data["curves"]), warnings) == (1, ["'empty.json' has no measured point"])
    command.assert_refused("nothing to draw", "plot", empty)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ([], "not a saved simulation"),
        (BER | {"format": "other"}, "its format is 'other'"),
        (BER | {"format_version": 2}, "needs a newer release"),
        (BER | {"points": [BER["points"][0] | {"ber": 7}]}, "an error rate is 7"),
        (COMPARE | {"curves": [{"waveform": "fm", "label": "", "points": []}]}, "'fm'"),
    ],
)
def test_a_wrong_file_is_named(content, words):
    with pytest.raises(ValueError, match=f"^'a.json': .*{words}"):
        curves(write("a.json", content))


def test_a_missing_file_is_named_and_no_input_is_overwritten():
    command.assert_refused("'compare.json': No such file", "plot", ".")
    command.assert_refused("also an input", "plot", write("a.png", BER), "--plot", "a.png")
