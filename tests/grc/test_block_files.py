# SPDX-License-Identifier: GPL-3.0-or-later
"""The block descriptions, loaded by GRC itself, agree with the blocks that they describe."""

import ast
import re
from types import SimpleNamespace
from unittest import mock

import dense
import flow
import numpy as np
import pmt
import pytest
import yaml
from gnuradio import chirpdft
from gnuradio.chirpdft import modem
from gnuradio.chirpdft.modem import pdu
from grc_tools import ROOT, build, errors

ALL_FILES = {
    path.name.removeprefix("chirpdft_").removesuffix(".block.yml"): yaml.safe_load(path.read_text())
    for path in sorted((ROOT / "grc").glob("*.block.yml"))
}
# The C++ blocks. Variables and Python blocks have test files of their own.
FILES = {
    name: described
    for name, described in ALL_FILES.items()
    if "var_make" not in described["templates"] and not name.endswith(("_meter", "_layer"))
}
# Keywords that a block accepts with its configuration struct but has no use for.
UNUSED = {
    "modulator": {"receiver"},
    "lmmse_equalizer": {"c1", "c2", "doppler_bins"},
    "burst_sync": {"passes", "detector", "antennas", "combining", "threads", "max_delay"},
    "channel_estimator": {"users", "antennas", "combining", "threads", "max_delay"},
    "stream_rx": {"threads", "max_delay"},
    "stream_tx": {"queue_len"},
}
GRC_ONLY = {"state_port", "constellation"}
CHANNEL = "delay_doppler_channel"
MODEM = ["packet_tx", "packet_rx", "burst_sync", "channel_estimator", "packet_decoder"]
MODEM += ["stream_tx", "stream_rx"]
SENDERS = ["packet_tx", "stream_tx"]
TAKE_A_DETECTOR = ["demodulator", "lmmse_equalizer", "packet_rx", "stream_rx", "channel_estimator"]


def passed(block):
    """The keywords that the generated code gives the constructor."""
    return build(block, SimpleNamespace(**vars(chirpdft) | dict.fromkeys(FILES, dict)))


def shown(block):
    ids = {each["id"] for each in FILES[block.key.removeprefix("chirpdft_")]["parameters"]}
    return {each for each in ids - GRC_ONLY if block.params[each].hide != "all"}


def constructor_defaults(name):
    block = getattr(chirpdft, name)
    listed = re.findall(r"^ +(\w+)=(.+)$", block.__doc__, re.MULTILINE)
    signature = re.findall(r"(\w+): [^=,]+ = ([^,)]+)", block.__init__.__doc__)
    return {key: ast.literal_eval(value) for key, value in listed or signature}


def assert_ports_match(block):
    made = build(block)
    for drawn, signature, message_ports in (
        (block.active_sinks, made.input_signature(), made.message_ports_in()),
        (block.active_sources, made.output_signature(), made.message_ports_out()),
    ):
        names = set(pmt.to_python(message_ports)) - {"system"}
        assert {port.key for port in drawn if port.domain == "message"} == names
        ports = [port for port in drawn if port.domain == "stream"]
        sizes = [signature.sizeof_stream_item(i) for i in range(signature.max_streams())]
        assert [port.item_size for port in ports] == sizes
        assert [not port.optional for port in ports] == [
            i < signature.min_streams() for i in range(len(sizes))
        ]


def test_every_block_has_a_description():
    classes = {name: getattr(chirpdft, name) for name in chirpdft.__all__}
    assert set(FILES) == {name for name, each in classes.items() if hasattr(each, "to_basic_block")}


@pytest.mark.parametrize("name", ALL_FILES)
def test_description_loads_and_explains_each_parameter(place, name):
    from gnuradio.grc.core import schema_checker

    checker = schema_checker.Validator(schema_checker.BLOCK_SCHEME)
    assert checker.run(ALL_FILES[name])
    assert not checker.messages
    block = place(name)
    assert block.category[0] == "Chirped DFT-s-OFDM"
    assert block.asserts
    for parameter in ALL_FILES[name]["parameters"]:
        if (param := block.params[parameter["id"]]).key != "value":  # a variable's own
            assert "\n" + param.name.split(" (")[0] in block.documentation[""]


@pytest.mark.parametrize("name", FILES)
def test_parameters_and_defaults_are_the_constructors(place, name):
    wanted = {k: v for k, v in constructor_defaults(name).items() if k not in UNUSED.get(name, ())}
    if name == CHANNEL:
        wanted["model"] = "paper"  # What None means where there are no gains.
    if name in SENDERS:
        wanted["coding"] = "ldpc-1/2"  # A new block sends version 2.
    block = place(name)
    ids = {each["id"] for each in FILES[name]["parameters"]} - GRC_ONLY
    assert {each: block.params[each].get_evaluated() for each in ids} == wanted


