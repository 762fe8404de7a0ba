# SPDX-License-Identifier: GPL-3.0-or-later
import command


def test_bench_reports_each_case_beside_its_peer():
    report = command.run_json("bench", "--repeats", 1)
    names = " ".join(each["name"] for each in report["results"])
    assert all(word in names for word in ("LMMSE, 3 taps", "LMMSE, 16 taps", "Channel block"))
    assert all(
        each["ratio"] == each["value"] / each["peer_value"] > 0 for each in report["results"]
    )
