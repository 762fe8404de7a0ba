# SPDX-License-Identifier: GPL-3.0-or-later
"""At SF 1 the modem equalises between the pilot blocks. Dense algebra gives the same."""

import numpy as np
import pytest
from dense import gaussian, relative_error
from gnuradio.chirpdft import modem

NOISE_VAR = 0.01


def moving_taps(rng, frame, delays, antennas):
    taps = np.zeros((antennas, frame.cp_len, frame.num_chips), complex)
    shifts = rng.uniform(-5e-4, 5e-4, (antennas, len(delays), 1))
    gains = (1 + rng.random(shifts.shape)) * np.exp(2j * np.pi * rng.random(shifts.shape))
    taps[:, delays] = gains * np.exp(2j * np.pi * shifts * np.arange(frame.num_chips))
    return taps / len(delays) ** 0.5


def dense_symbols(frame, chips, taps, noise_vars):
    """Each chip of a symbol is an unknown. The two copies of one are joined by their precisions."""
    prefix, lags = frame.cp_len, taps.shape[1]
    pilots = frame.delayed(frame.modulate(*frame.pilots()).mean, lags)
    scale = np.array(noise_vars)[:, None] ** -0.5
    left = scale * (chips - (taps * pilots).sum(1))
    chirp = np.diag(frame.waveform.modulate(np.eye(frame.shape[1]))[:, prefix:])
    rows = []
    for body in frame.bodies:
        sent = np.arange(body[0] - prefix, body[-1] + 1)
        link = np.zeros((*chips.shape, len(sent)), complex)
        for lag in range(lags):
            link[:, sent + lag, np.arange(len(sent))] = scale * taps[:, lag, sent + lag]
        link = link[:, sent[0] : sent[-1] + lags].reshape(-1, len(sent))
        inverse = np.linalg.inv(np.eye(len(sent)) + link.conj().T @ link)
        error = np.diag(inverse).real
        weighted = inverse @ (link.conj().T @ left[:, sent[0] : sent[-1] + lags].ravel()) / error
        precision = 1 / error - 1
        for values in (weighted, precision):
            values[-prefix:] += values[:prefix]
        rows.append(weighted[prefix:] / precision[prefix:] / chirp)
    return np.ravel(rows)


def equalised(frame, chips, taps, noise_vars, **numerology):
    channels = iter(modem.ChannelEstimate(*each) for each in zip(taps, noise_vars, strict=True))
    receiver = modem.Receiver(lambda *_: next(channels), passes=1, **numerology)
    return receiver.decode(modem.Burst(frame, chips, NOISE_VAR)).symbols


def received(rng, frame, taps, noise_vars):
    sent = frame.modulate(frame.encode(rng.bytes(frame.header["length"]))).mean
    noise = np.sqrt(noise_vars)[:, None] * gaussian(rng, len(taps), frame.num_chips)
    return (taps * frame.delayed(sent, taps.shape[1])).sum(1) + noise


@pytest.mark.parametrize(
    ("kind", "size", "numerology", "delays", "noise_vars"),
    [
        ("chirped", 100, {}, [0, 1, 4, 9, 15], [NOISE_VAR]),
        ("chirped", 190, {"fft_len": 66, "dft_len": 66, "cp_len": 7}, [2, 3, 5], [NOISE_VAR, 0.04]),
        ("dft-s-ofdm", 40, {"fft_len": 64, "dft_len": 64, "cp_len": 4}, [3], [NOISE_VAR]),
    ],
)
def test_it_matches_dense_algebra(simd_target, rng, kind, size, numerology, delays, noise_vars):
    sizes = {"dft_len": 256} | numerology
    frame = modem.Frame(size, kind=kind, coding="ldpc-1/2", **sizes)
    taps = moving_taps(rng, frame, delays, len(noise_vars))
    chips = received(rng, frame, taps, noise_vars)
    wanted = dense_symbols(frame, chips, taps, noise_vars)
    assert relative_error(equalised(frame, chips, taps, noise_vars, **sizes), wanted) < 5e-3


def test_taps_that_no_cubic_follows_get_the_cyclic_equaliser(rng):
    frame = modem.Frame(300, mcs=4)
    phase_noise = np.exp(0.05j * rng.standard_normal(frame.num_chips).cumsum())
    taps = moving_taps(rng, frame, [0, 2, 3], 1) * phase_noise
    chips = received(rng, frame, taps, [NOISE_VAR])
    burst, channel = modem.Burst(frame, chips[0], 0), modem.ChannelEstimate(taps[0], NOISE_VAR)
    wanted = modem.Receiver().equalize(burst, channel).mean.ravel()
    assert relative_error(equalised(frame, chips, taps, [NOISE_VAR]), wanted) < 1e-3
