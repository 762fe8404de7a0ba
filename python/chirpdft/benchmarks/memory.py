# SPDX-License-Identifier: GPL-3.0-or-later
"""Peak memory of a whole process that receives packets, beside one with the stock receiver."""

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
from .timing import Comparison


def _peak_megabytes(path: Path, stock: bool) -> float:
    gr.logging().set_default_level(gr.log_levels.warn)
    graph = gr.top_block()
    source = blocks.file_source(gr.sizeof_gr_complex, str(path), True)
    receiver = [stock_ofdm.receiver(), blocks.null_sink(1)] if stock else [_native.packet_rx()]
    graph.connect(source, blocks.head(gr.sizeof_gr_complex, 2 * 10**6), *receiver)
    graph.run()
    # Not getrusage(), whose figure starts from that of the parent process.
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def receiver(repeats: int) -> Iterator[Comparison]:
    """Each with the longest packet that it takes."""
    bursts = modem.transmit([bytes(4096)]), stock_ofdm.transmit([bytes(572)])
    peaks = []
    with tempfile.NamedTemporaryFile() as file:
        for stock, (burst,) in enumerate(bursts):
            np.pad(burst, 500).tofile(file.name)
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                peaks.append(fresh.submit(_peak_megabytes, Path(file.name), bool(stock)).result())
    yield Comparison("Peak memory, process with packet_rx", "with ofdm_rx", "MB", *peaks)
