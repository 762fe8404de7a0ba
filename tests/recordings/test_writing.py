# SPDX-License-Identifier: GPL-3.0-or-later
import os
import signal
import tracemalloc

import numpy as np
import pytest
import sigmf
from gnuradio.chirpdft.recordings import open_reader, open_writer, written_paths
from numpy.testing import assert_array_equal

SAMPLES = (np.arange(100) * (1 - 2j)).astype(np.complex64)
SIGMF_NAMES = ["x.1.sigmf-meta", "x.sigmf-data", "x.sigmf", "é" * 110 + ".sigmf"]
each_sigmf_name = pytest.mark.parametrize("name", SIGMF_NAMES, ids=lambda name: name[-12:])


def validated(path):
    recording = sigmf.fromfile(path)
    recording.validate()
    return recording


@each_sigmf_name
def test_the_sigmf_package_reads_what_is_written(tmp_path, name):
    path = tmp_path / name
    with open_writer(str(path), rate=5e6, frequency=2.4e9, description='a "test"') as writer:
        writer.annotate(50, 10, "zwölf")
        writer.write(SAMPLES[:30])
        writer.new_capture(30, global_index=99, datetime="2025-01-31T12:00:00.5Z")
        writer.annotate(np.int64(5), 20)
        writer.write(SAMPLES[30:].astype(complex))
    assert sorted(tmp_path.iterdir()) == sorted(written_paths(str(path)))
    recording = validated(path)
    assert_array_equal(recording.read_samples(), SAMPLES)
    assert recording.get_global_field("core:sample_rate") == 5e6
    assert recording.get_global_field("core:description") == 'a "test"'
    assert recording.get_annotations() == [
        {"core:sample_start": 5, "core:sample_count": 20},
        {"core:sample_start": 50, "core:sample_count": 10, "core:label": "zwölf"},
    ]
    assert recording.get_captures() == [
        {"core:sample_start": 0, "core:frequency": 2.4e9},
        {
            "core:sample_start": 30,
            "core:frequency": 2.4e9,
            "core:global_index": 99,
            "core:datetime": "2025-01-31T12:00:00.5Z",
        },
    ]


@each_sigmf_name
def test_ctrl_c_leaves_metadata_only_of_what_was_written(tmp_path, name):
    writer = open_writer(str(tmp_path / name), rate=1e6)
    writer.annotate(90, 50)
    writer.annotate(100, 50)
    writer.new_capture(100)
    writer.write(SAMPLES)
    with pytest.raises(KeyboardInterrupt), writer:
        signal.raise_signal(signal.SIGINT)
    recording = validated(tmp_path / name)
    assert_array_equal(recording.read_samples(), SAMPLES)
    assert recording.get_annotations() == [{"core:sample_start": 90, "core:sample_count": 10}]
    assert len(recording.get_captures()) == 1


def test_ctrl_c_while_closing_waits_for_the_metadata(tmp_path, monkeypatch):
    path = tmp_path / "x.sigmf"
    writer = open_writer(str(path), rate=1e6)
    writer.write(SAMPLES)
    with monkeypatch.context() as patch:
        patch.setattr("json.dumps", interrupting(sigmf.sigmffile.json.dumps))
        with pytest.raises(KeyboardInterrupt):
            writer.close()
    assert_array_equal(validated(path).read_samples(), SAMPLES)


def interrupting(function):
    def call(*args):
        signal.raise_signal(signal.SIGINT)
        return function(*args)

    return call


def test_a_pair_is_valid_before_it_is_closed(tmp_path):
    path = tmp_path / "x.sigmf-meta"
    with open_writer(str(path), rate=1e6) as writer:
        writer.write(SAMPLES)
        assert_array_equal(validated(path).read_samples(), SAMPLES)


def test_annotations_are_not_held_in_memory(tmp_path):
    name, count = str(tmp_path / "x.sigmf"), 10_000
    with open_writer(name, rate=1e6) as writer:
        writer.write(np.zeros(count))
        tracemalloc.start()
        for start in reversed(range(count)):
            writer.annotate(start, 1, f"burst {start}")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 * count
    with open_reader(name) as reader:
        assert reader.annotations == [(start, 1, f"burst {start}") for start in range(count)]


def test_raw_files_and_pipes_hold_only_samples(tmp_path):
    out, into = os.pipe()
    for name in (str(tmp_path / "x.iq"), "-"):
        with open_writer(name, rate=1e6, stdout=into) as writer:
            writer.annotate(0, 5)
            writer.write(SAMPLES[::2])
    os.close(into)
    with open(out, "rb") as pipe:
        assert pipe.read() == (tmp_path / "x.iq").read_bytes() == SAMPLES[::2].tobytes()
    assert written_paths("-") == []


@pytest.mark.parametrize(
    ("name", "rate", "words"),
    [
        ("x.wav", 1, "format that is not written"),
        ("x.cs16", 1, "format that is not written"),
        ("x.sigmf.gz", 1, "format that is not written"),
        ("nowhere/x.sigmf-meta", 1, "No such file"),
        ("x.sigmf-meta", 0, "rate is 0"),
    ],
)
def test_a_refusal_creates_nothing(tmp_path, name, rate, words):
    with pytest.raises(ValueError, match=words):
        open_writer(str(tmp_path / name), rate=rate)
    assert not list(tmp_path.iterdir())
