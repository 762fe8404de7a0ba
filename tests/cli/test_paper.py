# SPDX-License-Identifier: GPL-3.0-or-later
"""One quick run: its files, its values, and verdicts that follow the data."""

import base64
import csv
import html
import math
import re

import command
import numpy as np
import pytest
from gnuradio.chirpdft.paper import (
    claims,
    experiments,
    figures,
    measure,
    readings,
    report,
    settings,
)
from gnuradio.chirpdft.paper.table import Table
from gnuradio.chirpdft.paper.verdict import QUICK_NOTE, Check, Claim, Estimate, Verdict
from gnuradio.chirpdft.simulation import Workers
from matplotlib import image

PICTURES = {"table1", "diversity", "oversampled", "rapp", "uplink", "downlink", "fig1b", "fig3"}
PICTURES |= {f"fig{name}" for name in ("2a", "2b", "4a", "4b", "4c", "5a", "5b", "6a", "6b")}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper") / "new"
    return folder, command.run_json(
        "paper", "--quick", "--out", folder, "--seed", 1, "--workers", 2
    )


def parsed(text):
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        return text


@pytest.fixture(scope="module")
def results(run):
    """The tables as the CSV files hold them. Tests share these, and change only copies."""
    return {
        path.stem: Table(
            {name: parsed(text) for name, text in row.items()}
            for row in csv.DictReader(path.read_text().splitlines())
        )
        for path in run[0].glob("*.csv")
    }


def test_every_figure_is_a_picture_and_a_table(run, results):
    assert {path.stem for path in run[0].glob("*.png")} == PICTURES
    assert set(results) == PICTURES | {"prefix"}
    for name in PICTURES:
        assert image.imread(run[0] / f"{name}.png")[..., :3].std() > 0.05, name


def test_the_report_holds_every_picture_and_verdict_and_needs_no_other_file(run):
    folder, printed = run
    page = (folder / "report.html").read_text(encoding="utf-8")
    links = [link for link in re.findall(r'(?:src|href)="([^"]*)"', page) if link[0] != "#"]
    embedded = {base64.b64decode(link.removeprefix("data:image/png;base64,")) for link in links}
    assert embedded == {path.read_bytes() for path in folder.glob("*.png")}
    assert QUICK_NOTE in page[: page.index("<table>")]
    for name, claim in printed["claims"].items():
        section = html.unescape(re.search(f'<section id="{name}">(.*?)</section>', page)[1])
        assert claim["statement"] in section
        assert f">{claim['verdict']}<" in section
        assert all(check["measured"] in section for check in claim["checks"] + claim["wider"])


def test_the_report_escapes_all_text():
    odd = '<i a="b">&'
    claim = Claim(odd, odd, [Check(odd, Estimate.exact(1), 0, unit=odd)], note=odd)
    page = report.render({odd: claim}, {odd: (odd, b"")}, odd)
    assert "<i " not in page
    assert '"b"' not in page
    assert html.escape(odd) in page


def test_table_one(results):
    def column(**where):
        return results["table1"].where(**where)["order"]

    np.testing.assert_allclose(column(kind="chirped"), 3)
    np.testing.assert_allclose(column(receiver="own"), [1, 2, 2, 17 / 9, 2])
    np.testing.assert_allclose(
        column(kind="dft-s-ofdm", receiver="all")[[0, 1, 2, 4]], [1, 3, 2, 3]
    )


def test_the_chirp_climbs_one_subcarrier_a_sample(results):
    cells = results["fig1b"].where(kind="chirped", sf=4)
    assert set(zip(cells["time"], cells["subcarrier"], cells["symbol"], strict=True)) == {
        (n, (k + n) % 8, n % 2) for n in range(8) for k in (0, 4)
    }


@pytest.mark.parametrize(
    ("name", "case", "wanted_db"),
    [
        ("fig4b", settings.CHIRPED, [6.9, 11.3]),
        ("fig4b", settings.PLAIN, [10.4, 15.8]),
        ("fig4b", settings.PLAIN_ALL, [9.9, 15.0]),
        ("fig4b", settings.AFDM, [10.2, 15.4]),
        ("fig4b", settings.OTFS, [10.2, 15.4]),
        ("fig4b", settings.OFDM, [13.5, 22.5]),
        ("fig5a", settings.CHIRPED.but(sf=2), [7.8, 12.4]),
        ("fig5a", settings.CHIRPED.but(sf=16), [6.9, 11.3]),
        ("fig6a", settings.AFDM_4, [6.9, 11.3]),
        ("fig6a", settings.OTFS_4, [6.9, 11.3]),
    ],
)
def test_curves_cross_at_the_known_levels(results, name, case, wanted_db):
    for ber, wanted in zip((1e-2, 1e-3), wanted_db, strict=True):
        got = readings.ebn0_for(results[name], case, ber)
        assert got.low - 0.3 < wanted < got.high + 0.3
        assert got.high - got.low < 1


