# SPDX-License-Identifier: GPL-3.0-or-later
"""watch_example.py SCRIPT ARGS: runs a Qt flowgraph until each counter shows 5, and prints them."""

import json
import os
import runpy
import signal
import sys
from pathlib import Path

COUNTERS = ("sent", "detected", "header_ok", "packets_ok")


def watch(script):
    program = runpy.run_path(script)
    shown = {}

    def build(**parameters):
        graph = program[Path(script).stem](**parameters)

        def end_when_seen():
            shown.update({name: getattr(graph, name) for name in COUNTERS if hasattr(graph, name)})
            if min(shown.values()) >= 5:
                timer.stop()
                os.kill(os.getpid(), signal.SIGTERM)

        timer = program["Qt"].QTimer(graph, timeout=end_when_seen)
        timer.start(50)
        return graph

    program["main"](build)
    print(json.dumps(shown))


if __name__ == "__main__":
    del sys.argv[0]
    watch(sys.argv[0])
