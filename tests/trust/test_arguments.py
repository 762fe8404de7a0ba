# SPDX-License-Identifier: GPL-3.0-or-later
"""Whatever is passed, a call works or raises an error that names the parameter."""

import inspect
import math
import os
import re

import dense
import numpy as np
import pytest
import rigs
from gnuradio import chirpdft
from gnuradio.chirpdft import (
    Amplifier,
    Channel,
    Constellation,
    Detector,
    Ldpc,
    Waveform,
    modem,
    simulation,
)
from gnuradio.chirpdft.simulation import Link, Stopping, Sweep, Workers

pytestmark = pytest.mark.filterwarnings(
    "ignore::gnuradio.chirpdft.WaveformWarning", "ignore:Casting complex", "ignore:The truth value"
)

ODD_VALUES = [
    *(0, -1, 2**31 - 1, 2**31, -(2**63), 10**30, 10**400, True),
    *(1.5, 5e-324, 1e308, -1e308, math.nan, math.inf, np.float32(1.5), 1j),
    *(None, "", "é" * 99, b"\xff", object(), {1: 2}, range(2**62)),
    *([], [None], [math.nan], [1e308], [[1], [1, 2]], ["text"]),
    *(np.zeros(0), np.array(1.0), np.ones((2, 3)), np.ones((0, 16)), np.ones(32)[::-2]),
]

WF = Waveform(fft_len=16, dft_len=4, cp_len=3)
HEARD = {"r": np.ones(16), "taps": np.ones((2, 16)), "noise_var": 0.1}
SAMPLES = {"samples": np.ones(16)}
SMALL_MODEM = {"fft_len": 64, "dft_len": 32}
ERROR_RATE = modem.packet_error_rate


def keywords_of(block):
    """From its help, so that a new parameter is tried without being listed here."""
    listed = re.findall(r"^    (\w+)=", block.__doc__, re.MULTILINE)
    return listed or re.findall(r"(\w+): ", block.__init__.__doc__)[1:]


def case(function, *more_names, **good):
    """A function, arguments that it takes, and the names to try."""
    if is_native(function):
        names = keywords_of(function) if inspect.isclass(function) else good
    else:
        parameters = inspect.signature(function).parameters.values()
        names = [each.name for each in parameters if each.kind != each.VAR_KEYWORD]
    return pytest.param(function, good, [*names, *more_names], id=function.__qualname__)


def is_native(function):
    return function.__module__ == chirpdft._native.__name__


def small_sweep():
    return Sweep(Link(WF), [0], Stopping(1, 1, 1))


def workers(workers=1):
    """Not `scheduler`: any text there is an address to connect to."""
    with Workers(workers):
        pass