@pytest.mark.parametrize("name", FILES)
def test_typed_values_reach_the_constructor_and_size_the_ports(place, name):
    values = {"fft_len": 48, "dft_len": 12, "cp_len": 5, "comb_offset": 2, "chirp_rate": 3 / 48}
    values |= {"modulation": "8psk", "num_taps": 5, "noise_var": 0.25, "unbiased": False, "seed": 7}
    values |= {"scale": 0.5}
    if name in MODEM:
        values |= {"samp_rate": 5e6, "samples_per_chip": 3, "fft_len": 96, "dft_len": 24}
        values |= {"pilot_spacing": 6, "max_doppler": 900, "passes": 2, "coding": "3/4"}
        values |= {"amplitude": 0.5, "len_tag_key": "burst_len", "queue_len": 9, "detector": "ep"}
        values |= {"tail_len": 30, "idle": "zeros", "packet_bytes": 77, "flush_after": 0.5}
        values |= {"mcs": 3, "kind": "ofdm", "user": 5, "frame_version": 2, "users": 6}
        values |= {"antennas": 3}
    known = constructor_defaults(name).keys() - UNUSED.get(name, ())
    values = {k: v for k, v in values.items() if k in known}
    block = place(name, **{k: repr(v) for k, v in values.items()})
    assert values.items() <= passed(block).items()
    assert set(passed(block)) == shown(block)
    assert_ports_match(block)


@pytest.mark.parametrize(
    ("name", "parameter", "choices"),
    [
        ("symbol_mapper", "modulation", [*chirpdft.MODULATIONS, "constellation"]),
        ("symbol_demapper", "modulation", [*chirpdft.MODULATIONS, "constellation"]),
        ("modulator", "kind", chirpdft.KINDS),
        ("demodulator", "kind", chirpdft.KINDS),
        ("lmmse_equalizer", "kind", ["chirped", "dft-s-ofdm"]),
        (CHANNEL, "model", chirpdft.CHANNEL_MODELS),
        *((name, "detector", chirpdft.DETECTORS) for name in TAKE_A_DETECTOR),
        ("packet_tx", "modulation", chirpdft.MODULATIONS),
        ("packet_tx", "coding", [f'"{coding}"' for coding in chirpdft.CODINGS]),
        *((name, "kind", ["None", *(f'"{kind}"' for kind in chirpdft.KINDS)]) for name in SENDERS),
        ("stream_tx", "modulation", chirpdft.MODULATIONS),
        ("stream_tx", "coding", [f'"{coding}"' for coding in chirpdft.CODINGS]),
    ],
)
def test_menus_offer_every_choice(place, name, parameter, choices):
    assert list(place(name).params[parameter].options) == list(choices)


@pytest.mark.parametrize("modulation", chirpdft.MODULATIONS)
def test_each_modulation_runs_from_the_menu_or_a_variable(place, rng, modulation):
    bits = rng.integers(0, 2, 120, np.uint8)
    mapper = build(place("symbol_mapper", modulation=modulation))
    demapper = build(place("symbol_demapper", {"choice": repr(modulation)}, modulation="choice"))
    soft = flow.data(flow.through(flow.source(bits), mapper, demapper, outputs="f"))
    np.testing.assert_array_equal(soft > 0, bits)


def test_the_scale_menu_offers_the_scale_for_gr_fec(place):
    choices = {
        label: value for value, label in place("symbol_demapper").params["scale"].options.items()
    }
    assert (
        passed(place("symbol_demapper", scale=choices["For gr-fec"]))["scale"] == chirpdft.FEC_SCALE
    )


@pytest.mark.parametrize("name", ["packet_tx", "stream_tx"])
def test_help_keeps_the_length_tag_from_a_soapy_sink(place, name):
    sentences = place(name).documentation[""].split(". ")
    assert [each.split()[0] for each in sentences if "Soapy" in each] == ["Never"]


