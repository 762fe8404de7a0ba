# SPDX-License-Identifier: GPL-3.0-or-later
"""The examples compile, run, and give the error rates that theory does."""

import contextlib
import inspect
import json
import math
import re
import socket
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import chirpdft
from grc_tools import EXAMPLES, Examples


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """All but those for a USRP, which tests/radio has."""
    made = Examples(tmp_path_factory.mktemp("examples"))
    made.compile(*(path.stem for path in EXAMPLES.glob("*.grc") if "usrp" not in path.stem))
    return made


def three_branch_ber(ebn0_db):
    """QPSK after maximum-ratio combining of three Rayleigh paths, which chirping nearly attains."""
    branch = 10 ** (ebn0_db / 10) / 3
    p = (1 - math.sqrt(branch / (1 + branch))) / 2
    return p**3 * sum(math.comb(2 + k, k) * (1 - p) ** k for k in range(3))


def send(examples, folder, data, *arguments):
    (folder / "in").write_bytes(data)
    done = examples.run("paper_stages", "-i", folder / "in", "-o", folder / "out", *arguments)
    return (folder / "out").read_bytes(), done.stdout


@pytest.mark.parametrize(
    "name", ["live_comparison", "modem_loopback", "five_waveforms", "colliding_senders"]
)
def test_data_reaches_every_plot(examples, name):
    read = examples.watch(name)["read"]
    assert read
    assert all(read.values()), read


def test_file_example_needs_no_arguments(examples):
    examples.run("paper_stages")
    sent = np.fromfile("/usr/share/common-licenses/GPL-3", np.uint8)
    assert np.mean(np.fromfile(examples.folder / "received.bin", np.uint8) != sent) < 1e-3


@pytest.mark.parametrize("size", [1, 16, 100_003])
def test_file_comes_back_whole_at_high_ebn0(examples, tmp_path, rng, size):
    data = rng.bytes(size)
    assert send(examples, tmp_path, data, "--ebn0-db", 50)[0] == data


def test_file_errors_follow_ebn0_and_seed_and_are_counted(examples, tmp_path, rng):
    data, outputs = rng.bytes(64_000), set()
    for seed in (1, 2):
        received, printed = send(examples, tmp_path, data, "--ebn0-db", 8, "--seed", seed)
        wrong = np.unpackbits(np.frombuffer(received, np.uint8) ^ np.frombuffer(data, np.uint8))
        assert wrong.mean() == pytest.approx(three_branch_ber(8), rel=0.25)
        assert f" {wrong.sum()} bit errors" in printed
        outputs.add(received)
    assert len(outputs) == 2


@pytest.mark.parametrize("name", ["paper_stages", "file_transfer"])
def test_file_example_refuses_to_overwrite_its_input(examples, name):
    path = examples.folder / "received.bin"
    path.write_bytes(b"precious")
    assert "would overwrite" in examples.run(name, "-i", path, status=1).stderr
    assert path.read_bytes() == b"precious"


@pytest.mark.parametrize("name", ["paper_stages", "file_transfer"])
def test_file_example_refuses_an_empty_input(examples, tmp_path, name):
    (tmp_path / "in").touch()
    assert "not empty" in examples.run(name, "-i", tmp_path / "in", status=1).stderr


def test_a_file_crosses_the_modem_whole(examples):
    assert "is the same as the input" in examples.run("file_transfer").stdout
    sent = Path("/usr/share/common-licenses/GPL-3").read_bytes()
    assert len(sent) % 1024  # So the last packet is a partial one.
    assert (examples.folder / "received.bin").read_bytes() == sent


def test_a_file_that_lost_packets_is_a_failure_and_its_gaps_are_shown(examples):
    done = examples.run("file_transfer", "--noise-db=-7", status=1)
    assert "differs from the input" in done.stderr
    assert "Key: packets_lost" in done.stdout


def free_ports(count):
    with contextlib.ExitStack() as stack:
        held = [stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in range(count)]
        for each in held:
            each.bind(("127.0.0.1", 0))
        return [each.getsockname()[1] for each in held]


def chat(name_and_ports):
    """Runs in a process of its own, and prints the lines that each station heard."""
    import importlib
    import json
    import socket

    name, ports = name_and_ports
    graph = getattr(importlib.import_module(name), name)(port_a=ports[0], port_b=ports[1])
    stations = [socket.socket(type=socket.SOCK_DGRAM) for _ in ports]
    for station, port in zip(stations, ports, strict=True):
        station.settimeout(40)
        station.connect(("127.0.0.1", port))
        station.send(b"\n")
    graph.start()
    heard = []
    for speaker, line in ((0, b"hello\n"), (1, b"x" * 1000), (0, b"bye\n")):
        stations[speaker].send(line)
        while (got := stations[1 - speaker].recv(4096)) == b"\n":
            pass  # The greeting, if the link was up in time to carry it.
        heard.append(got)
    graph.stop()
    graph.wait()
    print(json.dumps([line.decode() for line in heard]))


