# SPDX-License-Identifier: GPL-3.0-or-later
"""Peak memory of a process that runs `packet_rx`, against one that runs the stock `ofdm_rx`."""

from __future__ import annotations

import multiprocessing
import re
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr

from .. import _native, modem
from ..modem import stock_ofdm
from .timing import Comparison, Effort


def _peak_megabytes(path: Path, stock: bool, samples: int) -> float:
    gr.logging().set_default_level(gr.log_levels.warn)
    graph = gr.top_block()
    source = blocks.file_source(gr.sizeof_gr_complex, str(path), True)
    receiver = [stock_ofdm.receiver(), blocks.null_sink(1)] if stock else [_native.packet_rx()]
    graph.connect(source, blocks.head(gr.sizeof_gr_complex, samples), *receiver)
    graph.run()
    # Not getrusage(), whose figure starts from that of the parent process.
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def receiver(effort: Effort) -> Iterator[Comparison]:
    """Each receiver runs in a new process, on the longest packet that it can take."""
    bursts = modem.transmit([bytes(4096)]), stock_ofdm.transmit([bytes(572)])
    peaks = []
    with tempfile.NamedTemporaryFile() as file:
        for stock, (burst,) in enumerate(bursts):
            np.pad(burst, 500).tofile(file.name)
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                run = Path(file.name), bool(stock), effort.scaled(2 * 10**6)
                peaks.append(fresh.submit(_peak_megabytes, *run).result())
    yield Comparison("Peak memory, process with packet_rx", "with ofdm_rx", "MB", *peaks)