@pytest.mark.parametrize(
    ("name", "column", "where", "wanted"),
    [
        ("fig2a", "union_bound", {"kind": "chirped", "ebn0_db": 10}, pytest.approx(3e-3, 0.04)),
        ("fig4c", "snr_db", {"kind": "chirped", "ebn0_db": 20}, pytest.approx(21.3, abs=0.7)),
        ("fig6b", "ber", {"kind": "chirped", "ebn0_db": 8}, pytest.approx(5.8e-3, 0.15)),
        ("fig6b", "ber", {"kind": "afdm", "ebn0_db": 8}, pytest.approx(2.6e-2, 0.15)),
        ("fig6b", "ber", {"kind": "otfs", "ebn0_db": 8}, pytest.approx(1.2e-1, 0.15)),
        (
            "oversampled",
            "papr_db",
            {"kind": "chirped", "pulse": "rrc"},
            pytest.approx(4.9, abs=0.3),
        ),
        ("downlink", "papr_db", {"users": 4, "pulse": "chips"}, pytest.approx(6.02, abs=0.01)),
    ],
)
def test_tables_have_the_known_values(results, name, column, where, wanted):
    assert results[name].where(**where)[column][0] == wanted


def test_a_curve_ends_at_its_first_point_below_the_floor_or_at_30_db(results):
    for curve in results["fig6b"].split("kind"):
        assert (curve["ber"][:-1] >= settings.QUICK.lowest_ber).all()
        assert curve["ber"][-1] < settings.QUICK.lowest_ber or curve["ebn0_db"][-1] == 30


def test_one_worker_gives_the_seeds_counts_too(results):
    rows = measure.ber(settings.CHIRPED, settings.QUICK, 1, Workers(1))
    assert rows == results["fig4b"].where(kind="chirped").rows


HOLDS_IF = {
    "prefix": "the delays are 0 to L - 1",
    "chirp_rate": "the multiple is coprime with SF",
    "order_is_paths": "there are at most SF paths",
}


def test_a_claim_with_a_counterexample_says_where_it_holds(run):
    page = (run[0] / "report.html").read_text(encoding="utf-8")
    for name, claim in run[1]["claims"].items():
        if name in HOLDS_IF:
            assert claim["holds_if"].startswith(HOLDS_IF[name])
            assert f"it holds if {claim['holds_if']}" in page[: page.index("</table>")]
        else:
            assert claim["holds_if"] is None


@pytest.mark.parametrize("flag", ["--quick", ""])
def test_only_a_quick_run_defers_to_the_full_one(results, flag, tmp_path, monkeypatch):
    plan = {name: lambda table=table: table for name, table in results.items()}
    monkeypatch.setattr(experiments.Experiments, "plan", lambda _: plan)
    monkeypatch.setattr(figures, "draw", lambda name, table, path: path.touch())
    outcome, _ = command.call(f"paper {flag} --workers 1 --out {tmp_path}")
    for text in (outcome.text, (tmp_path / "report.html").read_text(encoding="utf-8")):
        assert (QUICK_NOTE in text) == bool(flag)
        assert all(f"it holds if {condition}" in text for condition in HOLDS_IF.values())


def test_with_no_doppler_the_order_is_the_number_of_combs_that_the_paths_reach(results):
    for row in results["diversity"].rows:
        combs = {row["chirp_rate_times_n"] * delay % row["sf"] for delay in range(row["paths"])}
        assert row["order"] == len(combs)


def test_verdicts_of_a_quick_run(run, results):
    verdicts = {name: claim["verdict"] for name, claim in run[1]["claims"].items()}
    assert verdicts == {name: claim.verdict for name, claim in claims.decide(results).items()}
    assert {name for name in verdicts if verdicts[name] == "did not hold"} == set(HOLDS_IF)
    assert verdicts["full_band"] == verdicts["table_chirped"] == "held"
    for name in ("table_plain", "papr_is_zero", "doppler"):
        assert verdicts[name] == "held with a qualification"
    assert verdicts["slope_is_paths"] == "the data cannot decide"


def decide_shifted(results, table, column, amount, where):
    """The claims, had some rows of one table come out higher by `amount`."""
    changed = Table(dict(row) for row in results[table].rows)
    for row in changed.where(**where).rows:
        for name in {column, f"{column}_low", f"{column}_high"} & set(row):
            row[name] += amount
    return claims.decide(results | {table: changed})