@pytest.mark.parametrize("kind", chirpdft.KINDS)
def test_each_kind_runs_with_its_own_parameters_only(place, rng, kind):
    typed = {"chirp_rate": 3 / 256, "c1": 5 / 512, "c2": 1e-3, "doppler_bins": 4}
    owned = {"chirped": ["chirp_rate"], "afdm": ["c1", "c2"], "otfs": ["doppler_bins"]}
    own = {key: typed[key] for key in owned.get(kind, [])}
    sender = place("modulator", kind=kind, **typed)
    receiver = place("demodulator", kind=kind, receiver='"own"', num_taps=1, **typed)
    for block in (sender, receiver):
        assert set(passed(block)) == shown(block)
        assert {k: v for k, v in passed(block).items() if k in typed} == own
    assert passed(receiver).get("receiver") == (None if kind == "otfs" else "own")

    x = dense.gaussian(rng, 3 * 64)
    state = flow.source(np.ones(3 * 272, complex))
    back = flow.through(flow.source(x), build(sender), build(receiver), second=state)
    assert dense.relative_error(flow.data(back), x) < 1e-3


@pytest.mark.parametrize("model", chirpdft.CHANNEL_MODELS)
def test_each_model_runs_as_the_numpy_channel_does(place, rng, model):
    paths = {"gains": [1, 0.5j], "delays": [0, 4e-7], "dopplers": [100, -300]}
    typed = {"samp_rate": 5e6, "noise_var": 0.1, "seed": 3, "paths": 4, "max_doppler": 900}
    typed |= {"delay_spread": 3e-7, "redraw_len": 100, "samples_per_chip": 2}
    block = place(CHANNEL, model=model, **typed, **paths)
    assert set(passed(block)) == shown(block)
    assert_ports_match(block)

    x = dense.gaussian(rng, 300)
    wanted = chirpdft.Channel(model, **typed, **(paths if model == "explicit" else {})).apply(x)
    got = flow.data(flow.through(flow.source(x), build(block)))
    assert dense.relative_error(got, wanted) < 1e-5


@pytest.mark.parametrize("oversampling", [1, 4])
@pytest.mark.parametrize("model", ["clip", "rapp"])
def test_each_amplifier_runs_as_the_numpy_one_does(place, rng, model, oversampling):
    typed = {"input_power": 0.8, "clip_ratio": 1.2, "backoff_db": 1, "smoothness": 3}
    typed |= {"oversampling": oversampling, "rolloff": 0.5, "symbol_len": 50}
    block = place("amplifier", model=model, **typed)
    assert set(passed(block)) == shown(block)

    x = dense.gaussian(rng, 300)
    got = flow.data(flow.through(flow.source(x), build(block)))
    assert dense.relative_error(got, chirpdft.Amplifier(model, **typed).apply(x)) < 1e-5


@pytest.mark.parametrize("name", MODEM)
def test_only_message_outputs_may_be_left_open(place, name):
    block = place(name)
    assert all(port.optional for port in block.sources if port.domain == "message")
    assert not any(port.optional for port in block.sinks if port.domain == "message")


def test_state_port_switch_hides_the_port_and_its_width(place):
    block = place(CHANNEL, state_port=False, num_taps=1)
    assert len(block.active_sources) == 1
    assert "num_taps" not in shown(block)
    assert build(block).num_taps() == 3


@pytest.mark.parametrize(
    ("name", "values", "calls"),
    [
        ("demodulator", {}, [mock.call.set_noise_var(0.5)]),
        ("lmmse_equalizer", {}, [mock.call.set_noise_var(0.5)]),
        (CHANNEL, {"dopplers": [9]}, [mock.call.set_noise_var(0.5)]),
        (CHANNEL, {"model": "awgn", "max_doppler": 7}, [mock.call.set_noise_var(0.5)]),
        (CHANNEL, {"model": "explicit", "gains": [1]}, [mock.call.set_noise_var(0.5)]),
        (CHANNEL, {"max_doppler": 7}, [mock.call.set_noise_var(0.5), mock.call.set_max_doppler(7)]),
        (
            CHANNEL,
            {"model": "explicit", "gains": [1], "dopplers": [9], "max_doppler": 7},
            [
                mock.call.set_noise_var(0.5),
                mock.call.set_dopplers([9]),
                mock.call.set_max_doppler(7),
            ],
        ),
    ],
)
def test_callbacks_call_the_setters_that_apply(place, name, values, calls):
    block = place(name, noise_var=0.5, **values)
    spy = mock.Mock(wraps=build(block))
    for callback in block.get_callbacks():
        if callback.strip() != "self.it.":  # An empty one, which GRC ties to no variable.
            exec(callback, {"self": SimpleNamespace(it=spy)})
    assert spy.mock_calls == calls


