# SPDX-License-Identifier: GPL-3.0-or-later
"""Choosing a mode at the sender, and one receiver that takes them all."""

import re
from pathlib import Path

import air
import flow
import numpy as np
import pytest
import rigs
from gnuradio import blocks, chirpdft, gr
from gnuradio.chirpdft import KINDS, MCS, modem
from gnuradio.chirpdft.modem import pdu

FASTEST = len(MCS) - 1
VERSION_1 = {"frame_version": 1, "modulation": "qpsk", "coding": "1/2", "dft_len": 64}


def fields(row):
    mode = {"modulation": row.modulation, "coding": row.coding, "dft_len": 256 // row.sf}
    return {"frame_version": 2, "mcs": row.index, **mode}


def assert_heard(packets, wanted):
    pairs = zip(packets, wanted, strict=True)
    assert [{name: meta.get(name) for name in each} for (meta, _), each in pairs] == wanted


def test_the_ladder_climbs_from_a_spread_fifth_to_unspread_256qam():
    assert (MCS[0].sf > 1, MCS[0].coding) == (True, "ldpc-1/5")
    assert (MCS[-1].sf, MCS[-1].modulation) == (1, "256qam")
    assert np.all(np.diff([modem.Frame(4096, mcs=row).num_samples for row in MCS]) < 0)


def test_both_versions_and_every_mcs_mix_back_to_back(rng):
    packets, wanted = [], []
    for row in rng.permutation(MCS):
        packets += [({"mcs": row.index}, rng.bytes(rng.integers(1, 300))), ({}, rng.bytes(9))]
        wanted += [fields(row), VERSION_1]
    bursts = rigs.transmit(packets)
    heard = modem.receive(air.cross(rng, [np.concatenate(bursts)], air.echoes, 1e-5, ppm=0))
    assert heard.payloads == [payload for _, payload in packets]
    assert_heard(heard.packets, [{**each, "sequence": at} for at, each in enumerate(wanted)])


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_crosses_a_moving_channel_with_no_parameter(rng, kind):
    modes = [{"dft_len": m, "modulation": name} for m in (32, 256) for name in ("bpsk", "16qam")]
    bursts = rigs.transmit([(mode, rng.bytes(100)) for mode in modes], kind=kind)
    heard = modem.receive(air.cross(rng, bursts, air.paper, air.noise_for_snr(bursts[0], 30)))
    assert_heard(heard.packets, [{**mode, "kind": kind, "coding": "ldpc-1/2"} for mode in modes])


@pytest.mark.parametrize(
    "mode",
    [{"mcs": 0}, {"mcs": FASTEST}, {"kind": "ofdm", "coding": "none", "dft_len": 256}],
    ids=str,
)
def test_the_shortest_and_the_longest_payload_survive_a_clock_offset(rng, mode):
    payloads = [rng.bytes(1), rng.bytes(16384)]
    samples = air.cross(rng, modem.transmit(payloads, **mode), variance=1e-5, ppm=25)
    assert modem.receive(samples).payloads == payloads


@pytest.mark.parametrize(("mode", "size"), [({}, 4097), ({"mcs": 0}, 16385), ({"mcs": 0}, 0)])
def test_a_payload_beyond_its_versions_limit_is_an_error(mode, size):
    with pytest.raises(ValueError, match="payloads"):
        modem.transmit([bytes(size)], **mode)


def test_metadata_changes_the_mode_of_its_own_packet_alone():
    asked = [
        {"mcs": FASTEST},
        {"modulation": "8psk", "dft_len": 128},
        {"coding": "none", "kind": "otfs"},
        {"user": 1, "packet_type": 3, "rv": 3},
        {"mcs": 0},
    ]
    packets = [(mode, b"payload") for each in asked for mode in (each, {})]
    heard = modem.receive(np.concatenate(rigs.transmit(packets, coding="ldpc-1/3")), users=2)
    usual = {**VERSION_1, "frame_version": 2, "coding": "ldpc-1/3", "kind": "chirped"}
    usual |= {"user": 0, "packet_type": 0, "rv": 0}
    rows = [fields(MCS[mode["mcs"]]) if "mcs" in mode else mode for mode, _ in packets]
    assert_heard(heard.packets, [usual | row for row in rows])


def test_other_entries_change_a_part_of_the_mcs():
    (burst,) = rigs.transmit([({"modulation": "bpsk", "mcs": FASTEST}, b"x")])
    wanted = {**fields(MCS[-1]), "modulation": "bpsk", "mcs": None}
    assert_heard(modem.receive(burst).packets, [wanted])


def test_a_version_1_sender_obeys_only_an_mcs_or_an_ldpc_coding():
    tags = {"modulation": "64qam", "coding": "3/4", "kind": "telemetry", "user": "me"}
    plain, coded = rigs.transmit([(tags, b"a"), ({"coding": "ldpc-3/4"}, b"b")])
    np.testing.assert_array_equal(plain, modem.transmit([b"a"])[0])
    assert_heard(modem.receive(coded).packets, [{"frame_version": 2, "coding": "ldpc-3/4"}])


@pytest.mark.parametrize("relay", [{}, {"mcs": 0}], ids=str)
def test_a_relay_sends_in_its_own_mode(relay):
    graph, sender = gr.top_block(), chirpdft.packet_tx(**relay)
    first = np.concatenate(modem.transmit([b"hop"], mcs=FASTEST, kind="ofdm"))
    inbox = rigs.Inbox(graph, rigs.one_block(graph, sender))
    graph.msg_connect(rigs.one_block(graph, flow.source(first)), "pdus", sender, "pdus")
    with rigs.running(graph):
        rigs.wait_until(lambda: len(inbox))
    assert_heard(inbox.packets(), [{**(fields(MCS[0]) if relay else VERSION_1), "kind": "chirped"}])


def test_each_setter_acts_on_the_next_burst_of_a_running_link():
    steps = [
        ("modulation", "16qam", {**VERSION_1, "modulation": "16qam"}),
        ("coding", "3/4", {"frame_version": 1, "coding": "3/4"}),
        ("mcs", MCS[-1], fields(MCS[-1])),
        ("mcs", 0, fields(MCS[0])),
        ("mcs", None, {**VERSION_1, "modulation": "16qam", "coding": "3/4"}),
        ("dft_len", 128, {"frame_version": 2, "dft_len": 128, "coding": "ldpc-3/4"}),
        ("coding", "ldpc-2/5", {"coding": "ldpc-2/5", "modulation": "16qam"}),
        ("modulation", "256qam", {"modulation": "256qam", "dft_len": 128}),
        ("kind", "afdm", {"kind": "afdm"}),
        ("kind", None, {"kind": "chirped", "frame_version": 2}),
    ]
    graph, sender = gr.top_block(), chirpdft.packet_tx()
    inbox, starts = rigs.Inbox(graph, rigs.one_block(graph, sender)), [0]
    with rigs.running(graph):
        for name, value, _ in steps:
            getattr(sender, f"set_{name}")(value)
            starts.append(starts[-1] + sender.burst_samples(100))
            pdu.post(sender, bytes(100))
            rigs.wait_until(lambda: len(inbox) == len(starts) - 1)
    assert_heard(inbox.packets(), [wanted for *_, wanted in steps])
    assert [meta["sample_offset"] for meta, _ in inbox.packets()] == starts[:-1]


WRONG = [
    ("mcs", len(MCS)),
    ("mcs", -1),
    ("modulation", "512qam"),
    ("coding", "ldpc-7/8"),
    ("dft_len", 100),
    ("dft_len", 8),
    ("kind", "fsk"),
]


@pytest.mark.parametrize(("name", "value"), WRONG)
def test_a_setter_names_a_wrong_value_and_changes_nothing(name, value):
    sender = chirpdft.packet_tx(mcs=FASTEST)
    before = sender.burst_samples(4000)
    with pytest.raises(ValueError, match=name):
        getattr(sender, f"set_{name}")(value)
    assert sender.burst_samples(4000) == before


@pytest.mark.parametrize(
    ("name", "value"), [("mcs", 0), ("kind", "ofdm"), ("coding", "ldpc-1/2"), ("dft_len", 128)]
)
def test_a_sender_held_to_version_1_refuses_version_2(name, value):
    with pytest.raises(ValueError, match="frame_version is 1"):
        getattr(chirpdft.packet_tx(frame_version=1), f"set_{name}")(value)


def test_a_packet_that_asks_for_the_impossible_is_refused_and_takes_no_number():
    wrong = [*WRONG, ("mcs", "fast"), ("mcs", 1.5), ("user", 16), ("packet_type", 4), ("rv", 4)]
    graph, sender, refused = gr.top_block(), chirpdft.packet_tx(mcs=0), blocks.message_debug()
    inbox = rigs.Inbox(graph, rigs.one_block(graph, sender))
    graph.msg_connect(sender, "refused", refused, "store")
    for name, value in wrong:
        rigs.post(sender, b"bad", **{name: value})
    rigs.post(sender, bytes(16384), modulation="bpsk", dft_len=16)  # over 2^22 chips
    rigs.post(sender, b"good")
    pdu.finish(sender)
    flow.run(graph)
    assert (sender.refused(), refused.num_messages()) == (len(wrong) + 1,) * 2
    assert_heard(inbox.packets(), [{"sequence": 0, "length": 4}])


@pytest.mark.parametrize("users", [1, 3, 16])
def test_a_receiver_takes_the_users_below_its_count_and_version_1(rng, users):
    order = rng.permutation(16).tolist()
    bursts = rigs.transmit([({"user": user}, bytes([user])) for user in order], coding="ldpc-1/2")
    samples = air.cross(rng, [*bursts, *modem.transmit([b"old"])], air.echoes, 1e-3)
    wanted = [{"user": user} for user in order if user < users]
    assert_heard(modem.receive(samples, users=users).packets, [*wanted, VERSION_1])


@pytest.mark.parametrize(
    "numerology",
    [
        {},
        {"dft_len": 16, "pilot_spacing": 4},
        {"dft_len": 256},
        {"fft_len": 64, "dft_len": 16, "pilot_spacing": 4, "cp_len": 4},
        {"fft_len": 288, "dft_len": 96, "cp_len": 20, "pilot_spacing": 6, "samples_per_chip": 3},
        {"fft_len": 2048, "dft_len": 512, "cp_len": 64},
    ],
    ids=str,
)
def test_a_lone_short_packet_of_either_version_needs_no_further_input(numerology):
    graph, sender = gr.top_block(), chirpdft.packet_tx(**numerology)
    inbox = rigs.Inbox(graph, rigs.one_block(graph, sender, **numerology))
    with rigs.running(graph):
        for count, mode in enumerate([{"mcs": FASTEST}, {}, {}, {"mcs": 0}, {"mcs": FASTEST}], 1):
            rigs.post(sender, b"!", **mode)
            rigs.wait_until(lambda count=count: len(inbox) == count, 20)
    assert [meta["frame_version"] for meta, _ in inbox.packets()] == [2, 1, 1, 2, 2]


def test_the_manual_lists_the_ladder(capsys):
    page = (Path(__file__).parents[2] / "docs/modes.md").read_text()
    (code,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    exec(code, {})
    rates = [float(line.split()[-1]) for line in capsys.readouterr().out.splitlines()]
    assert (len(rates), rates) == (len(MCS), sorted(rates))
    assert rates[-1] > 14
