# SPDX-License-Identifier: GPL-3.0-or-later
"""Interferers and crowds of senders, in NumPy. Levels are in dB over a burst of unit power."""

import air
import numpy as np
from dense import gaussian
from gnuradio.chirpdft import modem
from scipy.ndimage import gaussian_filter1d

REFERENCE = air.tdl(air.TDL_C, 300e-9)


def amplitude(level_db):
    return 10 ** (level_db / 20)


def bursts(rng, count, size=256, **mode):
    """Payloads, and their bursts at unit power."""
    payloads = [rng.bytes(size) for _ in range(count)]
    return payloads, [each / each.std() for each in modem.transmit(payloads, **mode)]


def noise(rng, count, snr_db):
    return 2**0.5 * amplitude(-snr_db) * gaussian(rng, count)


def gmsk(rng, count, hertz, level_db, baud=270.8e3):
    bits = rng.choice([-1.0, 1.0], count)[(np.arange(count) * baud / air.RATE).astype(int)]
    frequency = hertz + baud / 4 * gaussian_filter1d(bits, 0.44 * air.RATE / baud)
    return amplitude(level_db) * np.exp(2j * np.pi * np.cumsum(frequency) / air.RATE)


def band_of_noise(rng, count, hertz, width, level_db):
    spectrum = gaussian(rng, count) * (abs(np.fft.fftfreq(count, 1 / air.RATE) - hertz) < width / 2)
    samples = np.fft.ifft(spectrum)
    return samples * amplitude(level_db) / samples.std()


def crowd(rng, users, rounds, levels_db, together=False, snr_db=10, **mode):
    """Samples, and for each payload its user, SNR and frequency offset.

    Each round's bursts start within one burst's length, or `together` as in the paper's uplink.
    """
    sent = [bursts(rng, rounds, user=user, **mode) for user in range(users)]
    length, truth = len(sent[0][1][0]), {}
    period = (1 if together else 2) * length + 3000
    samples = noise(rng, rounds * period, snr_db)
    for index in range(rounds):
        common = rng.uniform(-50e3, 50e3)
        for user, (payloads, waves) in enumerate(sent):
            start = index * period + 1000 + rng.integers(8 if together else length)
            hertz = common + rng.uniform(-500, 500) if together else rng.uniform(-50e3, 50e3)
            wave = REFERENCE(rng, np.pad(waves[index], 100)) * amplitude(rng.uniform(*levels_db))
            wave = air.shift(air.resample(wave, rng.random(), rng.uniform(-10, 10)), hertz)
            samples[start : start + len(wave)] += wave
            truth[payloads[index]] = (user, snr_db + 20 * np.log10(wave.std()), hertz)
    return samples, truth