@pytest.mark.parametrize("name", SENDERS)
@pytest.mark.parametrize(
    ("parameter", "before", "after"),
    [
        ("mcs", 2, 9),
        ("mcs", 2, None),
        ("modulation", "qpsk", "256qam"),
        ("coding", "1/2", "ldpc-1/5"),
        ("dft_len", 64, 256),
        ("kind", None, "otfs"),
    ],
)
def test_a_variable_changes_the_mode_of_a_sender(place, name, parameter, before, after):
    block = place(name, {"choice": repr(before)}, **{parameter: "choice"})
    changed = build(block)
    (callback,) = (each for each in block.get_callbacks() if "choice" in each)
    exec(callback, {"self": SimpleNamespace(it=changed), "choice": after})
    if name == "packet_tx":
        pdu.post(changed, bytes(1024))
        pdu.finish(changed)
    chain = [changed] if name == "packet_tx" else [flow.source(np.zeros(1024, np.uint8)), changed]
    wanted = modem.transmit([bytes(1024)], **{"coding": "ldpc-1/2", parameter: after})
    np.testing.assert_allclose(flow.data(flow.through(*chain, outputs="c")), wanted[0], atol=1e-6)


BAD = {
    "fft_len": [0, 32768],
    "dft_len": [0, 32768],
    "cp_len": [-1, 16385],
    "comb_offset": [-1, 4],
    "chirp_rate": ["float('nan')", "1j"],
    "modulation": ["'32qam'"],
    "kind": ["'cdma'"],
    "receiver": ["'some'"],
    "noise_var": [-1],
    "scale": [0, 9e-7, 1.1e6],
    "num_taps": [-1, 1025],
}
VERSION_2_ONLY = {"mcs": 0, "user": 0, "kind": "'ofdm'", "coding": "'ldpc-1/2'"}
VERSION_2_ONLY |= {"modulation": "256qam"}
# Values on a limit of the modem, and the change that takes them just past it.
MODEM_LIMITS = [
    ({"samp_rate": 1}, {"samp_rate": 0.9}),
    ({"samp_rate": 1e11}, {"samp_rate": 1.1e11}),
    ({"samples_per_chip": 2}, {"samples_per_chip": 1}),
    ({"samples_per_chip": 8}, {"samples_per_chip": 9}),
    ({"fft_len": 64, "dft_len": 16, "cp_len": 4, "pilot_spacing": 4}, {"fft_len": 48}),
    ({"fft_len": 4096, "dft_len": 256}, {"fft_len": 4352}),
    ({"fft_len": 126, "dft_len": 21, "pilot_spacing": 3}, {"fft_len": 147}),
    ({"fft_len": 240, "dft_len": 16, "pilot_spacing": 2}, {"dft_len": 12}),
    ({"fft_len": 2048}, {"fft_len": 2112}),
    ({"dft_len": 256}, {"dft_len": 96}),
    ({"cp_len": 4}, {"cp_len": 3}),
    ({"fft_len": 512, "cp_len": 64}, {"cp_len": 65}),
    ({"fft_len": 128, "cp_len": 32}, {"cp_len": 33}),
    ({"pilot_spacing": 2}, {"pilot_spacing": 1}),
    ({"pilot_spacing": 16}, {"pilot_spacing": 32}),
    ({"pilot_spacing": 4}, {"pilot_spacing": 5}),
    ({"coding": "'none'"}, {"coding": 1 / 2}),
    ({"amplitude": 1e-6}, {"amplitude": 0}),
    ({"amplitude": 1}, {"amplitude": 1.01}),
    ({"len_tag_key": "'n'"}, {"len_tag_key": "''"}),
    ({"queue_len": 0}, {"queue_len": -1}),
    ({"queue_len": 2**20}, {"queue_len": 2**20 + 1}),
    ({"tail_len": 0}, {"tail_len": -1}),
    ({"tail_len": 2**30}, {"tail_len": 2**30 + 1}),
    ({"idle": "'zeros'"}, {"idle": "'noise'"}),
    ({"packet_bytes": 1}, {"packet_bytes": 0}),
    ({"packet_bytes": 16384}, {"packet_bytes": 16385}),
    ({"packet_bytes": 4096, "coding": "'1/2'"}, {"packet_bytes": 4097}),
    ({"packet_bytes": 4097, "coding": "'none'", "frame_version": 2}, {"frame_version": "None"}),
    ({"dft_len": 16, "coding": "'ldpc-1/2'"}, {"coding": "'1/2'"}),
    ({"mcs": 0}, {"mcs": -1}),
    ({"mcs": len(chirpdft.MCS) - 1}, {"mcs": len(chirpdft.MCS)}),
    ({"mcs": "chirpdft.MCS[2]"}, {"mcs": "'2'"}),
    ({"user": 0}, {"user": -1}),
    ({"user": 15}, {"user": 16}),
    ({"frame_version": 2}, {"frame_version": 3}),
    *(
        ({"frame_version": 1, "coding": "'1/2'"}, {name: value})
        for name, value in VERSION_2_ONLY.items()
    ),
    ({"users": 1}, {"users": 0}),
    ({"users": 16}, {"users": 17}),
    ({"antennas": 1}, {"antennas": 0}),
    ({"antennas": 4}, {"antennas": 5}),
    ({"flush_after": 0}, {"flush_after": -0.1}),
    ({"flush_after": 1e6}, {"flush_after": 1.1e6}),
    ({"max_doppler": 0}, {"max_doppler": -1}),
    ({"max_doppler": 4235}, {"max_doppler": 4236}),
    ({"passes": 1}, {"passes": 0}),
    ({"passes": 16}, {"passes": 17}),
    ({"detector": "'psp'"}, {"detector": "'zf'"}),
]


