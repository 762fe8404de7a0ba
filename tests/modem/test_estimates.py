# SPDX-License-Identifier: GPL-3.0-or-later
"""What the synchroniser and the estimator find, against the truth."""

import itertools

import air
import numpy as np
import pytest
from dense import gaussian
from gnuradio.chirpdft import MCS, modem

CHIP_RATE = air.RATE / 2


def rms(errors):
    return np.sqrt(np.mean(np.abs(errors) ** 2))


def found(rng, snr_db, count=30, **keywords):
    """Bursts over one steady path, each with its true delay, frequency and noise variance."""
    receiver = modem.Receiver(dft_len=keywords.get("dft_len", 64))
    for sent in modem.transmit([rng.bytes(200) for _ in range(count)], **keywords):
        delay, offset = rng.uniform(0, 400), rng.uniform(-1e5, 1e5)
        noise_var = 2 * np.mean(abs(sent) ** 2) / 10 ** (snr_db / 10)
        samples = air.shift(air.resample(np.pad(sent, (0, 600)), delay), offset)
        (burst,) = receiver.synchronize(samples + noise_var**0.5 * gaussian(rng, len(samples)))
        yield burst, receiver, delay, offset


@pytest.mark.parametrize("snr_db", [0, 20])
def test_timing_is_right_to_the_sample_and_chips_are_taken_at_the_pulses_peak(rng, snr_db):
    errors, outside = [], []
    for burst, receiver, delay, _ in found(rng, snr_db):
        errors.append(burst.sample_offset - delay)
        powers = np.mean(abs(receiver.estimate(burst).taps) ** 2, axis=1)
        outside.append(1 - powers.max() / powers.sum())
    assert rms(errors) < 0.35  # rounding alone gives 0.29
    assert np.abs(errors).max() < 0.75
    assert np.mean(outside) < 0.025  # as from a tenth of a chip


@pytest.mark.parametrize("snr_db", [0, 20])
def test_frequency_is_found_far_within_the_doppler_band(rng, snr_db):
    errors = np.array(
        [
            (burst.freq_offset - offset, receiver.decode(burst).freq_offset - offset)
            for burst, receiver, _, offset in found(rng, snr_db)
        ]
    )
    # The synchroniser leaves a quarter of the estimator's Doppler band at most. What is reported
    # comes from the whole burst, and must halve the Cramer-Rao bound of the preamble's 544 chips.
    assert rms(errors[:, 0]) < 500
    assert (
        rms(errors[:, 1]) < CHIP_RATE / (2 * np.pi) * np.sqrt(6 / 10 ** (snr_db / 10) / 544**3) / 2
    )


@pytest.mark.parametrize("mode", [{}, {"dft_len": 256, "modulation": "16qam"}], ids=str)
@pytest.mark.parametrize("snr_db", [3, 15, 30])
def test_noise_and_snr_are_within_a_db(rng, snr_db, mode):
    ratios, snrs = [], []
    for burst, receiver, *_ in found(rng, snr_db, 10, **mode):
        ratios.append(np.mean(abs(burst.chips) ** 2) / burst.noise_var - 1)
        snrs.append(receiver.decode(burst).snr_db)
    assert rms(10 * np.log10(ratios) - snr_db) < 1
    assert rms(np.array(snrs) - snr_db) < 1


