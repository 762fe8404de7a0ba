# SPDX-License-Identifier: GPL-3.0-or-later
"""The `chirpdft` SigMF extension."""

import json

import pytest
import sigmf
from gnuradio.chirpdft.recordings import open_reader, open_writer

MODEM = {
    "samp_rate": 5e6,
    "samples_per_chip": 3,
    "fft_len": 128,
    "dft_len": 64,
    "cp_len": 8,
    "pilot_spacing": 4,
    "chirp_rate": 0.0,
}


def write(path, modem, rate=5e6):
    with open_writer(str(path), rate=rate, modem=modem) as writer:
        writer.write([1j])
    return path


def stated(path, **options):
    with open_reader(str(path), **options) as reader:
        assert next(reader.chunks()) == [1j]
    return reader.modem


def edit(path, fields):
    document = json.loads(path.read_text())
    document["global"] |= fields
    path.write_text(json.dumps(document))
    return path


@pytest.mark.filterwarnings("error:.*undeclared")
@pytest.mark.parametrize("name", ["x.sigmf-meta", "x.sigmf"])
def test_it_is_declared_valid_and_read_back(tmp_path, name):
    path = write(tmp_path / name, MODEM | {"modulation": "qpsk"}, rate=10e6)
    recording = sigmf.fromfile(path)
    recording.validate()
    fields = recording.get_global_info()
    assert fields["core:extensions"] == [{"name": "chirpdft", "version": "1.0.0", "optional": True}]
    assert {key[9:]: fields[key] for key in fields if key.startswith("chirpdft:")} == MODEM
    assert stated(path) == MODEM


def test_what_is_not_given_is_not_stated(tmp_path):
    assert stated(write(tmp_path / "x.sigmf", {"cp_len": 8, "chirp_rate": None})) == {"cp_len": 8}
    assert stated(path := write(tmp_path / "x.sigmf-meta", None)) is None
    assert "extensions" not in path.read_text()
    assert stated(write(tmp_path / "x.cf32", MODEM), rate=1) is None


def test_overriding_the_rate_keeps_the_samples_in_a_chip(tmp_path):
    with pytest.warns(UserWarning, match="states"):
        modem = stated(write(tmp_path / "x.sigmf", MODEM, rate=10e6), rate=8e6)
    assert modem == MODEM | {"samp_rate": 4e6}


def test_a_later_minor_version_and_loose_types_are_read(tmp_path):
    later = {"core:extensions": {"name": "chirpdft", "version": "1.7.0"}, "chirpdft:new": 1}
    path = edit(
        write(tmp_path / "x.sigmf-meta", MODEM),
        later | {"chirpdft:cp_len": 8.0, "chirpdft:fft_len": "128"},
    )
    assert stated(path) == MODEM


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"core:extensions": [{"name": "chirpdft", "version": "2.0.0"}]}, "newer release"),
        ({"chirpdft:fft_len": "long"}, "fft_len is 'long'"),
        ({"chirpdft:dft_len": 0}, "dft_len is 0"),
        ({"chirpdft:dft_len": 48}, "does not divide"),
        ({"chirpdft:samp_rate": float("nan")}, "samp_rate is nan"),
    ],
)
def test_one_that_cannot_be_used_leaves_the_samples_readable(tmp_path, fields, words):
    path = edit(write(tmp_path / "x.sigmf-meta", MODEM), fields)
    with pytest.warns(UserWarning, match=f"numerology .* ignored: .*{words}"):
        assert stated(path) is None


def test_a_wrong_one_is_refused_before_any_file_is_made(tmp_path):
    with pytest.raises(TypeError, match=r"fft_len is 1\.5"):
        write(tmp_path / "x.sigmf-meta", {"fft_len": 1.5})
    assert not list(tmp_path.iterdir())