def call_beside(examples, function, argument):
    """Calls the function where it can import the examples, and returns the JSON that it prints."""
    program = f"{inspect.getsource(function)}\n{function.__name__}({argument})"
    return json.loads(examples.call(sys.executable, "-c", program).stdout.splitlines()[-1])


@pytest.mark.parametrize("name", ["udp_chat", "udp_link"])
def test_each_line_of_the_chat_arrives_before_the_next_is_sent(examples, name):
    heard = call_beside(examples, chat, (name, free_ports(2)))
    assert heard == ["hello\n", "x" * 1000, "bye\n"]


def test_stock_fec_does_best_with_the_scale(examples):
    scaled, saturated = (
        float(re.search(r"BER (\S+)", examples.run("soft_fec", *options).stdout)[1])
        for options in ([], ["--scale=1"])
    )
    # The union bound of the K = 7 code, from its first five weights. It is close at 3 dB.
    weights = {10: 36, 12: 211, 14: 1404, 16: 11633, 18: 77433}
    bound = sum(n * math.erfc(math.sqrt(d / 2 * 10**0.3)) / 2 for d, n in weights.items())
    assert bound / 2 < scaled < 1.2 * bound
    assert saturated > 2 * scaled


def test_live_error_rates_follow_the_slider_and_chirping_wins(examples):
    seen = examples.watch("live_comparison", ["chirped_ber", "plain_ber"], count=200, ebn0_db=8)
    chirped, plain = np.mean(seen["chirped_ber"]), np.mean(seen["plain_ber"])
    assert chirped == pytest.approx(three_branch_ber(8), rel=0.25)
    assert 2 * chirped < plain < 6 * chirped


def test_headless_script_prints_a_plausible_ber(examples):
    printed = examples.call(sys.executable, EXAMPLES / "headless_link.py").stdout
    ber = float(re.search(r"BER (\S+)", printed)[1])
    assert ber == pytest.approx(three_branch_ber(8), rel=0.25)


def test_ep_separates_the_four_users_where_lmmse_does_not(examples):
    ep, lmmse = (
        np.array(
            re.findall(r"BER (\S+)", examples.run("four_users", "--detector", name).stdout), float
        )
        for name in ("ep", "lmmse")
    )
    np.testing.assert_allclose(ep, [9.4e-4] * 4, rtol=0.5)
    np.testing.assert_allclose(lmmse, [1.5e-2] * 4, rtol=0.15)


@pytest.mark.parametrize(("noise_db", "expected"), [(-20, [40]), (0, range(5, 39)), (10, [0])])
def test_staged_modem_delivers_packets_until_the_noise_is_too_strong(examples, noise_db, expected):
    printed = examples.run("modem_stages", "--packets=40", f"--noise-db={noise_db}").stdout
    assert int(re.search(r"(\d+) of 40 packets arrived", printed)[1]) in expected


def watch_loopback(sliders):
    """Runs in a process of its own, until 30 headers are good. Adds the meter's readings."""
    import json
    import time

    import pmt
    from gnuradio import blocks, gr
    from modem_loopback import Qt, modem_loopback

    application = Qt.QApplication([])
    graph, store = modem_loopback(), blocks.message_debug()
    for port in ("pdus", "failed"):
        graph.msg_connect(graph.packet_rx, port, store, "store")
    readings = {name: blocks.vector_sink_f() for name in ("snr", "loss", "goodput")}
    for index, sink in enumerate(readings.values()):
        gr.top_block.connect(graph, (graph.meter, index), sink)
    for name, value in sliders.items():
        getattr(graph, f"set_{name}")(value)
    graph.start()
    while store.num_messages() < 30:
        application.processEvents()
        time.sleep(0.01)
    graph.stop()
    graph.wait()
    metadata = [pmt.to_python(pmt.car(store.get_message(i))) for i in range(store.num_messages())]
    seen = {key: [each[key] for each in metadata] for key in metadata[0]}
    print(json.dumps(seen | {name: sink.data()[-1] for name, sink in readings.items()}))


def loopback(examples, **sliders):
    return call_beside(examples, watch_loopback, sliders)


