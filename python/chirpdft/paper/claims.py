# SPDX-License-Identifier: GPL-3.0-or-later
"""What the paper claims, each as ranges in which measured values must lie.

The numbers here are the paper's, or tolerances. None is a result.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable

import numpy as np

from ..analysis import diversity_bound
from ..units import doppler_hz
from .readings import crossing, ebn0_for, lead, slope, value
from .settings import (
    AFDM,
    AFDM_4,
    CHIRPED,
    FACTORS,
    FULL_LOAD,
    MAX_DOPPLER,
    OFDM,
    OTFS,
    OTFS_4,
    PATHS,
    PLAIN,
    PLAIN_ALL,
    SHOWN_EBN0_DB,
    SPEED_KMH,
    Case,
    small,
)
from .table import Results, Table
from .verdict import Check, Claim, Estimate

#: Curves are compared at this BER, and are alike if they are this close.
BER = 1e-3
ALIKE_DB = 0.5

_CLAIMS: list[Callable[[Results], Claim]] = []


def decide(results: Results) -> dict[str, Claim]:
    """Every claim, by name, in the paper's order."""
    return {each.__name__.lstrip("_"): each(results) for each in _CLAIMS}


def _claim(function: Callable[[Results], Claim]) -> Callable[[Results], Claim]:
    _CLAIMS.append(function)
    return function


def _count(what: str, measured: float, least: float, most: float) -> Check:
    return Check(what, Estimate.exact(measured), least, most, unit="")


def _lead(table: Table, case: Case, rival: Case, least: float, most: float = math.inf) -> Check:
    what = f"Lead of {case.label} over {rival.label}"
    return Check(what, lead(table, case, rival, BER), least, most)


def _tie(table: Table, case: Case, rival: Case) -> Check:
    return _lead(table, case, rival, -ALIKE_DB, ALIKE_DB)


def _excess(
    table: Table, column: str, case: Case, rival: Case, alike: bool = False, **where: object
) -> Check:
    """That `case` has clearly more of `column` than `rival` has, or else about as much."""
    name = {"snr_db": "Output SNR", "noise_db": "Output noise", "papr_db": "PAPR"}[column]
    setting = {"ideal": ", ideal pulse", "rrc": ", RRC pulse"}.get(str(where.get("pulse")), "")
    excess = value(table, case, column, **where) - value(table, rival, column, **where)
    bounds = (-ALIKE_DB, ALIKE_DB) if alike else (ALIKE_DB, math.inf)
    return Check(f"{name} of {case.label} above {rival.label}{setting}", excess, *bounds)


@_claim
def _prefix(results: Results) -> Claim:
    first, second = (
        Check(
            f"Error with no noise, delays {delay} to {delay + PATHS - 1}",
            value(results["prefix"], CHIRPED, "error_db", first_delay=delay),
            most=-60,
        )
        for delay in (0, 1)
    )
    return Claim(
        "A prefix of L - 1 samples is enough for L paths.",
        None,
        [first],
        [second],
        "The paper's channel matrix numbers the delays from 1. Everything here starts them at 0.",
    )