def all_cases():
    blocks = [
        each
        for each in map(vars(chirpdft).get, chirpdft.__all__)
        if inspect.isclass(each) and is_native(each)
    ]
    channel_keywords = [
        name for name in keywords_of(chirpdft.delay_doppler_channel) if name != "model"
    ]
    yield from map(case, blocks)
    for channel in (Channel(gains=[1], samp_rate=1e-3), chirpdft.delay_doppler_channel(gains=[1])):
        yield case(channel.set_noise_var, noise_var=0)
        yield case(channel.set_max_doppler, max_doppler=0)
        yield case(channel.set_dopplers, dopplers=[0])
    for block in (chirpdft.demodulator(), chirpdft.lmmse_equalizer()):
        yield case(block.set_noise_var, noise_var=0)
    for sender in (chirpdft.packet_tx, chirpdft.stream_tx):
        yield case(sender().burst_samples, length=1)
        yield case(sender().set_mcs, mcs=0)
        yield case(sender().set_modulation, modulation="bpsk")
        yield case(sender().set_coding, coding="ldpc-1/2")
        yield case(sender().set_dft_len, dft_len=32)
        yield case(sender().set_kind, kind="ofdm")
    yield case(chirpdft.set_simd_target, target=chirpdft.simd_targets()[0])
    yield case(chirpdft.noise_var, ebn0_db=0)
    yield case(chirpdft.doppler_hz, speed_kmh=0)

    yield case(Amplifier, *keywords_of(chirpdft.amplifier), oversampling=2)
    yield case(Amplifier(oversampling=2, symbol_len=16).apply, **SAMPLES)
    yield case(Channel, *channel_keywords, model="tdl-a")
    yield case(Channel, "gains", "delays", "dopplers", gains=[1], samp_rate=1e-3)
    yield case(Channel().apply, **SAMPLES)
    yield case(Channel().apply_with_taps, **SAMPLES)
    yield case(Channel().seek, sample=0)
    yield case(Constellation)
    yield case(Constellation().map, bits=[0, 1])
    yield case(Constellation().soft_bits, symbols=np.ones(16))
    yield case(Constellation().hard_bits, symbols=[1])
    yield case(Detector, waveform=WF)
    for name in chirpdft.DETECTORS:
        yield case(Detector(WF, name).estimate, **HEARD)
    yield case(Detector(WF).hard_bits, **HEARD)
    for kind in ("chirped", "afdm", "otfs"):
        yield case(Waveform, kind=kind)
    yield case(WF.for_user, user=0, users=2)
    yield case(WF.modulate, x=np.ones(4))
    yield case(WF.lmmse, **HEARD)

    sizes = {"info_bits": 16, "coded_bits": 32, "base_graph": None, "bits_per_symbol": 1}
    yield case(Ldpc, **sizes)
    yield case(Ldpc(**sizes).encode, bits=np.ones(16))
    yield case(Ldpc(**sizes).decode, soft=np.ones(32))
    yield case(Ldpc(**sizes).decode_soft, soft=np.ones((2, 32)), rv=[0, 2])
    yield case(chirpdft.ldpc_encoder_make, **sizes, rv=0)
    yield case(chirpdft.ldpc_decoder_make, **sizes, rv=0, iterations=1, llr_scale=1)

    yield case(modem.transmit, *keywords_of(chirpdft.packet_tx), payloads=[b"x"], **SMALL_MODEM)
    yield case(modem.receive, *keywords_of(chirpdft.packet_rx), **SAMPLES, **SMALL_MODEM)

    frame, receiver = modem.Frame(1, **SMALL_MODEM), modem.Receiver(**SMALL_MODEM)
    sent = frame.modulate(frame.encode(b"x")).mean
    parts = {"frame": frame, "chips": sent[frame.preamble_len :], "noise_var": 0.1}
    burst = modem.Burst(**parts)
    yield case(modem.Frame, *keywords_of(chirpdft.packet_tx), length=1)
    yield case(frame.encode, payload=b"x")
    yield case(frame.modulate, mean=frame.pilots().mean)
    yield case(frame.delayed, sent=sent, num_taps=2)
    yield case(modem.Burst, **parts)
    yield case(modem.Receiver, *keywords_of(chirpdft.packet_rx), **SMALL_MODEM)
    yield case(receiver.synchronize, **SAMPLES)
    yield case(receiver.estimate, burst=burst)
    yield case(receiver.equalize, burst=burst, channel=receiver.estimate(burst))
    yield case(receiver.decode, burst=burst)
    for level in ("ebn0_db", "snr_db"):
        # Not `packets`: a large number there is a long run.
        names = [level] if level == "snr_db" else inspect.signature(ERROR_RATE).parameters
        good = {level: 9, "packets": 1, "packet_bytes": 1, "receiver": "outage", **SMALL_MODEM}
        names = [name for name in names if name not in ("packets", "parameters")]
        yield pytest.param(ERROR_RATE, good, names, id=f"packet_error_rate-{level}")

    yield case(Link, waveform=WF)
    yield case(Link.from_parameters, parameters=Link(WF).parameters)
    yield case(Link(WF).count_errors, ebn0_db=0, draws=1)
    yield case(Stopping)
    yield case(Sweep, link=Link(WF), ebn0_db=[0])
    yield case(small_sweep().adopt, earlier=small_sweep())
    yield case(small_sweep().run, workers=Workers(1))
    yield case(small_sweep().save, path="saved.json")
    yield case(Sweep.load, path="saved.json")
    yield case(workers)


CASES = list(all_cases())


def complaint_about(function, arguments, name):
    try:
        function(**arguments)
    except (TypeError, ValueError) as error:
        if not re.search(rf"\b{name}\b", str(error)) or "incompatible" in str(error):
            return repr(error)
    except OSError as error:
        return None if error.filename else repr(error)
    except Exception as error:
        return repr(error)
    return None