def test_loopback_sends_the_chosen_mcs_and_meters_it(examples):
    seen = loopback(examples, mcs=8, noise_db=-40)
    assert (seen["sequence"][:15], set(seen["mcs"])) == (list(range(15)), {8})
    assert np.mean(seen["freq_offset"]) == pytest.approx(50e3, abs=500)
    seconds = chirpdft.packet_tx(mcs=8).burst_samples(2048) / 7.68e6
    assert (seen["loss"], seen["goodput"]) == pytest.approx((0, 8 * 2048 / seconds / 1e6), rel=1e-3)
    assert seen["snr"] == pytest.approx(np.mean(seen["snr_db"]), abs=0.5)


def test_loopback_follows_its_sliders(examples):
    fast = loopback(examples, speed_kmh=500, noise_db=-20)
    slow = loopback(examples, speed_kmh=250, noise_db=-14)
    assert np.mean(fast["snr_db"]) - np.mean(slow["snr_db"]) == pytest.approx(6, abs=1.5)
    for seen, speed_kmh in ((fast, 500), (slow, 250)):
        jakes_spread = chirpdft.doppler_hz(speed_kmh) / math.sqrt(2)
        assert np.median(seen["doppler_spread"]) == pytest.approx(jakes_spread, rel=0.2)


def watch_collisions(level_db):
    """Runs in a process of its own, until each sender has 8 bursts. Adds the meters' SNRs."""
    import json
    import time

    import pmt
    from colliding_senders import Qt, colliding_senders
    from gnuradio import blocks, gr

    application = Qt.QApplication([])
    graph, store = colliding_senders(), blocks.message_debug()
    graph.msg_connect(graph.packet_rx, "pdus", store, "store")
    readings = [blocks.vector_sink_f() for _ in range(2)]
    for user, sink in enumerate(readings):
        gr.top_block.connect(graph, getattr(graph, f"meter_{user}"), sink)
        # A queue of packets keeps both on the air, however busy the machine is.
        getattr(graph, f"strobe_{user}").set_period(10)
    graph.set_level_db(level_db)
    graph.start()
    packets = []
    while min(sum(each["user"] == user for each in packets) for user in (0, 1)) < 8:
        application.processEvents()
        time.sleep(0.01)
        for index in range(len(packets), store.num_messages()):
            packets.append(pmt.to_python(pmt.car(store.get_message(index))))
    graph.stop()
    graph.wait()
    overlaps = [each.get("overlaps", 0) for each in packets]
    print(json.dumps([overlaps, [sink.data()[-1] for sink in readings]]))


def test_colliding_senders_are_separated_and_each_has_its_own_meter(examples):
    overlaps, (first_db, second_db) = call_beside(examples, watch_collisions, 10)
    assert np.mean(np.array(overlaps) > 0) > 0.5
    assert second_db - first_db == pytest.approx(10, abs=3)


def switch_waveforms(steps):
    """Runs in a process of its own. Makes each change while running, and prints what followed."""
    import json
    import time

    import pmt
    from five_waveforms import Qt, five_waveforms
    from gnuradio import blocks, gr

    application = Qt.QApplication([])
    graph, store, papr = five_waveforms(), blocks.message_debug(), blocks.vector_sink_f()
    graph.msg_connect(graph.packet_rx, "pdus", store, "store")
    gr.top_block.connect(graph, graph.sent_meter, papr)
    graph.set_noise_db(-40)
    graph.throttle.set_sample_rate(graph.samp_rate)
    graph.start()
    seen = []
    for step in steps:
        for name, value in step.items():
            getattr(graph, f"set_{name}")(value)
        graph.strobe.set_period(10)
        # Past the bursts already made, and then the meter's window: 16 bursts at SF 1.
        enough = graph.packet_tx.sent() + 24
        last = {"sequence": 0}
        while last["sequence"] < enough:
            application.processEvents()
            time.sleep(0.01)
            if count := store.num_messages():
                last = pmt.to_python(pmt.car(store.get_message(count - 1)))
        seen.append([last["kind"], last["dft_len"], papr.data()[-1]])
    graph.stop()
    graph.wait()
    print(json.dumps(seen))


def test_switching_waveform_while_running_changes_the_kind_received_and_the_papr(examples):
    steps = [{}, {"kind": "otfs"}, {"kind": "ofdm", "sf": 1}, {"kind": "dft-s-ofdm"}]
    kinds, dft_lens, papr_db = zip(*call_beside(examples, switch_waveforms, steps), strict=True)
    assert kinds == ("chirped", "otfs", "ofdm", "dft-s-ofdm")
    assert dft_lens == (64, 64, 256, 256)
    chirped, otfs, ofdm, plain = papr_db
    # QPSK on a single carrier has only the peaks of its pulse, and the sender limits OFDM to 10 dB.
    assert (chirped, ofdm, plain) == pytest.approx((5, 10, 5), abs=0.5)
    # OTFS at SF 4 is limited to 16 dB, which not every window reaches.
    assert 14 < otfs < 16.5