def assert_both_reject(block):
    assert any(text.startswith("Assertion") for text in errors(block))
    with pytest.raises((ValueError, TypeError)):
        eval(block.templates.render("make"), {"chirpdft": chirpdft})


@pytest.mark.parametrize(
    ("name", "values"),
    [
        *(
            (name, {each["id"]: value})
            for name, described in FILES.items()
            for each in described["parameters"]
            for value in BAD.get(each["id"], [])
        ),
        ("symbol_mapper", {"modulation": "constellation"}),
        ("symbol_demapper", {"modulation": "constellation", "constellation": [1, -1]}),
        ("subcarrier_mapper", {"dft_len": 60}),
        ("modulator", {"dft_len": 60}),
        ("modulator", {"kind": "'afdm'", "c1": 1e7}),
        ("demodulator", {"kind": "'afdm'", "c2": "'x'"}),
        *(("modulator", {"kind": "'otfs'", "doppler_bins": bins}) for bins in (0, 5, 4.0)),
        ("demodulator", {"num_taps": 65}),
        ("lmmse_equalizer", {"kind": "'ofdm'"}),
        *(("amplifier", {name: 0}) for name in ("input_power", "clip_ratio", "oversampling")),
        *(("amplifier", {"model": "rapp", name: 101}) for name in ("backoff_db", "smoothness")),
        *(("amplifier", {"oversampling": 2, name: -1}) for name in ("rolloff", "symbol_len")),
        (CHANNEL, {"samp_rate": 0}),
        (CHANNEL, {"seed": -1}),
        (CHANNEL, {"paths": 0}),
        (CHANNEL, {"max_doppler": 2e6}),
        (CHANNEL, {"redraw_len": -1}),
        (CHANNEL, {"samples_per_chip": 0}),
        (CHANNEL, {"num_taps": 2}),
        (CHANNEL, {"paths": 256, "samples_per_chip": 8}),
        (CHANNEL, {"model": "tdl-a", "num_taps": 3}),
        (CHANNEL, {"model": "tdl-a", "delay_spread": 1}),
        (CHANNEL, {"model": "explicit"}),
        (CHANNEL, {"model": "explicit", "gains": [1], "delays": [0, 0]}),
        (CHANNEL, {"model": "explicit", "gains": [1], "delays": [-1e-6]}),
        (CHANNEL, {"model": "explicit", "gains": [1], "dopplers": [0, 0]}),
    ],
    ids=str,
)
def test_asserts_reject_what_the_constructor_rejects(place, name, values):
    assert_both_reject(place(name, **values))


@pytest.mark.parametrize(
    ("name", "limit", "change"),
    [
        (name, limit, change)
        for name in MODEM
        for limit, change in MODEM_LIMITS
        if limit.keys() <= {each["id"] for each in FILES[name]["parameters"]}
    ],
    ids=str,
)
def test_modem_asserts_draw_the_line_where_the_constructor_does(place, name, limit, change):
    if name in SENDERS and "pilot_spacing" in change:
        limit = limit | {"coding": "'1/2'"}  # Version 2 has its pilots elsewhere.
    build(place(name, **limit))
    assert_both_reject(place(name, **limit | change))


@pytest.mark.parametrize("name", [name for name in MODEM if name not in SENDERS])
@pytest.mark.parametrize("sizes", [{"dft_len": 16}, {"fft_len": 240, "dft_len": 60}], ids=str)
def test_only_the_default_pilot_spacing_need_not_suit_a_receiver(place, name, sizes):
    assert not any(text.startswith("Assertion") for text in errors(place(name, **sizes)))
    build(place(name, **sizes))
    assert_both_reject(place(name, **sizes, pilot_spacing=16))
