# SPDX-License-Identifier: GPL-3.0-or-later
"""Every case of `chirpdft bench` runs, on short inputs. No speed is asserted."""

import math

import command
import pytest
from gnuradio.chirpdft.benchmarks import CASES, Effort
from threadpoolctl import threadpool_limits

LMMSE = ["LMMSE, 3 taps", "LMMSE, 16 taps"]
NAMES = {
    "lmmse": LMMSE,
    "lmmse-single": ["LMMSE, 3 taps, one symbol a call", "LMMSE, 16 taps, one symbol a call"],
    "lmmse-scaling": ["LMMSE, 3 taps, N=4096"],
    "lmmse-peak": LMMSE,
    "lmmse-quiet": ["LMMSE on silence", "LMMSE on denormals"],
    "ep": ["ep, 4 users"],
    "detectors": [f"{d}, {k}" for k in ("1 user", "2 users", "4 users") for d in ("ep", "psp")],
    "ldpc": ["LDPC, Zc=384, rate 1/2, 10 iterations"],
    "channel": ["Channel block, 3 paths, noise"],
    "flowgraph": ["modulator, channel, demodulator"],
    "packet-rx": [f"packet_rx, 400-byte packets{version}" for version in ("", ", version 2")],
    "packet-rx-mcs": [f"packet_rx, 4096 bytes, MCS {mcs}" for mcs in range(16)],
    "packet-rx-shared": ["packet_rx, two colliding senders", "packet_rx, two antennas"],
    "packet-rx-threads": [f"packet_rx, 2 threads, MCS {n}" for n in (14, "12, a tenth lost")],
    "packet-rx-noise": ["packet_rx, noise alone"],
    "packet-rx-quiet": ["packet_rx on silence", "packet_rx on denormals"],
    "packet-rx-memory": ["Peak memory, process with packet_rx"],
    "packet-tx": ["packet_tx, 400-byte packets"] * 2 + ["packet_tx, MCS 15, 4096-byte packets"],
    "packet-delay": ["Delay from last sample to PDU"],
    "rx-command": [
        *(f"chirpdft rx, {n} bytes, {way}" for n in (400, 256) for way in ("recording", "pipe")),
        "chirpdft rx, start-up",
    ],
    "rx-inputs": [f"chirpdft rx, {each}" for each in ("ci16", "ci8", "a test")],
    "rx-scaling": [f"chirpdft {each}, ten times the file" for each in ("tx", "tx", "rx", "rx")],
    "ber": ["BER simulation"],
    "ber-workers": ["BER simulation, 2 workers"],
}


@pytest.mark.parametrize("case", CASES)
def test_each_case_measures_our_code_and_its_peer(case):
    with threadpool_limits(1):
        results = list(CASES[case](Effort(repeats=1, scale=0.03)))
    assert all(0 < v < math.inf for each in results for v in (each.value, each.peer_value))
    if case in ("packet-rx", "packet-rx-mcs"):  # The last row is the best one again, in bits.
        best = results.pop()
        assert (best.name in NAMES[case], best.unit) == (True, "payload bits/CPU-s")
    assert [each.name for each in results] == NAMES[case]


def test_bench_reports_the_chosen_cases_and_the_machine():
    report = command.run_json("bench", "--repeats", 1, "--only", "lmmse-scaling", "ep")
    assert [each["name"] for each in report["results"]] == NAMES["lmmse-scaling"] + NAMES["ep"]
    assert all(
        each["ratio"] == each["value"] / each["peer_value"] > 0 for each in report["results"]
    )
    assert set(report["machine"]) == {"cpu", "simd", "gnuradio", "numpy", "blas"}