@pytest.mark.parametrize(("function", "good", "names"), CASES)
def test_an_odd_value_works_or_is_named(function, good, names, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    small_sweep().save("saved.json")
    function(**good)
    assert names
    peak = rigs.megabytes("VmHWM")
    complaints = [
        f"{name}={value!r:.30}: {complaint:.150}"
        for name in names
        for value in ODD_VALUES
        if (complaint := complaint_about(function, {**good, name: value}, name))
    ]
    assert not complaints, "\n".join(complaints)
    assert rigs.megabytes("VmHWM") < peak + 500


def test_every_public_name_has_a_case():
    tried = {each.values[0] for each in CASES}
    public = {
        name: getattr(module, name)
        for module in (chirpdft, modem, simulation)
        for name in module.__all__
    }
    left = {name for name, value in public.items() if callable(value) and value not in tried}
    results, without_parameters = (
        {
            "ChannelEstimate",
            "Decoded",
            "PacketErrors",
            "Point",
            "Received",
            "Soft",
            "WaveformWarning",
        },
        {"simd_target", "simd_targets"},
    )
    assert left == {"Workers"} | results | without_parameters


@pytest.mark.parametrize(
    ("words", "call"),
    [
        ("passes is 0", lambda: chirpdft.burst_sync(passes=0)),
        ("fft_len is .*256.5", lambda: Waveform(fft_len=np.float32(256.5))),
        ("dopplers", lambda: Channel(gains=[1], dopplers=[1e308], samp_rate=1e-3)),
        ("channel has 'seed'", lambda: Link(channel={"seed": 1})),
        ("channel has 'noise_var'", lambda: Link(channel={"noise_var": 1})),
        ("amplifier has 'symbol_len'", lambda: Link(amplifier={"symbol_len": 1})),
        ("draws", lambda: Link(WF, users=4).count_errors(0, 1 << 24)),
        ("ebn0_db has", lambda: Sweep(Link(WF), np.linspace(0, 1, 10_001))),
        ("packets is 0", lambda: ERROR_RATE(9, packets=0)),
        ("channel has 'seed'", lambda: ERROR_RATE(9, channel={"seed": 1})),
        ("estimator is for 'packet_rx'", lambda: ERROR_RATE(9, receiver="genie", estimator=max)),
        ("scheduler is 5", lambda: Workers(scheduler=5)),
    ],
)
def test_a_plausible_mistake_is_refused(words, call):
    with pytest.raises((TypeError, ValueError), match=words):
        call()


def layouts(array):
    """The same values, as a view with gaps, reversed, by columns, unaligned and byte-swapped."""
    yield np.repeat(array, 2, -1)[..., ::2]
    yield np.flip(np.flip(array).copy())
    yield np.asfortranarray(array)
    yield np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)
    yield array.astype(array.dtype.newbyteorder())


@pytest.mark.parametrize(
    ("function", "shapes"),
    [
        (WF.modulate, [(5, 4)]),
        (lambda r, taps: WF.lmmse(r, taps, 0.1), [(5, 16), (5, 2, 16)]),
        (
            lambda r, taps: Detector(WF, users=2, antennas=3).estimate(r, taps, 0.1),
            [(5, 3, 16), (5, 3, 2, 2, 16)],
        ),
        (lambda samples: Channel().apply_with_taps(samples)[0], [(5, 16)]),
        (Amplifier().apply, [(5, 16)]),
        (Constellation().soft_bits, [(5, 16)]),
        (Constellation().hard_bits, [(5, 16)]),
    ],
)
def test_an_arrays_layout_in_memory_does_not_matter(rng, function, shapes):
    arrays = [dense.gaussian(rng, *shape).astype(np.complex64) for shape in shapes]
    for views in zip(*map(layouts, arrays), strict=True):
        np.testing.assert_array_equal(function(*views), function(*arrays))


def test_the_code_reads_any_layout(rng):
    code, bits = Ldpc(16, 32), rng.integers(0, 2, (5, 16), np.uint8)
    soft = code.encode(bits) * np.float32(8) - 4
    for bits_view, soft_view in zip(layouts(bits), layouts(soft), strict=True):
        np.testing.assert_array_equal(code.encode(bits_view), soft > 0)
        np.testing.assert_array_equal(code.decode(soft_view)[0], bits)


def test_the_modem_reads_any_layout():
    for view in layouts(modem.transmit([b"hello"])[0]):
        assert modem.receive(view).payloads == [b"hello"]


def test_saving_never_replaces_a_pipe_or_a_device(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(OSError, match="Not a regular file"):
        small_sweep().save(tmp_path / "pipe")
    assert (tmp_path / "pipe").is_fifo()


def test_a_file_nested_too_deep_is_not_a_simulation(tmp_path):
    (tmp_path / "deep.json").write_text("[" * 100_000)
    with pytest.raises(ValueError, match="not a saved simulation"):
        Sweep.load(tmp_path / "deep.json")
