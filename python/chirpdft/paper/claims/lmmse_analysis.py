# SPDX-License-Identifier: GPL-3.0-or-later
"""Section III-B of the paper: signal, interference and noise after the LMMSE equaliser."""

from __future__ import annotations

from ..readings import value
from ..settings import AFDM, CHIRPED, OFDM, OTFS, PLAIN, SHOWN_EBN0_DB, Case
from ..table import Results
from ..verdict import Check, Claim


def interference_is_small(results: Results) -> Claim:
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


def only_ofdm_fades(results: Results) -> Claim:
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


CLAIMS = (interference_is_small, only_ofdm_fades)
