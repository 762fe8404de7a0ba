# SPDX-License-Identifier: GPL-3.0-or-later
"""`chirpdft tx --on-pps`, from the times that the radio is given."""

import pytest

ON_PPS = ["--on-pps", "--time-source", "external"]


def test_senders_share_a_grid_that_begins_anew_at_each_second(bench):
    options = [*ON_PPS, "--samp-rate", "200k", "--packet-bytes", 8, "--gap", 0.25, "--packets", 5]
    senders = {
        user: bench.start("tx", "uhd", *options, "--user", user, log=f"{user}.log", air=user)
        for user in (0, 3)
    }
    for user, sender in senders.items():
        bench.report(sender)
        lengths, times = zip(*(map(int, each) for each in bench.logged(user, "burst")), strict=True)
        slot = lengths[0] * 5000 + 100_000
        assert 10**9 // slot == 3
        assert {time % 10**9 for time in times} <= {0, slot, 2 * slot}
        assert (list(times), len(times)) == (sorted(set(times)), 5)
        assert times[0] > int(bench.logged(user, "time_at_pps")[0][0])


@pytest.mark.parametrize(
    ("driver", "options", "words"),
    [
        ("soapy", ON_PPS, "needs a uhd: radio"),
        ("uhd", ["--on-pps"], "needs --time-source"),
        ("uhd", ["--on-pps", "--time-source", "none"], "needs a pulse per second"),
    ],
)
def test_nothing_is_sent_off_the_grid(bench, driver, options, words):
    assert f"--on-pps {words}" in bench.refusal("tx", driver, *options)
    assert not (bench.folder / "air").exists()
