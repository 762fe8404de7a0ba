# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of several channels, beside the sigmf package."""

import json

import numpy as np
import pytest
import sigmf
from gnuradio.chirpdft.recordings import convert, open_reader, open_writer
from numpy.testing import assert_allclose, assert_array_equal

ROWS = (np.arange(15).reshape(3, 5) + 20j).astype(np.complex64) / 128


def read(name, **options):
    with open_reader(str(name), multichannel=True, **options) as reader:
        return reader, np.hstack(list(reader.chunks()))


@pytest.mark.parametrize("name", ["x.sigmf-meta", "x.sigmf"])
def test_the_sigmf_package_reads_what_is_written(tmp_path, name):
    with open_writer(str(tmp_path / name), rate=1e6, channels=3) as writer:
        writer.write(ROWS[:, :2])
        writer.write(ROWS[:, 2:])
        writer.annotate(1, 100)
        with pytest.raises(ValueError, match="a row for each of 3"):
            writer.write(ROWS.T)
    theirs = sigmf.fromfile(tmp_path / name)
    theirs.validate()
    assert_array_equal(theirs.read_samples().reshape(5, 3), ROWS.T)
    reader, samples = read(tmp_path / name)
    assert_array_equal(samples, ROWS)
    assert (reader.channels, reader.samples, reader.annotations[0].sample_count) == (3, 5, 4)


def test_a_captures_header_lies_between_whole_samples_of_all_channels(tmp_path):
    data = (128 * ROWS.T.copy().view(np.float32)).astype("i1").tobytes()
    (tmp_path / "x.sigmf-data").write_bytes(data[:12] + b"head" + data[12:])
    fields = {"core:datatype": "ci8", "core:sample_rate": 1, "core:num_channels": 3}
    captures = [{"core:sample_start": 2, "core:header_bytes": 4}]
    (tmp_path / "x.sigmf-meta").write_text(json.dumps({"global": fields, "captures": captures}))
    assert_array_equal(read(tmp_path / "x")[1], ROWS)


def test_raw_channels_are_interleaved_and_a_cut_sample_is_left_out(tmp_path):
    ROWS.T.ravel()[:-1].tofile(tmp_path / "x.cf32")
    with pytest.warns(UserWarning, match="cut short"):
        assert_array_equal(read(tmp_path / "x.cf32", rate=1, default_channels=3)[1], ROWS[:, :4])


def test_conversion_keeps_the_phase_between_channels():
    gains = np.array([[1], [0.5j]])
    tone = (gains * np.exp(2j * np.pi * 0.1 * np.arange(6000))).astype(np.complex64)
    got = np.hstack(list(convert(np.split(tone, 3, axis=1), 3e6, 2e6, 300e3, channels=2)))
    assert got.shape == (2, 4000)
    assert_allclose(got[:, 500:-500], gains * np.ones(3000), atol=1e-3)
