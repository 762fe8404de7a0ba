# SPDX-License-Identifier: GPL-3.0-or-later
"""The state machine, with no radio and no real clock."""

import random
import struct
from collections import defaultdict, deque

import pytest
from gnuradio.chirpdft.link import frames, queue
from gnuradio.chirpdft.link.layer import LinkLayer
from gnuradio.chirpdft.link.rate import NEEDED_DB, Derating
from hypothesis import given, settings
from hypothesis import strategies as st

#: Mbit/s of each MCS at 1.92 Msps.
RATES = [0.16, 0.26, 0.4, 0.54, 0.8, 1.1, 1.3, 1.6, 2.1, 2.4, 2.9, 3.2, 3.6, 4.3, 4.8, 5.4]
STEP, LATENCY = 0.002, 0.015


def airtime(length, mcs):
    return 0.0019 + 8e-6 * length / RATES[mcs]


class Air:
    """Two ends. A burst is good if its SNR, summed over its repeats, meets its MCS's need."""

    def __init__(self, snr_db=20, missed=0.0, **keywords):
        self.rng, self.snr_db, self.missed, self.keywords = (
            random.Random(1),
            snr_db,
            missed,
            keywords,
        )
        self.ends = [self.new_end(), self.new_end()]
        self.now, self.free_at = 0.0, [0.0, 0.0]
        self.flying, self.got, self.sent = [deque(), deque()], [[], []], [[], []]
        self.energy = defaultdict(float)

    def new_end(self):
        return LinkLayer(airtime, rng=self.rng, **self.keywords)

    def run(self, seconds, each_step=lambda: None):
        for _ in range(round(seconds / STEP)):
            self.now += STEP
            each_step()
            for side, end in enumerate(self.ends):
                while burst := end.poll(self.now):
                    start = max(self.now, self.free_at[side])
                    self.free_at[side] = start + airtime(len(burst.payload), burst.mcs)
                    self.flying[side].append((self.free_at[side] + LATENCY, burst))
                    self.sent[side].append(burst)
                while self.flying[side] and self.flying[side][0][0] <= self.now:
                    self.arrive(1 - side, self.flying[side].popleft()[1])

    def arrive(self, side, burst):
        snr_db = self.snr_db + self.rng.gauss(0, 1)
        if snr_db < -8 or self.rng.random() < self.missed:
            return
        self.energy[burst.payload] += 10 ** (snr_db / 10)
        if self.energy[burst.payload] > 10 ** (NEEDED_DB[burst.mcs] / 10):
            del self.energy[burst.payload]
            packets = self.ends[side].receive(burst.payload, snr_db, self.now)
            self.got[side] += [(self.now, packet) for packet in packets]
        else:
            self.ends[side].receive_failure(burst.sequence, len(burst.payload), snr_db, self.now)

    def offer(self, packets, side=0):
        """A function for `run`, which keeps a few packets waiting."""
        packets = iter(packets)

        def step():
            while len(self.ends[side]._sender.queue) < 3 and (packet := next(packets, None)):
                self.ends[side].send(packet, self.now)

        return step

    def packets(self, side=1):
        return [packet for _, packet in self.got[side]]

    def status(self, side=0):
        return self.ends[side].status(self.now)


def numbered(count, size=1000):
    return [index.to_bytes(4).ljust(size, b".") for index in range(count)]


def ip(protocol, index, size):
    head = struct.pack(">BBH5xB2x8s", 0x45, 0, size, protocol, b"\xc0\0\2\1\xc0\0\2\2")
    return (head + b"port" + index.to_bytes(4)).ljust(size, b".")


@pytest.mark.parametrize(("snr_db", "missed"), [(20, 0), (20, 0.3), (3, 0.1), (-4, 0)])
def test_packets_come_in_order_and_once_each_both_ways(snr_db, missed):
    air, packets = Air(snr_db, missed), numbered(80, 700)
    steps = air.offer(packets), air.offer(packets[::-1], 1)
    air.run(6, lambda: [step() for step in steps])
    assert (air.packets(1), air.packets(0)) == (packets, packets[::-1])
    assert (air.status()["acknowledged"], air.status()["expired"]) == (80, 0)


def test_small_packets_share_bursts_and_numbers_wrap():
    air, packets = Air(25, 0.05), numbered(70_000, 8)
    air.ends[0]._next_burst = 65_500
    air.run(0.5)
    waiting = deque(packets)

    def step():
        while waiting and len(air.ends[0]._sender.queue) < 40:
            air.ends[0].send(waiting.popleft(), air.now)

    while waiting:
        air.run(1, step)
    air.run(1)
    assert len(air.packets()) == len(packets) - air.status()["dropped"] > 65_536
    assert air.packets() == sorted(set(air.packets()))
    assert air.status()["bursts"] < len(packets) / 15


