# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's stages on arrays, and NumPy functions in their places."""

import dataclasses
import re
import runpy
import sys
from pathlib import Path

import air
import flow
import numpy as np
import pytest
import rigs
from dense import gaussian, relative_error
from gnuradio import chirpdft, gr
from gnuradio.chirpdft import DETECTORS, KINDS, MCS, modem
from gnuradio.chirpdft.simulation import Workers
from scipy import signal

ROOT = Path(__file__).parents[2]
OTHER = {"fft_len": 288, "dft_len": 96, "cp_len": 20, "pilot_spacing": 6, "samples_per_chip": 3}
VERSION_2 = [{"mcs": 0}, {"mcs": MCS[-1]}, {"kind": "otfs", "user": 3}, {"kind": "afdm"}]


def through(rng, frame, payload, noise_var, num_taps=3):
    """Chips after moving paths of unit power, and the true taps."""
    gains = gaussian(rng, num_taps, 1)
    shifts = rng.uniform(-4e-4, 4e-4, (num_taps, 1))
    taps = gains / np.linalg.norm(gains) * np.exp(2j * np.pi * shifts * np.arange(frame.num_chips))
    sent = frame.modulate(frame.encode(payload)).mean
    chips = sum(tap * np.roll(sent, lag)[frame.preamble_len :] for lag, tap in enumerate(taps))
    return chips + noise_var**0.5 * gaussian(rng, frame.num_chips), taps


def dense_equalizer(burst, channel, prior):
    frame = burst.frame
    spread = frame.waveform.modulate(np.eye(frame.shape[1]))[:, frame.cp_len :].T.astype(complex)
    spread *= frame.waveform.sf**0.5
    delayed = np.array([np.roll(spread, lag, 0) for lag in range(len(channel.taps))])
    link = np.einsum("lsn,lnm->snm", channel.taps[:, frame.bodies], delayed)
    matched = link.conj().swapaxes(1, 2) / (channel.noise_var + channel.error_var)
    gram = matched @ link
    left = matched @ burst.chips[frame.bodies, None] - gram @ prior.mean[..., None]
    inverse = np.linalg.inv(np.eye(frame.shape[1]) + gram * prior.variance[:, None])
    gain = np.einsum("sij,sji->si", inverse, gram).real
    return modem.Soft(prior.mean + (inverse @ left)[..., 0] / gain, 1 / gain - prior.variance)


@pytest.mark.parametrize("numerology", [{}, OTHER], ids=str)
def test_a_frame_gives_the_burst_that_packet_tx_sends(rng, numerology):
    payload, keywords = rng.bytes(90), {"modulation": "16qam", **numerology}
    burst = modem.transmit([b"first", payload], **keywords)[1]
    frame = modem.Frame(90, 1, **keywords)
    rows, pilots = frame.encode(payload), frame.pilots()
    sent = frame.modulate(rows)
    shaped = signal.upfirdn(frame.pulse, sent.mean, frame.samples_per_chip)
    assert len(burst) == frame.num_samples
    scale = np.linalg.norm(burst) / np.linalg.norm(shaped)
    assert relative_error(scale * shaped, burst[: len(shaped)]) < 1e-5
    assert not sent.variance.any()
    mode = {"modulation": "16qam", "coding": "1/2", "kind": "chirped", "dft_len": rows.shape[1]}
    assert frame.header == {"frame_version": 1, "length": 90, "sequence": 1, **mode}

    known = pilots.variance == 0
    assert known.mean() == 1 / numerology.get("pilot_spacing", 8)
    np.testing.assert_array_equal(pilots.mean, rows * known)
    bodies = frame.waveform.modulate(rows)[:, frame.cp_len :] * frame.waveform.sf**0.5
    np.testing.assert_allclose(frame.delayed(sent.mean, 4)[0, frame.bodies], bodies, atol=1e-5)
    np.testing.assert_array_equal(
        frame.delayed(sent.mean, 4)[3], sent.mean[frame.preamble_len - 3 : -3]
    )


@pytest.mark.parametrize("mode", VERSION_2, ids=str)
def test_a_version_2_frame_gives_the_burst_that_packet_tx_sends(rng, mode):
    payload, frame = rng.bytes(90), modem.Frame(90, **mode)
    (burst,) = modem.transmit([payload], **mode)
    rows = frame.encode(payload)
    sent = frame.modulate(rows).mean
    shaped = signal.upfirdn(frame.pulse, sent, frame.samples_per_chip)
    assert len(burst) == frame.num_samples
    scale = np.linalg.norm(burst) / np.linalg.norm(shaped)
    assert relative_error(scale * shaped, burst[: len(shaped)]) < 1e-3
    assert (frame.pilots().variance == 1).all()
    bodies = frame.waveform.modulate(rows)[:, frame.cp_len :] * frame.waveform.sf**0.5
    np.testing.assert_allclose(frame.delayed(sent, 1)[0, frame.bodies], bodies, atol=1e-5)


