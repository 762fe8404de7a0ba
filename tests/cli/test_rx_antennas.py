# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft rx` on recordings of several channels."""

import numpy as np
import pytest
import sigmf
from command import call
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.recordings import open_writer
from gnuradio.chirpdft.transfer.sending import payloads


@pytest.fixture(autouse=True)
def rows(tmp_path, monkeypatch, rng):
    """x.sigmf, in which each antenna hears two of four bursts."""
    monkeypatch.chdir(tmp_path)
    bursts = modem.transmit([each.pack() for each in payloads.of_test(32, 4).pieces], mcs=4)
    rows = np.array(
        [
            np.concatenate([np.pad(burst, 400) * (i % 2 == row) for i, burst in enumerate(bursts)])
            for row in range(2)
        ]
    )
    rows = (rows + rng.normal(0, 0.01, (*rows.shape, 2)) @ [1, 1j]).astype(np.complex64)
    with open_writer("x.sigmf", rate=7.68e6, channels=2) as writer:
        writer.write(rows)
    return rows


def test_every_channel_is_used_and_recorded(rows):
    outcome, _ = call("rx x.sigmf --record y.sigmf-meta --plot y.svg")
    assert (outcome.data["packets_ok"], outcome.data["samples"]) == (4, rows.shape[1])
    levels = 10 * np.log10(np.mean(abs(rows) ** 2, axis=1))
    assert outcome.data["antenna_levels_dbfs"] == pytest.approx(levels, abs=0.01)
    assert "on 2 antennas" in outcome.text
    np.testing.assert_array_equal(sigmf.fromfile("y.sigmf-meta").read_samples(), rows.T)


def test_fewer_antennas_are_the_first_channels(rows):
    assert call("rx x.sigmf --antennas 1 --record y.cf32")[0].data["packets_ok"] == 2
    np.testing.assert_array_equal(np.fromfile("y.cf32", np.complex64), rows[0])


def test_of_many_channels_four_are_taken(rows):
    with open_writer("x.sigmf", rate=7.68e6, channels=5) as writer:
        writer.write(np.vstack([np.zeros_like(rows), rows, rows[:1]]))
    outcome, [warning] = call("rx x.sigmf")
    assert (outcome.data["antennas"], outcome.data["packets_ok"]) == (4, 4)
    assert "first 4" in warning


def test_raw_samples_interleave_the_antennas(rows):
    (rows.conj() * np.exp(0.2j * np.pi * np.arange(rows.shape[1]))).T.astype("c8").tofile("x.cf32")
    line = "rx x.cf32 --samp-rate 7.68M --antennas 2 --offset 768k"
    assert call(line)[0].data["diagnosis"] == "mirrored"
    assert call(f"{line} --swap-iq")[0].data["packets_ok"] == 4


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("rx x.sigmf --antennas 3", "antennas is 3, but the recording has 2"),
        ("rx x.sigmf --antennas 0", "from 1 to 4"),
        ("channel --from x.sigmf --to y.sigmf", "2 channels, but one is needed"),
        ("compare --from x.sigmf", "2 channels, but one is needed"),
    ],
)
def test_the_wrong_number_of_channels_is_refused(line, words):
    with pytest.raises(ValueError, match=words):
        call(line)
