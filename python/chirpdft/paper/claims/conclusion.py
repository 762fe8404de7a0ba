# SPDX-License-Identifier: GPL-3.0-or-later
"""Section V of the paper: what it expects of several users, which it does not simulate."""

from __future__ import annotations

import itertools

from ..readings import lead, value
from ..settings import AFDM, CHIRPED, OFDM, Case, small
from ..table import Results
from ..verdict import Check, Claim, Estimate
from .checks import ALIKE_DB, BER


def _shared(sf: int, **changes: int) -> Case:
    return CHIRPED.but(sf=sf, users=sf, **changes)


def uplink(results: Results) -> Claim:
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


def downlink(results: Results) -> Claim:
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


def downlink_follows_sf(results: Results) -> Claim:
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


CLAIMS = (uplink, downlink, downlink_follows_sf)