@pytest.mark.parametrize("mode", VERSION_2, ids=str)
def test_stages_of_your_own_serve_version_2(rng, mode):
    payloads, ours = [rng.bytes(40) for _ in range(2)], modem.Receiver(users=4)
    bursts = ours.synchronize(air.cross(rng, modem.transmit(payloads, **mode), air.echoes, 2e-5))
    own = modem.Receiver(ours.estimate, dense_equalizer)
    assert [own.decode(each).payload for each in bursts] == payloads
    wrapped = modem.Receiver(ours.estimate, ours.equalize)
    assert [wrapped.decode(each).payload for each in bursts] == payloads


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("passes", [1, 12])
def test_the_stage_blocks_serve_the_waveform_that_the_equalizer_is_set_to(rng, kind, passes):
    modes = [{"modulation": "64qam", "coding": "ldpc-2/3"}, {"coding": "ldpc-1/5"}]
    packets = [(mode, rng.bytes(size)) for mode, size in zip(modes, (1200, 30), strict=True)]
    another_sf = modem.transmit([b"skipped"], kind=kind)
    bursts = another_sf + rigs.transmit(packets, kind=kind, dft_len=128)
    samples = air.cross(rng, bursts, air.echoes, 1e-4)
    graph, decoder = gr.top_block(), chirpdft.packet_decoder(dft_len=128)
    estimator = chirpdft.channel_estimator(dft_len=128, passes=passes)
    equalizer = chirpdft.demodulator(kind=kind, dft_len=128, num_taps=16, receiver="all")
    graph.connect(flow.source(samples), chirpdft.burst_sync(), estimator, equalizer, decoder)
    graph.connect((estimator, 1), (equalizer, 1))
    graph.connect((equalizer, 1), (decoder, 1))
    inbox = rigs.Inbox(graph, decoder)
    flow.run(graph)
    assert inbox.payloads() == [payload for _, payload in packets]
    assert estimator.skipped() == 1


@pytest.mark.parametrize(("version", "ebn0_db"), [(1, 8), (2, 5)])
def test_the_stages_give_what_packet_rx_does(rng, version, ebn0_db):
    bursts = modem.transmit([rng.bytes(100) for _ in range(30)], frame_version=version)
    samples = air.cross(rng, bursts, air.paper, air.noise_var(bursts[0], 100, ebn0_db))
    receiver, whole = modem.Receiver(), modem.receive(samples).packets
    packets = [(each, receiver.decode(each)) for each in receiver.synchronize(samples)]
    good = [pair for pair in packets if pair[1].crc_ok]
    assert 0 < len(good) < len(packets)
    for (burst, decoded), (meta, payload) in zip(good, whole, strict=True):
        assert (decoded.payload, burst.sample_offset) == (payload, meta["sample_offset"])
        assert decoded.snr_db == pytest.approx(meta["snr_db"], abs=1e-3)
        assert burst.frame.header.items() <= meta.items()


@pytest.mark.parametrize("numerology", [{}, OTHER, {"dft_len": 256}], ids=str)
def test_our_equalizer_matches_dense_algebra(rng, numerology):
    frame = modem.Frame(20, **numerology)
    chips, taps = through(rng, frame, rng.bytes(20), 0.1)
    burst, channel = modem.Burst(frame, chips, 0.1), modem.ChannelEstimate(taps, 0.07, 0.03)
    got = modem.Receiver(**numerology).equalize(burst, channel)
    for ours, wanted in zip(got, dense_equalizer(burst, channel, frame.pilots()), strict=True):
        assert relative_error(ours, wanted) < 1e-3


def test_stages_of_your_own_get_the_decoders_feedback(rng):
    frame, payload = modem.Frame(100), rng.bytes(100)
    chips, taps = through(rng, frame, payload, 0.05)
    truth, references, priors = frame.modulate(frame.encode(payload)).mean, [], []

    def estimator(burst, sent):
        references.append(sent)
        return modem.ChannelEstimate(taps, burst.noise_var)

    def equalizer(burst, channel, prior):
        """Its first answer has a wrong symbol, of which it is sure."""
        priors.append(prior)
        mean, variance = dense_equalizer(burst, channel, prior)
        if len(priors) == 1:
            mean[:4] *= -1
        return modem.Soft(mean, variance)

    decoded = modem.Receiver(estimator, equalizer).decode(modem.Burst(frame, chips, 0.05))
    assert (decoded.payload, decoded.crc_ok) == (payload, True)
    assert len(references) == len(priors) > 1
    np.testing.assert_array_equal(priors[0], frame.pilots())
    assert priors[1].variance.mean() < priors[0].variance.mean() / 2
    for sent, prior in zip(references, priors, strict=True):
        np.testing.assert_allclose(sent, frame.modulate(*prior), atol=1e-6)
    known = references[0].variance == 0
    np.testing.assert_allclose(references[0].mean[known], truth[known], atol=1e-5)


