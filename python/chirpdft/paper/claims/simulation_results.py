# SPDX-License-Identifier: GPL-3.0-or-later
"""Section IV of the paper: PAPR, BER and output SNR against other waveforms, and clipping."""

from __future__ import annotations

import numpy as np

from ...analysis import diversity_bound
from ...units import doppler_hz
from ..readings import crossing, ebn0_for, value
from ..settings import (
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
)
from ..table import Results, Table
from ..verdict import Check, Claim, Estimate
from .checks import ALIKE_DB, BER, check_excess, check_lead, check_tie


def doppler(results: Results) -> Claim:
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


def papr_is_zero(results: Results) -> Claim:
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


def papr_is_kept(results: Results) -> Claim:
    def checks(table: Table, pulse: str) -> list[Check]:
        return [
            check_excess(table, "papr_db", CHIRPED, PLAIN, alike=True, pulse=pulse),
            *(check_excess(table, "papr_db", rival, CHIRPED, pulse=pulse) for rival in FULL_LOAD),
        ]

    return Claim(
        "The chirp keeps the PAPR of DFT-s-OFDM, which is below that of AFDM, OTFS and OFDM.",
        "oversampled",
        checks(results["fig4a"], "chips"),
        [check for pulse in ("ideal", "rrc") for check in checks(results["oversampled"], pulse)],
    )


def four_db(results: Results) -> Claim:
    return Claim(
        "With LMMSE, the chirp gains about 4 dB on DFT-s-OFDM, AFDM and OTFS.",
        "fig4b",
        [check_lead(results["fig4b"], CHIRPED, rival, 3, 5) for rival in (PLAIN, AFDM, OTFS)],
        [
            check_lead(results["fig4b"], CHIRPED, PLAIN_ALL, 3, 5),
            *(check_lead(results["fig6a"], CHIRPED, rival, 3, 5) for rival in (AFDM_4, OTFS_4)),
        ],
        "In the paper's comparison AFDM and OTFS carry four times the data, as it later says.",
    )


def output_snr(results: Results) -> Claim:
    def more(column: str, case: Case, rival: Case) -> Check:
        return check_excess(results["fig4c"], column, case, rival, ebn0_db=SHOWN_EBN0_DB)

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


def ofdm_is_worst(results: Results) -> Claim:
    return Claim(
        "OFDM has the output SNR of AFDM and OTFS, yet the worst BER.",
        "fig4b",
        [
            *(
                check_excess(results["fig4c"], "snr_db", OFDM, rival, True, ebn0_db=SHOWN_EBN0_DB)
                for rival in (AFDM, OTFS)
            ),
            *(
                check_lead(results["fig4b"], c, OFDM, ALIKE_DB)
                for c in (CHIRPED, PLAIN, AFDM, OTFS)
            ),
        ],
    )


def spreading(results: Results) -> Claim:
    ber, half = results["fig5a"], CHIRPED.but(sf=2)
    fall = value(results["fig5b"], half, "noise_db") - value(results["fig5b"], CHIRPED, "noise_db")
    return Claim(
        "From SF 2 to 4 the chirp's BER and noise improve. Without the chirp, SF hardly matters.",
        "fig5a",
        [
            check_lead(ber, CHIRPED, half, ALIKE_DB),
            Check(f"Output noise of {half.label} above {CHIRPED.label}", fall, least=0),
            *(check_tie(ber, PLAIN.but(sf=sf), PLAIN.but(sf=2)) for sf in FACTORS[1:]),
        ],
    )


def spreading_saturates(results: Results) -> Claim:
    fine = np.arange(0, 30, 0.1)
    bound = Estimate.exact(crossing(fine, diversity_bound(fine, PATHS), BER))
    room = ebn0_for(results["fig5a"], CHIRPED, BER) - bound
    return Claim(
        "Past SF 4 nothing more is gained, since weaker samples undo the further repeats.",
        "fig5a",
        [check_tie(results["fig5a"], CHIRPED.but(sf=sf), CHIRPED) for sf in FACTORS[2:]],
        [Check(f"Room between {CHIRPED.label} and the bound for any receiver", room, ALIKE_DB)],
        "The paper's reason implies that there was more to gain. The wider reading tests that: a "
        "curve that is already on the bound for three paths cannot improve.",
    )


def equal_load(results: Results) -> Claim:
    return Claim(
        "At equal load, AFDM and OTFS have the same BER as the chirp.",
        "fig6a",
        [check_tie(results["fig6a"], CHIRPED, rival) for rival in (AFDM_4, OTFS_4)],
    )


def clipping(results: Results) -> Claim:
    chirped, plain, afdm, otfs = (c.but(amplifier="clip") for c in (CHIRPED, PLAIN, AFDM_4, OTFS_4))
    ber = results["fig6b"]
    return Claim(
        "Clipping puts AFDM behind the chirp, and the peakier OTFS further behind.",
        "fig6b",
        [
            check_lead(ber, chirped, afdm, ALIKE_DB),
            check_lead(ber, afdm, otfs, ALIKE_DB),
            check_excess(results["fig4a"], "papr_db", OTFS_4, AFDM_4),
        ],
        [check_lead(ber, plain, rival, ALIKE_DB) for rival in (afdm, otfs)],
        "The paper ranks plain DFT-s-OFDM above both too; the wider reading is that it leads "
        "clearly. The limit is the RMS amplitude, at one sample a chip, and the power lost is not "
        "restored.",
    )


def amplifier(results: Results) -> Claim:
    chirped, afdm, otfs = (case.but(amplifier="rapp") for case in (CHIRPED, AFDM_4, OTFS_4))
    loss = ebn0_for(results["rapp"], chirped, BER) - ebn0_for(results["fig6a"], CHIRPED, BER)
    return Claim(
        "The low PAPR gives the chirp an advantage in a real amplifier.",
        "rapp",
        [check_lead(results["rapp"], chirped, rival, 0) for rival in (afdm, otfs)],
        [Check(f"Loss of {chirped.label} in the amplifier", loss, most=0.25)],
        "The paper tests only clipping, which cannot touch chips of constant amplitude. The wider "
        "reading is that the waveform passes a smooth, oversampled amplifier unharmed too. "
        "A loss includes the power that the amplifier takes away.",
    )


CLAIMS = (
    doppler,
    papr_is_zero,
    papr_is_kept,
    four_db,
    output_snr,
    ofdm_is_worst,
    spreading,
    spreading_saturates,
    equal_load,
    clipping,
    amplifier,
)
