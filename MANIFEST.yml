# SPDX-License-Identifier: GPL-3.0-or-later
title: gr-chirpdft
version: "0.1.0"
brief: Chirped DFT-s-OFDM, a single-carrier waveform for fast-moving links
tags: [sdr, dft-s-ofdm, chirp, afdm, otfs, equalizer, modem, channel model]
author: [The gr-chirpdft maintainers]
copyright_owner: [The gr-chirpdft maintainers]
license: GPL-3.0-or-later
gr_supported_version: ["3.10"]
dependencies: [FFTW, Highway, Matplotlib, NumPy, SciPy, threadpoolctl, tqdm]
description: |-
  Blocks for each stage of chirped DFT-s-OFDM, a delay-Doppler channel, a packet modem and a link
  simulator. The waveform is by Liu, Guan, González G. and Yanikomeroglu (arXiv 2408.06796).
file_format: 1
