# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the tables of docs/neighbours.md on interference and on bad antennas. It is no test."""

import time

import air
import neighbours as nb
import numpy as np
from gnuradio.chirpdft import modem

COUNT, SNR_DB = 100, 18
rng = np.random.default_rng(0)


def carriers(*each):
    return lambda x, _: x + sum(nb.gmsk(rng, len(x), *carrier) for carrier in each)


def pulses(count, samples, level_db=30):
    def add(x, burst):
        room = (burst.stop - burst.start) // count
        for start in burst.start + room * np.arange(count) + rng.integers(room - samples):
            x[start : start + samples] += nb.noise(rng, samples, 3 - level_db)
        return x

    return add


def step(level_db):
    def add(x, burst):
        x[burst.start + rng.integers(30, 1100) :] *= nb.amplitude(level_db)
        return x

    return add


def tail_of_another(x, burst):
    (other,) = modem.transmit([rng.bytes(20)], mcs=4)
    x[: burst.start + 300][-len(other) :] += other / other.std()
    return x


NEIGHBOURS = {
    "none": lambda x, _: x,
    "GMSK, 6 dB": carriers((7e5, 6)),
    "GMSK, 20 dB": carriers((7e5, 20)),
    "three of GMSK, 20 dB": carriers((-1.1e6, 20), (1e5, 20), (1.2e6, 20)),
    "a pulse of 39 us": pulses(1, 300),
    "eight of them": pulses(8, 300),
    "a pulse of 400 us": pulses(1, 3072),
    "another burst's last 300 samples": tail_of_another,
    "gain -20 dB": step(-20),
    "gain +20 dB": step(20),
}


def delivered():
    print(f"Packets of {COUNT}: version 1, version 2")
    sent = []
    for mode in ({}, {"coding": "ldpc-1/2"}):
        payloads, waves = nb.bursts(rng, COUNT, **mode)
        faded = [nb.REFERENCE(rng, np.pad(wave, (5000, 500))) for wave in waves]
        sent.append((set(payloads), [air.shift(x, rng.uniform(-5e4, 5e4)) for x in faded]))
    for name, add in NEIGHBOURS.items():
        counts = []
        for payloads, slots in sent:
            parts = [
                add(x + nb.noise(rng, len(x), SNR_DB), slice(5000, len(x) - 500)) for x in slots
            ]
            counts.append(len(payloads & set(modem.receive(np.concatenate(parts)).payloads)))
        print(f"  {name}: {counts}")


def speed(samples):
    samples, seconds = samples.astype(np.complex64), []
    for _ in range(3):
        start = time.process_time()
        received = modem.receive(samples)
        seconds.append(time.process_time() - start)
    return len(samples) / min(seconds), received.detected


def speeds():
    count = 1 << 22
    noise = nb.noise(rng, count, 3)
    alone, _ = speed(noise)
    print(f"Speed over that on noise, {alone / 1e6:.0f} Msamples a CPU-second; false preambles")
    for name, other in {
        "180 kHz, 0 dB": lambda: nb.band_of_noise(rng, count, 7e5, 18e4, 0),
        "GMSK, 30 dB": lambda: nb.gmsk(rng, count, 7e5, 30),
        "2 MHz, 20 dB": lambda: nb.band_of_noise(rng, count, 5e5, 2e6, 20),
        "3 MHz, 20 dB": lambda: nb.band_of_noise(rng, count, 5e5, 3.2e6, 20),
        "a tone, 50 dB": lambda: air.shift(np.full(count, 316), 123e3),
        "pulses, 30 dB": lambda: nb.noise(rng, count, -27) * (np.arange(count) % 1000 < 300),
    }.items():
        rate, false = speed(noise + other())
        print(f"  {name}: {rate / alone:.2f}; {false}")


if __name__ == "__main__":
    delivered()
    speeds()