@pytest.mark.parametrize("dft_len", [64, 256])
@pytest.mark.parametrize("noise_var", [0.3, 0.003])
def test_the_channel_estimate_nears_the_truth_and_knows_its_error(rng, dft_len, noise_var):
    frame, receiver = modem.Frame(600, dft_len=dft_len), modem.Receiver(dft_len=dft_len)
    errors, claims, noises = [], [], []
    for _ in range(6):
        taps = np.zeros((16, frame.num_chips), complex)
        shifts = rng.uniform(-2000, 2000, (3, 1)) / CHIP_RATE
        turns = rng.random((3, 1)) + shifts * np.arange(frame.num_chips)
        taps[[2, 3, 7]] = np.exp(2j * np.pi * turns) / np.sqrt(3)
        sent = frame.modulate(frame.encode(rng.bytes(600)))
        chips = sum(h * np.roll(sent.mean, lag)[frame.preamble_len :] for lag, h in enumerate(taps))
        burst = modem.Burst(frame, chips + noise_var**0.5 * gaussian(rng, len(chips)), noise_var)
        estimates = receiver.estimate(burst), receiver.estimate(burst, sent)
        errors.append([np.mean(abs(each.taps - taps) ** 2) * 16 for each in estimates])
        claims.append([each.error_var for each in estimates])
        noises.append(estimates[1].noise_var)
    errors = np.mean(errors, axis=0)
    # Least squares that is told the 3 delays and the Doppler band of 4 kHz has this error: from
    # one chip in 8 under the data's leak, and from every chip. Ours must find both for itself.
    told = 3 * 4000 / CHIP_RATE * np.array([8 * (noise_var + 7 / 12), noise_var])
    assert errors[0] < told[0]
    assert errors[1] < 4 * told[1]
    np.testing.assert_allclose(np.log2(np.mean(claims, axis=0) / errors), 0, atol=1)
    assert np.mean(noises) == pytest.approx(noise_var, rel=0.05)


def snr_errors(rng, channel, snrs_db):
    """Of `snr_db`, against each burst's received power after any lead-in, decoded or not."""
    receiver, errors = modem.Receiver(), []
    for row, size in [(MCS[0], 60), (MCS[len(MCS) // 2], 1000), (MCS[-1], 2000)]:
        bursts = modem.transmit([rng.bytes(size) for _ in range(4)], mcs=row)
        lead_in = 2 * (modem.Frame(size, mcs=row).preamble_len - 2 * 272)
        for sent, snr_db in itertools.product(bursts, snrs_db):
            faded = channel(rng, np.pad(sent, 50))
            noise_var = air.noise_for_snr(faded[50 + lead_in : -50], snr_db)
            for burst in receiver.synchronize(air.cross(rng, [faded], variance=noise_var)):
                errors.append(receiver.decode(burst).snr_db - snr_db)
    assert len(errors) >= 9 * len(snrs_db)
    return np.abs(errors)


@pytest.mark.parametrize("channel", [air.direct, air.echoes, air.paper])
def test_version_2_gives_each_bursts_snr_within_a_db_whatever_the_mode(rng, channel):
    assert snr_errors(rng, channel, [5, 15, 30]).max() < 1


@pytest.mark.parametrize("snr_db", [-5, 0])
@pytest.mark.parametrize("channel", [air.direct, air.echoes, air.paper])
def test_in_more_noise_the_rms_error_of_the_snr_is_within_a_db(rng, channel, snr_db):
    assert rms(snr_errors(rng, channel, [snr_db])) < 1


def test_on_the_reference_channel_the_rms_error_of_the_snr_is_within_a_db(rng):
    assert rms(snr_errors(rng, air.tdl(air.TDL_C, 300e-9), range(-5, 31, 7))) < 1


def test_on_the_reference_channel_each_bursts_snr_is_within_a_db(rng):
    assert snr_errors(rng, air.tdl(air.TDL_C, 300e-9), range(5, 31, 5)).max() < 1


@pytest.mark.parametrize("cycles", [-1, -0.6, 0.6, 1])
def test_a_preamble_that_is_a_pilot_rate_out_is_corrected_by_the_header(rng, cycles):
    (burst,) = modem.transmit([rng.bytes(1000)], modulation="16qam", coding="ldpc-1/2")
    hertz, preamble = cycles * air.RATE / 2 / 304, 2 * (8 + 2 * 272)
    burst[preamble:] = air.shift(burst[preamble:], hertz)
    ((meta, _),) = modem.receive(np.pad(burst, 500), max_doppler=3000).packets
    assert meta["freq_offset"] == pytest.approx(hertz, abs=100)