CONTRARY = {
    "prefix": ("prefix", "error_db", 200, {}),
    "full_band": ("fig1b", "subcarrier", 1, {"kind": "dft-s-ofdm", "time": 0}),
    "table_chirped": ("table1", "order", -1, {"kind": "chirped", "row": "C"}),
    "table_plain": ("table1", "order", 1, {"receiver": "own", "row": "A"}),
    "chirp_rate": ("diversity", "order", -1, {"sf": 8, "chirp_rate_times_n": 5}),
    "order_is_paths": ("diversity", "order", -1, {"paths": 4}),
    "bound_is_close": ("fig2b", "union_bound", 1, {"paths": 2}),
    "plain_is_flatter": ("fig2a", "ebn0_db", 100, {"kind": "chirped", "ebn0_db": 15}),
    "slope_is_paths": ("fig2b", "ebn0_db", 100, {"paths": 2, "ebn0_db": 20}),
    "interference_is_small": ("fig4c", "interference_to_noise_db", 30, {}),
    "only_ofdm_fades": ("fig4c", "range_in_a_draw_db", 10, {"kind": "otfs"}),
    "papr_is_zero": ("fig4a", "papr_db", 1, {"kind": "chirped"}),
    "papr_is_kept": ("fig4a", "papr_db", -12, {"kind": "ofdm"}),
    "four_db": ("fig4b", "ebn0_db", 3, {"kind": "chirped"}),
    "output_snr": ("fig4c", "snr_db", -3, {"kind": "chirped"}),
    "ofdm_is_worst": ("fig4b", "ebn0_db", -10, {"kind": "ofdm"}),
    "spreading": ("fig5a", "ebn0_db", -2, {"kind": "chirped", "sf": 2}),
    "spreading_saturates": ("fig5a", "ebn0_db", -2, {"kind": "chirped", "sf": 16}),
    "equal_load": ("fig6a", "ebn0_db", 2, {"kind": "otfs"}),
    "clipping": ("fig6b", "ebn0_db", -6, {"kind": "afdm"}),
    "amplifier": ("rapp", "ebn0_db", 4, {"kind": "chirped"}),
    "uplink": ("uplink", "ebn0_db", 4, {"users": 4, "detector": "ml"}),
    "downlink": ("downlink", "papr_db", 8, {"users": 4}),
    "downlink_follows_sf": ("downlink", "papr_db", 6, {"fft_len": 1024}),
}


def test_contrary_data_overturn_each_claim(results):
    assert set(claims.decide(results)) - set(CONTRARY) == {"doppler"}  # arithmetic, with no data
    for name, change in CONTRARY.items():
        claim = decide_shifted(results, *change)[name]
        assert (claim.verdict, claim.holds_if) == (Verdict.FAILED, None), name


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("chirp_rate", ("diversity", "order", 1, {"sf": 6, "chirp_rate_times_n": 3})),
        ("prefix", ("prefix", "error_db", -100, {"first_delay": 1})),
        ("papr_is_zero", ("oversampled", "papr_db", -20, {"kind": "chirped"})),
    ],
)
def test_kinder_data_lift_a_failure_or_a_qualification(results, name, change):
    claim = decide_shifted(results, *change)[name]
    assert (claim.verdict, claim.summary) == (Verdict.HELD, claim.statement)


@pytest.mark.parametrize(
    ("own", "wider", "wanted"),
    [
        ((1, 2), (1, math.inf), Verdict.HELD),
        ((1, 2), (-2, -1), Verdict.QUALIFIED),
        ((-2, -1), (1, 2), Verdict.FAILED),
        ((-1, 2), (-2, -1), Verdict.UNDECIDED),
        ((1, 2), (-1, 2), Verdict.UNDECIDED),
        ((math.nan, math.nan), (1, 2), Verdict.UNDECIDED),
    ],
)
def test_a_verdict_needs_whole_intervals(own, wider, wanted):
    checks = ([Check("", Estimate(high, low, high), least=0)] for low, high in (own, wider))
    assert Claim("", None, *checks).verdict == wanted


def test_wrong_arguments_are_refused_before_the_work(tmp_path):
    (tmp_path / "fig6b.png").mkdir()
    command.assert_refused("--out", "paper", "--out", tmp_path, timeout=20)
    with pytest.raises(ValueError, match=r"^workers"):
        command.call(f"paper --out {tmp_path / 'new'} --workers 0")
    assert [path.name for path in tmp_path.iterdir()] == ["fig6b.png"]
