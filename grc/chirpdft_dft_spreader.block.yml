# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_dft_spreader
label: DFT Spreader
category: '[Chirped DFT-s-OFDM]/Stages'
flags: [python]

parameters:
- id: dft_len
  label: DFT Length
  dtype: int
  default: '64'

inputs:
- label: data
  dtype: complex

outputs:
- label: freq
  dtype: complex
  vlen: ${ dft_len }

asserts:
- ${ 1 <= dft_len <= 16384 }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.dft_spreader(dft_len=${dft_len})

documentation: >-
  Takes the unitary DFT of each M data symbols, and gives it as one vector. Data symbols that do
  not fill a vector wait for more.


  DFT Length: M, the data symbols in a symbol.

file_format: 1
