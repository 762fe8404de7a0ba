# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_cp_remover
label: CP Remover
category: '[Chirped DFT-s-OFDM]/Stages'
flags: [python]

parameters:
- id: fft_len
  label: FFT Length
  dtype: int
  default: '256'
- id: cp_len
  label: Prefix Length
  dtype: int
  default: '16'

inputs:
- label: in
  dtype: complex

outputs:
- label: out
  dtype: complex
  vlen: ${ fft_len }

asserts:
- ${ 1 <= fft_len <= 16384 }
- ${ 0 <= cp_len <= 16384 }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.cp_remover(fft_len=${fft_len}, cp_len=${cp_len})

documentation: >-
  Drops the prefix of each symbol and gives the rest as a vector of N. It does not synchronise:
  the stream must start at the first sample of a prefix.


  FFT Length: N, the samples in a symbol without its prefix. At most 16384.


  Prefix Length: in samples. A channel of T taps needs at least T - 1.

file_format: 1
