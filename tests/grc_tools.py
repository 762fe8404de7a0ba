# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles and runs examples as a user would, each in a process of its own.

Run as a script, this file is the child process of `Examples.watch`.
"""

import json
import os
import runpy
import signal
import subprocess
import sys
from pathlib import Path

from gnuradio import blocks, chirpdft, gr

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"
TIMEOUT_S = 60


def errors(block):
    """What GRC holds against a block or a flowgraph, open ports aside."""
    return [text for each, text in block.iter_error_messages() if "not connected" not in text]


def build(block, module=chirpdft):
    """Runs the code that GRC generates for a block."""
    assert not errors(block)
    return eval(block.templates.render("make"), {**block.parent.namespace, "chirpdft": module})


class Examples:
    """Keeps HOME, the generated scripts and their working directory in one folder."""

    def __init__(self, folder):
        self.folder = folder
        # GRC takes seconds to read the block files into its cache, so all folders share one.
        (cache := folder.parent / "examples_cache").mkdir(exist_ok=True)
        (folder / ".cache").symlink_to(cache)

    def call(self, *command, status=0):
        """Runs a command to its end; one that hangs is killed and fails the test."""
        environment = {k: v for k, v in os.environ.items() if not k.startswith("XDG_")}
        environment.update(
            HOME=str(self.folder), XDG_RUNTIME_DIR=str(self.folder), QT_QPA_PLATFORM="offscreen"
        )
        done = subprocess.run(
            [str(word) for word in command],
            cwd=self.folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=TIMEOUT_S,
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def compile(self, *names):
        """Runs grcc once, on examples/NAME.grc for each name, whose id must be NAME too."""
        self.call("grcc", "-o", self.folder, *(EXAMPLES / f"{name}.grc" for name in names))

    def script(self, name):
        return self.folder / f"{name}.py"

    def run(self, name, *arguments, status=0):
        """Runs a flowgraph that ends by itself."""
        return self.call(sys.executable, self.script(name), *arguments, status=status)

    def watch(self, name, probes=(), count=1, **settings):
        """Runs a flowgraph's main(), and returns {"read": {block: items}, PROBE: values, ...}.

        `probes` name blocks whose first output, of floats, is recorded. `settings` go to the
        setters that sliders call, before the start. A Qt flowgraph is ended once each block with
        a stream input has read something and each probe has `count` values.
        """
        report = self.folder / "report.json"
        report.unlink(missing_ok=True)
        request = json.dumps([str(self.script(name)), str(report), probes, count, settings])
        self.call(sys.executable, __file__, request)
        return json.loads(report.read_text())


def _items_read(graph):
    return {
        name: block.nitems_read(0)
        for name, block in vars(graph).items()
        if isinstance(block, gr.gr_python.block) and block.input_signature().min_streams() > 0
    }


def _watch(script, report, probes, count, settings):
    program = runpy.run_path(script)
    graph, sinks = None, {name: blocks.vector_sink_f() for name in probes}

    def end_when_seen():
        if all(_items_read(graph).values()) and all(len(s.data()) >= count for s in sinks.values()):
            graph.watch_timer.stop()
            os.kill(os.getpid(), signal.SIGTERM)

    def build(**parameters):
        nonlocal graph
        graph = program[Path(script).stem](**parameters)
        for name, sink in sinks.items():
            gr.top_block.connect(graph, getattr(graph, name), sink)
        for name, value in settings.items():
            getattr(graph, f"set_{name}")(value)
        if "Qt" in program:
            graph.watch_timer = program["Qt"].QTimer(timeout=end_when_seen)
            graph.watch_timer.start(50)
        return graph

    sys.argv = [script]
    program["main"](build)
    values = {name: list(sink.data()) for name, sink in sinks.items()}
    Path(report).write_text(json.dumps({"read": _items_read(graph), **values}))


if __name__ == "__main__":
    _watch(*json.loads(sys.argv[1]))