def test_the_example_decodes(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["own_estimator.py", "--packets", "8"])
    runpy.run_path(str(ROOT / "examples/own_estimator.py"), run_name="__main__")
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[1:]]
    assert [(row[0], row[-1]) for row in rows] == [
        (name, "0") for name in ("correlator", "packet_rx", "genie")
    ]


def test_the_manuals_equalizer_decodes(capsys):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/stages.md").read_text(), re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out == "0 of 20 lost\n"


def deaf(burst, channel, prior):
    return modem.Soft(0 * prior.mean, 1)


def test_the_error_rate_is_that_of_your_stage_on_any_workers():
    with Workers(2) as workers:
        (point,) = modem.packet_error_rate(30, packets=3, equalizer=deaf, workers=workers)
    assert (point.packets_lost, point.per, point.ci_high) == (3, 1, 1)
    assert point.ci_low == pytest.approx(0.025 ** (1 / 3))
    assert modem.packet_error_rate(snr_db=point.snr_db, packets=3)[0].ebn0_db == pytest.approx(30)


@pytest.mark.parametrize(
    ("detector", "frame"),
    [
        *((name, {}) for name in DETECTORS),
        ("ml", {"fft_len": 64, "dft_len": 16, "pilot_spacing": 4, "modulation": "bpsk"}),
    ],
    ids=str,
)
def test_every_detector_serves_in_the_modem(rng, detector, frame):
    numerology = {name: value for name, value in frame.items() if name != "modulation"}
    payloads = [rng.bytes(30) for _ in range(6)]
    bursts = modem.transmit(payloads, **frame)
    samples = air.cross(rng, bursts, air.paper, air.noise_var(bursts[0], 30, 25))
    assert modem.receive(samples, detector=detector, **numerology).payloads == payloads
    ours = modem.Receiver(detector=detector, **numerology)
    wrapped = modem.Receiver(ours.estimate, ours.equalize, **numerology)
    assert [wrapped.decode(each).payload for each in ours.synchronize(samples)] == payloads


@pytest.mark.parametrize("wrapped", [False, True])
def test_two_antennas_decode_what_neither_does_alone(rng, wrapped):
    frame, ours = modem.Frame(256, modulation="16qam"), modem.Receiver()
    receiver = modem.Receiver(ours.estimate, ours.equalize) if wrapped else ours
    alone = together = 0
    for _ in range(8):
        payload = rng.bytes(256)
        chips = np.array([through(rng, frame, payload, 1.0)[0] for _ in range(2)])
        alone += sum(receiver.decode(modem.Burst(frame, each, 1.0)).crc_ok for each in chips)
        together += receiver.decode(modem.Burst(frame, chips, 1.0)).payload == payload
    assert alone <= 2
    assert together >= 7


@pytest.mark.parametrize("order", [1, -1])
def test_a_noisy_antenna_does_not_drown_a_good_one(rng, order):
    frame, payload = modem.Frame(256, modulation="16qam"), rng.bytes(256)
    chips = [through(rng, frame, payload, noise_var)[0] for noise_var in (0.1, 10)][::order]
    assert modem.Receiver().decode(modem.Burst(frame, chips, 0.1)).payload == payload


def fail(*_):
    raise KeyError("mine")


@pytest.mark.parametrize(
    ("stage", "spoil", "words"),
    [
        ("estimator", lambda c: c.taps, "(?s)estimator's result is .*must be ChannelEstimate"),
        ("estimator", lambda c: c._replace(taps=c.taps.T), r"taps has shape .*\(T, 1360\)"),
        ("estimator", lambda c: c._replace(taps=np.tile(c.taps, (5, 1))), "taps has 80 rows"),
        ("estimator", lambda c: c._replace(taps=c.taps * np.nan), "taps holds NaN"),
        ("estimator", lambda c: c._replace(noise_var=-1), "noise_var must be finite"),
        ("estimator", lambda c: c._replace(error_var=[1, 2]), "error_var has shape"),
        ("equalizer", lambda s: None, "equalizer's result is None"),
        ("equalizer", lambda s: (s.mean.T, 1), r"mean has shape \(64, 2\): it must be \(2, 64\)"),
        ("equalizer", lambda s: (s.mean, s.variance * np.inf), "variance must be finite"),
        ("equalizer", fail, "mine"),
    ],
)
def test_a_stages_mistake_is_named_and_the_receiver_lives_on(rng, stage, spoil, words):
    frame, ours, spoilers = modem.Frame(5), modem.Receiver(), [spoil]
    burst = modem.Burst(frame, through(rng, frame, b"hello", 0.01)[0], 0.01)
    good = ours.estimate if stage == "estimator" else ours.equalize

    def once_wrong(*arguments):
        return spoilers.pop()(good(*arguments)) if spoilers else good(*arguments)

    receiver = modem.Receiver(**{stage: once_wrong})
    with pytest.raises((TypeError, ValueError, KeyError), match=words):
        receiver.decode(burst)
    assert receiver.decode(burst).payload == b"hello"
    with pytest.raises(ValueError, match="chips has shape"):
        dataclasses.replace(burst, chips=burst.chips[1:])
