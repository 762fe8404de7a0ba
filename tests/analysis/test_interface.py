# SPDX-License-Identifier: GPL-3.0-or-later
"""The closed form, the manual's example, and what every function does with a wrong argument."""

import re
import time
from pathlib import Path

import numpy as np
import pytest
from gnuradio import chirpdft
from gnuradio.chirpdft import analysis

SMALL = chirpdft.Waveform("chirped", 8, 2, 2)
EVENTS = {"waveform": SMALL, "dopplers": [0, 0, 0], "modulation": "bpsk", "samp_rate": 120e3}
GOOD = {
    analysis.diversity_bound: {"ebn0_db": 10, "paths": 3, "antennas": 1},
    analysis.diversity_order: EVENTS,
    analysis.union_bound: {**EVENTS, "ebn0_db": 10},
    analysis.pairwise_error_probability: {**EVENTS, "ebn0_db": 10, "difference": [2, 0]},
    analysis.output_power: {"waveform": SMALL, "taps": np.ones((1, 8)), "noise_var": 0.1},
    analysis.papr_db: {"waveform": SMALL, "symbols": 10, "modulation": "qpsk", "seed": 0}
    | {"oversampling": 2, "rolloff": 0.1, "users": 2},
}
ODD = [0, -1, 2.5, 10**12, 10**400, 1e300, np.nan, np.inf, 1j, "x", None, [], [[1], [1, 2]], {}]
ODD += [np.full(shape, x) for shape in (2, (1, 8), (0, 8), (2, 2)) for x in (0, np.nan, 1e30)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("function", "name"), [(function, name) for function, good in GOOD.items() for name in good]
)
def test_an_odd_argument_works_or_is_refused_by_name(function, name):
    function(**GOOD[function])
    refusals = []
    for value in ODD:
        try:
            got = function(**GOOD[function] | {name: value})
        except (TypeError, ValueError) as error:
            refusals.append(str(error))
        else:
            assert np.isfinite(getattr(got, "snr", got)).all(), value
    assert refusals
    assert [text for text in refusals if not text.startswith(name)] == []


@pytest.mark.parametrize(
    ("name", "wf", "dopplers"),
    [
        ("waveform", chirpdft.Waveform(), [0, 0, 0]),
        ("waveform", chirpdft.Waveform("ofdm", 16384, 16384), [0]),
        ("waveform", chirpdft.Waveform("chirped", 24, 6, 63), np.zeros(64)),
        ("dopplers", chirpdft.Waveform("chirped", 16, 4), np.zeros((10_000, 3))),
        ("dopplers", SMALL, np.broadcast_to(0.0, (10**11, 3))),
        ("dopplers", SMALL, np.zeros(4)),
    ],
)
def test_too_much_to_enumerate_is_refused_at_once(name, wf, dopplers):
    started = time.process_time()
    with pytest.raises(ValueError, match=f"^{name}"):
        analysis.diversity_order(wf, dopplers)
    with pytest.raises(ValueError, match=f"^{name}"):
        analysis.union_bound(wf, 10, dopplers)
    assert time.process_time() - started < 0.5


def test_diversity_bound_has_the_known_values():
    got = analysis.diversity_bound([4, 8, 12, 16])
    np.testing.assert_allclose(got, [3.31e-2, 6.02e-3, 6.72e-4, 5.52e-5], 2e-3)


def test_the_manuals_example_prints_what_it_says(capsys):
    page = (Path(__file__).parents[2] / "docs/analysis.md").read_text()
    code, printed = re.findall(r"```\w+\n(.*?)```", page, re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out == printed