def test_only_what_was_lost_is_sent_again():
    air = Air(20, 0.2, mcs=5)
    air.run(5, air.offer(numbered(200)))
    assert air.status(1)["duplicates"] == 0
    assert 0.1 < air.status()["retransmissions"] / air.status()["bursts"] < 0.3


@pytest.mark.parametrize(("combining", "versions"), [(True, [0, 2]), (False, [0, 0])])
def test_a_burst_that_failed_goes_again_as_it_was(combining, versions):
    air = Air(NEEDED_DB[9] - 2.5, mcs=9, combining=combining)
    air.run(1, air.offer(numbered(1)))
    first, second = [burst for burst in air.sent[0] if len(burst.payload) > 1000][:2]
    assert first[:3] == second[:3]
    assert [first.rv, second.rv] == versions
    assert air.packets() == numbered(1)


def test_the_mcs_follows_the_snr_and_strands_nothing():
    air, packets = Air(), numbered(3000)
    step = air.offer(packets)
    for air.snr_db in (25, 0, 12):
        air.run(2, step)
        assert 1 < air.snr_db - NEEDED_DB[air.status()["mcs"]] < 6.5
    assert air.packets() == packets[: len(air.packets())]
    assert air.status()["expired"] == 0


def test_losses_lower_the_mcs_where_the_snr_promises_too_much():
    air = Air(14)
    receive, failure = air.ends[1].receive, air.ends[1].receive_failure
    air.ends[1].receive = lambda payload, snr, now: receive(payload, snr + 7, now)
    air.ends[1].receive_failure = lambda *args: failure(*args[:2], args[2] + 7, args[3])
    step = air.offer(numbered(9000))
    air.run(3, step)
    before = air.status()
    air.run(4, step)
    repeats, bursts = (air.status()[key] - before[key] for key in ("retransmissions", "bursts"))
    assert repeats / bursts < 0.2


