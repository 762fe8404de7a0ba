# SPDX-License-Identifier: GPL-3.0-or-later
"""canvas.py FLOWGRAPH...: lays each out as GRC's window does, and prints the geometry as JSON.

It needs a display. A box is [left, top, right, bottom], in pixels at GRC's default zoom and font.
"""

import json
import sys
from pathlib import Path
from unittest import mock

import gi

gi.require_version("Gtk", "3.0")
gi.require_version("PangoCairo", "1.0")


def open_editor():
    """GRC's application, with its default view options and no window."""
    from gi.repository import Gtk
    from gnuradio import gr
    from gnuradio.grc.gui.Platform import Platform

    platform = Platform(version=gr.version(), prefs=gr.prefs(), install_prefix=gr.prefix())
    platform.build_library()
    application = Gtk.Application()
    application.set_default()
    application.platform = platform

    from gnuradio.grc.gui import Actions  # Imported before Platform, it is a circular import.

    for action in vars(Actions).values():
        if isinstance(action, Actions.Action) and action.preference_name:
            action.set_active(bool(action.default))
    return application


def lay_out(platform, data):
    # The canvas attaches its context menu to the main window, and there is none.
    with mock.patch("gnuradio.grc.gui.canvas.flowgraph._ContextMenu"):
        graph = platform.make_flow_graph()
    graph.import_data(data)
    graph.update()
    return graph


def measure(graph):
    boxes = {block.name: block.get_extents() for block in graph.blocks}
    for block in graph.blocks:
        if block.comment:
            boxes[f"{block.name}'s comment"] = block.get_extents_comment()
    wires = {
        f"{wire.source_block.name} to {wire.sink_block.name}:{wire.sink_port.key}": [
            port.connector_coordinate_absolute for port in wire
        ]
        for wire in graph.connections
    }
    return {"boxes": boxes, "wires": wires, "errors": graph.get_error_messages()}


if __name__ == "__main__":
    editor = open_editor()
    graphs = {
        Path(path).stem: measure(lay_out(editor.platform, editor.platform.parse_flow_graph(path)))
        for path in sys.argv[1:]
    }
    print(json.dumps(graphs))