@_claim
def _full_band(results: Results) -> Claim:
    def visited(case: Case, wanted: int) -> Check:
        count = len(set(results["fig1b"].where(**case.columns())["subcarrier"]))
        return _count(f"Subcarriers that {case.label} visits", count, wanted, wanted)

    cases = [small(case, sf=sf) for sf in (2, 4) for case in (CHIRPED, PLAIN)]
    return Claim(
        "The chirp carries a comb of subcarriers across the whole band.",
        "fig1b",
        [visited(c, c.fft_len if c.kind == "chirped" else c.fft_len // c.sf) for c in cases],
    )


@_claim
def _table_chirped(results: Results) -> Claim:
    return Claim(
        "With the chirp, three paths give diversity 3 whatever their Doppler shifts.",
        "table1",
        [
            _count(f"Order in row {row['row']}", row["order"], PATHS, PATHS)
            for row in results["table1"].where(kind=CHIRPED.kind).rows
        ],
    )


@_claim
def _table_plain(results: Results) -> Claim:
    printed = {"A": 1, "B": 2, "C": 2, "D": 1.9, "E": 1.9}

    def agrees(case: Case, row: str) -> Check:
        order = results["table1"].one(**small(case).columns(), row=row)["order"]
        what = f"Order in row {row}, {case.receiver} subcarriers"
        return _count(what, order, printed[row] - 0.05, printed[row] + 0.05)

    return Claim(
        "Without the chirp the four rows of Table I are 1, 2, 2 and 1.9.",
        "table1",
        [agrees(PLAIN, row) for row in "ABCD"],
        [agrees(PLAIN, "E"), *(agrees(PLAIN_ALL, row) for row in "ABCE")],
        "A chirp rate of 0 in the paper's equations is the receiver of all subcarriers, and its "
        "caption describes the continuous draw of row E. Row D draws from three values.",
    )


@_claim
def _chirp_rate(results: Results) -> Claim:
    rows = results["diversity"].where(varied="rate").rows

    def least(sf: int, words: str, keep: Callable[[int], bool]) -> Check:
        orders = [r["order"] for r in rows if r["sf"] == sf and keep(r["chirp_rate_times_n"])]
        return _count(f"Least order at SF {sf} over {words}", min(orders), PATHS, PATHS)

    odd = {sf: least(sf, "odd multiples", lambda k: k % 2 == 1) for sf in (4, 6, 8)}
    return Claim(
        "Any odd multiple of 1/N is a chirp rate that gives full diversity.",
        "diversity",
        [odd[4], odd[8]],
        [odd[6], least(6, "multiples coprime with SF", lambda k: math.gcd(k, 6) == 1)],
        "Odd and coprime with SF are the same only where SF is a power of two.",
    )


@_claim
def _order_is_paths(results: Results) -> Claim:
    def order(paths: int) -> Check:
        row = results["diversity"].one(varied="paths", paths=paths)
        return _count(f"Order with {paths} paths, SF {row['sf']}", row["order"], paths, paths)

    return Claim(
        "The diversity order equals the number of paths.",
        "diversity",
        [order(paths) for paths in (2, 3, 4)],
        [order(paths) for paths in (5, 8)],
        "The wider reading has more paths than the spreading factor, and no Doppler.",
    )


@_claim
def _bound_is_close(results: Results) -> Claim:
    def gap(name: str, case: Case) -> Check:
        curve = results[name].where(**case.columns())
        bound = Estimate.exact(crossing(curve["ebn0_db"], curve["union_bound"], BER))
        what = f"Bound less simulation, {case.label}, {case.paths} paths"
        return Check(what, bound - ebn0_for(curve, case, BER), -1.5, 1.5)

    return Claim(
        "At high SNR the union bound lies close to the simulated ML detector.",
        "fig2a",
        [gap("fig2a", small(PLAIN)), *(gap("fig2b", small(CHIRPED, paths=n)) for n in (2, 3, 4))],
    )


@_claim
def _plain_is_flatter(results: Results) -> Claim:
    def steeper(rival: Case) -> Check:
        ours, theirs = (slope(results["fig2a"], small(c), 1e-2, 2e-4) for c in (CHIRPED, rival))
        what = f"Slope of {small(CHIRPED).label} above {small(rival).label}, BER 1e-2 to 2e-4"
        return Check(what, ours - theirs, least=0.25, unit="")

    return Claim(
        "With ML detection, the BER falls more slowly without the chirp.",
        "fig2a",
        [steeper(PLAIN)],
        [steeper(PLAIN_ALL)],
    )


@_claim
def _slope_is_paths(results: Results) -> Claim:
    def near(paths: int) -> Check:
        measured = slope(results["fig2b"], small(CHIRPED, paths=paths), 1e-3, 2e-5)
        what = f"Slope with {paths} paths, BER 1e-3 to 2e-5"
        return Check(what, measured, 2 * paths / 3, paths + 0.5, unit="")

    return Claim(
        "The slope of the simulated ML curve shows a diversity order of L.",
        "fig2b",
        [near(paths) for paths in (2, 3, 4)],
        note="A slope is in decades of BER for each 10 dB. It nears L from below as the SNR "
        "grows, so two thirds of L is accepted.",
    )


@_claim
def _interference_is_small(results: Results) -> Claim:
    def small_beside_noise(case: Case) -> Check:
        ratio = value(results["fig4c"], case, "interference_to_noise_db", ebn0_db=SHOWN_EBN0_DB)
        return Check(f"Interference over noise, {case.label}", ratio, most=-10)

    return Claim(
        "After LMMSE equalisation, interference between data symbols can be neglected.",
        "fig3",
        [small_beside_noise(CHIRPED)],
        [small_beside_noise(case) for case in (PLAIN, AFDM, OTFS)],
        "The paper's output SNR counts it as signal, for every waveform. Ratios under -30 dB "
        "are not resolved.",
    )


@_claim
def _only_ofdm_fades(results: Results) -> Claim:
    def spread(case: Case, column: str, words: str, **bounds: float) -> Check:
        measured = value(results["fig4c"], case, column, ebn0_db=SHOWN_EBN0_DB)
        what = f"Range of output SNR over symbols {words}, {case.label}"
        return Check(what, measured, **bounds, unit=" dB")

    in_a_draw = "range_in_a_draw_db", "in the median draw"
    return Claim(
        "Only OFDM's output SNR differs much from one data symbol to the next.",
        "fig3",
        [
            spread(OFDM, *in_a_draw, least=3),
            *(spread(case, *in_a_draw, most=3) for case in (CHIRPED, PLAIN, AFDM, OTFS)),
        ],
        [spread(OFDM, "range_of_means_db", "after the mean over draws", least=3)],
        "The paper defines output SNR with a mean over channels. The figure shows it both ways.",
    )


@_claim
def _doppler(results: Results) -> Claim:
    shift = Estimate.exact(round(doppler_hz(SPEED_KMH)))

    def within(share: float) -> Check:
        bounds = MAX_DOPPLER * (1 - share), MAX_DOPPLER * (1 + share)
        return Check(f"The shift, to within {share:.0%}", shift, *bounds, unit=" Hz")

    return Claim(
        f"{SPEED_KMH} km/h at 4 GHz is a Doppler shift of {MAX_DOPPLER:g} Hz.",
        None,
        [within(0.1)],
        [within(0.01)],
        f"Every figure here uses {MAX_DOPPLER:g} Hz, as the paper's do.",
    )


@_claim
def _papr_is_zero(results: Results) -> Claim:
    def zero(name: str, pulse: str, words: str) -> Check:
        papr = value(results[name], CHIRPED, "papr_db", pulse=pulse)
        return Check(f"PAPR of {CHIRPED.label}, {words}", papr, most=0.01)

    return Claim(
        "With PSK, the PAPR is 0 dB.",
        "fig4a",
        [zero("fig4a", "chips", "one sample a chip")],
        [zero("oversampled", "ideal", "ideal pulse"), zero("oversampled", "rrc", "RRC pulse")],
        "An amplifier sees the signal between the chips too.",
    )


@_claim
def _papr_is_kept(results: Results) -> Claim:
    def checks(table: Table, pulse: str) -> list[Check]:
        return [
            _excess(table, "papr_db", CHIRPED, PLAIN, alike=True, pulse=pulse),
            *(_excess(table, "papr_db", rival, CHIRPED, pulse=pulse) for rival in FULL_LOAD),
        ]

    return Claim(
        "The chirp keeps the PAPR of DFT-s-OFDM, which is below that of AFDM, OTFS and OFDM.",
        "oversampled",
        checks(results["fig4a"], "chips"),
        [check for pulse in ("ideal", "rrc") for check in checks(results["oversampled"], pulse)],
    )


@_claim
def _four_db(results: Results) -> Claim:
    return Claim(
        "With LMMSE, the chirp gains about 4 dB on DFT-s-OFDM, AFDM and OTFS.",
        "fig4b",
        [_lead(results["fig4b"], CHIRPED, rival, 3, 5) for rival in (PLAIN, AFDM, OTFS)],
        [
            _lead(results["fig4b"], CHIRPED, PLAIN_ALL, 3, 5),
            *(_lead(results["fig6a"], CHIRPED, rival, 3, 5) for rival in (AFDM_4, OTFS_4)),
        ],
        "In the paper's comparison AFDM and OTFS carry four times the data, as it later says.",
    )


@_claim
def _output_snr(results: Results) -> Claim:
    def more(column: str, case: Case, rival: Case) -> Check:
        return _excess(results["fig4c"], column, case, rival, ebn0_db=SHOWN_EBN0_DB)

    rivals = (PLAIN, *FULL_LOAD)
    return Claim(
        "After LMMSE the chirp has less noise, and a higher SNR, than the other four waveforms.",
        "fig4c",
        [
            *(more("noise_db", rival, CHIRPED) for rival in rivals),
            *(more("snr_db", CHIRPED, rival) for rival in rivals),
        ],
        [more("snr_db", CHIRPED, rival) for rival in (PLAIN_ALL, AFDM_4, OTFS_4)],
    )


@_claim
def _ofdm_is_worst(results: Results) -> Claim:
    return Claim(
        "OFDM has the output SNR of AFDM and OTFS, yet the worst BER.",
        "fig4b",
        [
            *(
                _excess(results["fig4c"], "snr_db", OFDM, rival, True, ebn0_db=SHOWN_EBN0_DB)
                for rival in (AFDM, OTFS)
            ),
            *(_lead(results["fig4b"], c, OFDM, ALIKE_DB) for c in (CHIRPED, PLAIN, AFDM, OTFS)),
        ],
    )


@_claim
def _spreading(results: Results) -> Claim:
    ber, half = results["fig5a"], CHIRPED.but(sf=2)
    fall = value(results["fig5b"], half, "noise_db") - value(results["fig5b"], CHIRPED, "noise_db")
    return Claim(
        "From SF 2 to 4 the chirp's BER and noise improve. Without the chirp, SF hardly matters.",
        "fig5a",
        [
            _lead(ber, CHIRPED, half, ALIKE_DB),
            Check(f"Output noise of {half.label} above {CHIRPED.label}", fall, least=0),
            *(_tie(ber, PLAIN.but(sf=sf), PLAIN.but(sf=2)) for sf in FACTORS[1:]),
        ],
    )


@_claim
def _spreading_saturates(results: Results) -> Claim:
    fine = np.arange(0, 30, 0.1)
    bound = Estimate.exact(crossing(fine, diversity_bound(fine, PATHS), BER))
    room = ebn0_for(results["fig5a"], CHIRPED, BER) - bound
    return Claim(
        "Past SF 4 nothing more is gained, since weaker samples undo the further repeats.",
        "fig5a",
        [_tie(results["fig5a"], CHIRPED.but(sf=sf), CHIRPED) for sf in FACTORS[2:]],
        [Check(f"Room between {CHIRPED.label} and the bound for any receiver", room, ALIKE_DB)],
        "That reason implies a gain that is lost. A curve already on the bound for three paths "
        "has none left to lose.",
    )


@_claim
def _equal_load(results: Results) -> Claim:
    return Claim(
        "At equal load, AFDM and OTFS have the same BER as the chirp.",
        "fig6a",
        [_tie(results["fig6a"], CHIRPED, rival) for rival in (AFDM_4, OTFS_4)],
    )


@_claim
def _clipping(results: Results) -> Claim:
    chirped, plain, afdm, otfs = (c.but(amplifier="clip") for c in (CHIRPED, PLAIN, AFDM_4, OTFS_4))
    ber = results["fig6b"]
    return Claim(
        "Clipping puts AFDM behind the chirp, and the peakier OTFS further behind.",
        "fig6b",
        [
            _lead(ber, chirped, afdm, ALIKE_DB),
            _lead(ber, afdm, otfs, ALIKE_DB),
            _excess(results["fig4a"], "papr_db", OTFS_4, AFDM_4),
        ],
        [_lead(ber, plain, rival, ALIKE_DB) for rival in (afdm, otfs)],
        "The paper ranks plain DFT-s-OFDM above both too; the wider reading is that it leads "
        "clearly. The limit is the RMS amplitude, at one sample a chip, and the power lost is not "
        "restored.",
    )


@_claim
def _amplifier(results: Results) -> Claim:
    chirped, afdm, otfs = (case.but(amplifier="rapp") for case in (CHIRPED, AFDM_4, OTFS_4))
    loss = ebn0_for(results["rapp"], chirped, BER) - ebn0_for(results["fig6a"], CHIRPED, BER)
    return Claim(
        "The low PAPR gives the chirp an advantage in a real amplifier.",
        "rapp",
        [_lead(results["rapp"], chirped, rival, 0) for rival in (afdm, otfs)],
        [Check(f"Loss of {chirped.label} in the amplifier", loss, most=0.25)],
        "The paper tests only clipping, which cannot touch chips of constant amplitude. The wider "
        "reading is that the waveform passes a smooth, oversampled amplifier unharmed too. "
        "A loss includes the power that the amplifier takes away.",
    )


@_claim
def _uplink(results: Results) -> Claim:
    alone, joint = small(CHIRPED), small(CHIRPED, users=4)

    def loss(case: Case) -> tuple[str, Estimate]:
        what = (
            f"Loss of {case.users} users with {case.detector.upper()}, {case.label}, to one alone"
        )
        return what, lead(results["uplink"], alone, case, BER)

    return Claim(
        "In a shared uplink, ML keeps the single user's BER, and LMMSE does not.",
        "uplink",
        [Check(*loss(joint), most=1), Check(*loss(joint.but(detector="lmmse")), least=1)],
    )


def _shared(sf: int, **changes: int) -> Case:
    return CHIRPED.but(sf=sf, users=sf, **changes)


@_claim
def _downlink(results: Results) -> Claim:
    def under(rival: Case, sf: int, pulse: str) -> Check:
        ours, theirs = (
            value(results["downlink"], case, "papr_db", pulse=pulse)
            for case in (_shared(sf), rival)
        )
        words = "RRC pulse" if pulse == "rrc" else "one sample a chip"
        what = f"PAPR of {rival.label} above {sf} users of {_shared(sf).label}, {words}"
        return Check(what, theirs - ours, least=0)

    return Claim(
        "In a downlink, the sum of all users still has a lower PAPR than AFDM and OFDM.",
        "downlink",
        [under(rival, 4, "chips") for rival in (AFDM, OFDM)],
        [
            under(rival, sf, pulse)
            for (sf, pulse), rival in itertools.product(
                [(4, "rrc"), (16, "chips"), (16, "rrc")], (AFDM, OFDM)
            )
        ],
    )


@_claim
def _downlink_follows_sf(results: Results) -> Claim:
    def outweighs(pulse: str, words: str) -> Check:
        by_sf, by_length = (
            value(results["downlink"], case, "papr_db", pulse=pulse)
            for case in (_shared(16), _shared(4, fft_len=1024))
        )
        what = f"PAPR with four times the SF above that with four times N, {words}"
        return Check(what, by_sf - by_length, least=ALIKE_DB)

    return Claim(
        "The downlink's PAPR depends on the spreading factor more than on N.",
        "downlink",
        [outweighs("chips", "one sample a chip")],
        [outweighs("rrc", "RRC pulse")],
        f"Both start from N = {CHIRPED.fft_len} and SF 4, with every comb in use: "
        f"{_shared(4).bits_per_sample:g} bit/sample.",
    )