def test_a_flood_neither_drops_nor_long_delays_a_ping():
    """The flood is 20% more than the link carries, and does not slow down."""
    air, times = Air(20, mcs=7), {}

    def step():
        tick = round(air.now / STEP)
        if tick % 4 == 0:
            air.ends[0].send(ip(17, tick, 1500), air.now)
        if tick % 50 == 0:
            times[ip(1, tick, 84)] = air.now
            air.ends[0].send(ip(1, tick, 84), air.now)

    air.run(0.5)
    air.run(10, step)
    air.run(2)
    delays = sorted(now - times[packet] for now, packet in air.got[1] if packet in times)
    assert len(delays) == len(times)
    assert delays[len(delays) // 2] < 0.2
    status = air.status()
    assert 0 < status["dropped"] == status["offered"] - len(air.packets())


def test_the_queue_is_bounded_in_size_and_time_with_no_peer():
    end = LinkLayer(airtime, max_delay=1)
    for packet in [*numbered(1500, 10), b"", bytes(20_000)]:
        end.send(packet, 0)
    assert [end.status(0)[key] for key in ("queued", "dropped", "refused")] == [1000, 500, 2]
    end.poll(1.1)
    assert [end.status(1.1)[key] for key in ("queued", "expired")] == [0, 1000]
    for packet in numbered(200, 10_000):
        end.send(packet, 2)
    assert end.status(2)["queued"] == queue.MOST_BYTES // 10_000


@pytest.mark.parametrize("seconds", [0.3, 2, 5])
def test_it_comes_back_after_an_outage(seconds):
    air, packets = Air(), numbered(2000)
    step = air.offer(packets)
    for air.snr_db, length in ((20, 1), (-30, seconds), (20, 1)):
        air.run(length, step)
    assert air.got[1][-1][0] > air.now - 0.1
    assert air.packets() == sorted(set(air.packets()))
    missing = packets.index(air.packets()[-1]) + 1 - len(air.packets())
    assert (missing > 0) == (seconds > 3)
    assert missing <= air.status()["expired"]
    assert air.status()["outages"] == (seconds > 1)


def test_it_comes_back_after_so_long_that_burst_numbers_have_gone_round():
    air = Air()
    air.run(1)
    air.snr_db = -30
    air.run(1)
    for end in air.ends:
        end._next_burst = (end._next_burst + 40_000) % 65_536
    air.snr_db = 20
    air.run(1, air.offer(numbered(20)))
    assert air.packets() == numbered(20)


@pytest.mark.parametrize("side", [0, 1])
def test_it_comes_back_after_either_end_starts_again(side):
    air = Air(20, 0.1)
    air.run(1, air.offer(numbered(999)))
    air.ends[side] = air.new_end()
    later = [b"later" + packet for packet in numbered(20)]
    air.run(1.5, air.offer(later))
    assert air.packets()[-20:] == later
    assert air.status(1 - side)["restarts"] == 1


def test_other_links_and_its_own_echo_are_counted_and_skipped():
    air = Air()
    air.run(0.5)
    strangers = [LinkLayer(airtime, link_id=7), LinkLayer(airtime)]
    for payload in [
        *(each.poll(0).payload for each in strangers),
        air.sent[0][-1].payload,
        b"junk",
    ]:
        assert air.ends[0].receive(payload, 20, air.now) == []
    assert [air.status()[key] for key in ("foreign", "malformed", "up")] == [3, 1, True]


STORED = bytes.fromhex(
    "4c 01 0007 00000009 00000005 0102 fffe 0010 0203 00000004 29 01 05 ffff 0002 6869"
)


def test_version_1_has_the_bytes_of_the_manual():
    frame = frames.Frame(7, 9, 258, 65534, frames.Report(5, 16, 5, 515, 4, 20.5), ((65535, b"hi"),))
    assert frames.Frame.parse(STORED) == frame
    assert frame.pack() == STORED
    assert frames.Frame.parse(STORED[:1] + b"\2" + STORED[2:]) is None
    assert [size for size in range(len(STORED)) if frames.Frame.parse(STORED[:size])] == [27]


@given(
    st.lists(st.tuples(st.integers(0, 60), st.binary(max_size=4), st.integers(0, 4)), max_size=4)
)
@settings(max_examples=300, deadline=None)
def test_no_damage_to_a_frame_breaks_the_parser(edits):
    payload = bytearray(STORED)
    for place, new, width in edits:
        payload[place : place + width] = new
    frame = frames.Frame.parse(bytes(payload))
    assert frame is None or frames.Frame.parse(frame.pack()) == frame


def test_a_link_outlives_its_peers_frames_with_random_fields():
    air, rng = Air(), random.Random(2)
    step = air.offer(numbered(9999, 100))

    def vandal():
        step()
        for side in (0, 1):
            payload = bytearray(air.sent[side][-1].payload)
            payload[rng.randrange(len(payload))] = rng.randrange(256)
            air.ends[1 - side].receive(bytes(payload), 20, air.now)

    air.run(0.1)
    air.run(2, vandal)
    air.ends[1] = air.new_end()
    air.run(2, air.offer([b"last"]))
    assert air.packets()[-1] == b"last"


def test_what_waited_through_an_outage_is_not_dropped_after_it():
    air, packets = Air(8), numbered(60)
    air.run(0.5)
    air.snr_db = -30
    air.run(0.5, air.offer([]))
    for packet in packets:
        air.ends[0].send(packet, air.now)
    air.run(1)
    air.snr_db = 8
    air.run(1.5)
    assert air.packets() == packets


@pytest.mark.parametrize("field", ["floor", "burst"])
@pytest.mark.parametrize("step", [100, 20_000])
def test_it_comes_back_after_one_frame_with_a_false_number(field, step):
    air = Air()
    air.run(0.5)
    frame = frames.Frame.parse(air.sent[0][-1].payload)
    false = frame._replace(**{field: (getattr(frame, field) + step) % frames.MODULUS})
    air.ends[1].receive(false.pack(), 20, air.now)
    air.run(1)
    steps = air.offer(numbered(20)), air.offer(numbered(20), 1)
    air.run(0.5, lambda: [each() for each in steps])
    assert air.packets(0) == air.packets(1) == numbered(20)


def test_another_links_failed_burst_causes_no_outage():
    air = Air()
    air.run(0.5)
    air.ends[1].receive_failure((air.sent[0][-1].sequence + 60) % frames.MODULUS, 99, 20, air.now)
    air.run(1)
    assert (air.status()["up"], air.status()["outages"]) == (True, 0)


def test_time_passes_while_the_samples_are_held_up():
    air = Air()
    air.run(0.5)
    air.ends[0].send(b"late", air.now)
    assert air.ends[0].poll(air.now + 4, held_up=True) is None
    assert [air.status()[key] for key in ("up", "outages", "expired")] == [False, 1, 1]


def test_a_receiver_short_of_cpu_gets_a_slower_mcs_until_it_recovers():
    air, derating, given_up = Air(20), Derating(), 0
    offer = air.offer(numbered(100_000))

    def mcs_after(seconds, overloaded):
        def step():
            nonlocal given_up
            given_up += overloaded
            air.ends[1].derating_db = derating.update(given_up, air.now)
            offer()

        air.run(seconds, step)
        return air.status()["mcs"]

    usual = mcs_after(1, overloaded=False)
    assert NEEDED_DB[mcs_after(1, overloaded=True)] < NEEDED_DB[usual] - 3
    assert air.status(1)["mcs"] >= usual - 1
    assert mcs_after(12.5, overloaded=False) >= usual - 1
