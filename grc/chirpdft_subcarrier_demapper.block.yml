# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_subcarrier_demapper
label: Subcarrier Demapper
category: '[Chirped DFT-s-OFDM]/Stages'
flags: [python]

parameters:
- id: fft_len
  label: FFT Length
  dtype: int
  default: '256'
- id: dft_len
  label: DFT Length
  dtype: int
  default: '64'
- id: comb_offset
  label: Comb Offset
  dtype: int
  default: '0'
  hide: ${ 'none' if comb_offset else 'part' }

inputs:
- label: all
  dtype: complex
  vlen: ${ fft_len }

outputs:
- label: comb
  dtype: complex
  vlen: ${ dft_len }

asserts:
- ${ 1 <= fft_len <= 16384 }
- ${ 1 <= dft_len <= 16384 }
- ${ fft_len % dft_len == 0 }
- ${ 0 <= comb_offset < fft_len // dft_len }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.subcarrier_demapper(fft_len=${fft_len}, dft_len=${dft_len}, comb_offset=${comb_offset})

documentation: >-
  Keeps every SF-th of N subcarriers, starting at the comb offset, as a conventional receiver
  does. The LMMSE Equalizer takes all N and does not need this block.


  FFT Length: N, the samples in a symbol without its prefix. At most 16384.


  DFT Length: M, the data symbols in a symbol. It divides N; the spreading factor SF is N / M.


  Comb Offset: which of the SF interleaved combs carries the data, from 0 to SF - 1.

file_format: 1
