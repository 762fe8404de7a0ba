# SPDX-License-Identifier: GPL-3.0-or-later
"""GRC's own model of a flowgraph, with no window."""

from pathlib import Path

import pytest
from gnuradio import gr
from grc_tools import ROOT

STOCK = [
    "options.block.yml",
    "variable.block.yml",
    "digital_constellation.block.yml",
    "*.domain.yml",
]


@pytest.fixture(scope="session")
def platform(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HOME", str(tmp_path_factory.mktemp("home")))
        for name in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME"):
            patch.delenv(name, raising=False)
        from gnuradio.grc.core.platform import Platform  # It reads HOME as it is imported.

        made = Platform(version=gr.version(), prefs=gr.prefs())
        stock = [
            str(path)
            for pattern in STOCK
            for path in Path(made.config.block_paths[-1]).glob(pattern)
        ]
        made.build_library([*stock, str(ROOT / "grc")])
        yield made


@pytest.fixture
def place(platform):
    """Puts one block, with these values typed into its dialog, in a new flowgraph."""

    def place(name, variables=(), **values):
        graph = platform.make_flow_graph()
        graph.options_block.params["id"].set_value("top")
        wanted = [("variable", {"id": k, "value": v}) for k, v in dict(variables).items()]
        for key, typed in [*wanted, (f"chirpdft_{name}", {"id": "it", **values})]:
            block = graph.new_block(key)
            for parameter, value in typed.items():
                block.params[parameter].set_value(value)
        graph.rewrite()
        graph.validate()
        return block

    return place
