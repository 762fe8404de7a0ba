# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC definitions, compiled by grcc among gr-fec's own blocks."""

import itertools
import runpy
from types import SimpleNamespace

import flow
import numpy as np
import pytest
import yaml
from gnuradio import chirpdft, fec
from grc_tools import Examples, errors

SIDES = ["encoder", "decoder"]
CODE = {"info_bits": "k", "coded_bits": "3 * k", "base_graph": 1, "bits_per_symbol": 2, "rv": 3}
BPSK = {"in_type": "byte", "out_type": "float", "symbol_table": [-0.01, 0.01], "dimension": 1}
# Parallelism, and the threading that takes it.
LINKS = [(0, "none"), (1, "capillary"), (1, "ordinary")]


def block(key, name, **values):
    parameters = {each: str(value) for each, value in values.items()}
    return {"id": key, "name": name, "parameters": parameters, "states": {"state": "enabled"}}


def link(n, ndim, threading):
    """Its definitions, and its blocks in the signal's order."""
    definitions = [
        block(f"chirpdft_ldpc_{side}_def", f"{side}{n}", ndim=ndim, dim1=2, **CODE)
        for side in SIDES
    ]
    return definitions, [
        block("blocks_vector_source_x", f"bits{n}", type="byte", vector="data", repeat=False),
        block("fec_extended_encoder", f"tx{n}", encoder_list=f"encoder{n}", threadtype=threading),
        block("digital_chunks_to_symbols_xx", f"map{n}", **BPSK),
        block("fec_extended_decoder", f"rx{n}", decoder_list=f"decoder{n}", threadtype=threading),
        block("blocks_vector_sink_x", f"sink{n}", type="byte"),
    ]


def test_grcc_makes_links_that_run(tmp_path_factory, rng):
    bits = rng.integers(0, 2, 400).tolist()
    blocks = [block("variable", "k", value=100), block("variable", "data", value=bits)]
    blocks += [block(f"chirpdft_ldpc_{side}_def", side, ndim=2, dim1=3, dim2=2) for side in SIDES]
    connections = []
    for n, settings in enumerate(LINKS):
        definitions, chain = link(n, *settings)
        blocks += definitions + chain
        connections += [[a["name"], "0", b["name"], "0"] for a, b in itertools.pairwise(chain)]
    options = {"parameters": {"id": "coded", "generate_options": "no_gui"}, "states": {}}
    graph = {"options": options, "blocks": blocks, "connections": connections}
    tools = Examples(tmp_path_factory.mktemp("ldpc"))
    (tools.folder / "coded.grc").write_text(yaml.dump(graph | {"metadata": {"file_format": 1}}))
    tools.call("grcc", "-o", tools.folder, "coded.grc")

    made = runpy.run_path(tools.script("coded"))["coded"]()
    flow.run(made)
    for n in range(len(LINKS)):
        assert list(getattr(made, f"sink{n}").data()) == bits
    for side in SIDES:
        assert np.shape(getattr(made, f"{side}1")) == (2,)
        assert np.shape(getattr(made, side)) == (3, 2)
        assert len({id(each) for row in getattr(made, side) for each in row}) == 6
    assert fec.get_encoder_output_size(made.encoder0) == 300


def passed(definition, make=dict):
    """Runs the code that GRC generates, with `make` in place of our function."""
    module = SimpleNamespace(ldpc_encoder_make=make, ldpc_decoder_make=make)
    names = {"chirpdft": module, "self": SimpleNamespace()}
    exec(definition.templates.render("var_make"), names)
    return names["it"]


def test_typed_values_are_passed_on(place):
    values = CODE | {"info_bits": 100, "coded_bits": 300}
    assert passed(place("ldpc_encoder_def", **values)) == values
    values |= {"iterations": 7, "llr_scale": 0.5}
    assert passed(place("ldpc_decoder_def", **values)) == values


@pytest.mark.parametrize(
    ("limit", "change"),
    [
        ({"info_bits": 1}, {"info_bits": 0}),
        ({"info_bits": 8448}, {"info_bits": 8449}),
        ({"info_bits": 3840, "base_graph": 2}, {"info_bits": 3841}),
        ({"base_graph": 1}, {"base_graph": 3}),
        ({"coded_bits": 2**20}, {"coded_bits": 2**20 + 1}),
        ({"bits_per_symbol": 8}, {"bits_per_symbol": 16}),
        ({"bits_per_symbol": 2}, {"bits_per_symbol": 3}),
        ({"rv": 3}, {"rv": 4}),
        ({"iterations": 1000}, {"iterations": 1001}),
        ({"llr_scale": 1e-9}, {"llr_scale": 0}),
    ],
    ids=str,
)
def test_asserts_draw_the_line_where_the_code_does(place, limit, change):
    for side in SIDES if limit.keys() <= CODE.keys() else ["decoder"]:
        make = getattr(chirpdft, f"ldpc_{side}_make")
        good = place(f"ldpc_{side}_def", **limit)
        assert not errors(good)
        passed(good, make)
        bad = place(f"ldpc_{side}_def", **limit | change)
        assert any(text.startswith("Assertion") for text in errors(bad))
        with pytest.raises(ValueError, match=next(iter(change))):
            passed(bad, make)
