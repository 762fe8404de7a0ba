#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends random bits across a 500 km/h channel with the fused blocks, and prints the BER."""

import argparse

import numpy as np
from gnuradio import blocks, chirpdft, digital, gr

SYMBOLS = 4000
PATHS = 3


def bit_error_rate(kind: str, ebn0_db: float, seed: int) -> float:
    waveform = chirpdft.Waveform(kind)
    noise_var = chirpdft.noise_var(ebn0_db, "qpsk")
    bits = np.random.default_rng(seed).integers(0, 2, SYMBOLS * waveform.dft_len * 2)

    source = blocks.vector_source_b(bits.tolist())
    mapper = chirpdft.symbol_mapper("qpsk")
    modulator = chirpdft.modulator(kind=kind)
    channel = chirpdft.delay_doppler_channel(
        paths=PATHS,
        max_doppler=chirpdft.doppler_hz(500),
        redraw_len=waveform.symbol_len,
        noise_var=noise_var,
        seed=seed,
    )
    demodulator = chirpdft.demodulator(kind=kind, num_taps=PATHS, noise_var=noise_var)
    demapper = chirpdft.symbol_demapper("qpsk")
    slicer = digital.binary_slicer_fb()
    sink = blocks.vector_sink_b()

    graph = gr.top_block()
    graph.connect(source, mapper, modulator, channel, demodulator, demapper, slicer, sink)
    graph.connect((channel, 1), (demodulator, 1))  # the true channel state
    graph.run()
    return float(np.mean(np.array(sink.data()) != bits))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kind", choices=chirpdft.KINDS, default="chirped")
    parser.add_argument("--ebn0-db", type=float, default=8.0)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    ber = bit_error_rate(args.kind, args.ebn0_db, args.seed)
    print(f"{args.kind} at Eb/N0 {args.ebn0_db:g} dB: BER {ber:.2e}")


if __name__ == "__main__":
    main()
