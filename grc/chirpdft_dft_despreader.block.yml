# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_dft_despreader
label: DFT Despreader
category: '[Chirped DFT-s-OFDM]/Stages'
flags: [python]

parameters:
- id: dft_len
  label: DFT Length
  dtype: int
  default: '64'

inputs:
- label: freq
  dtype: complex
  vlen: ${ dft_len }

outputs:
- label: data
  dtype: complex

asserts:
- ${ 1 <= dft_len <= 16384 }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.dft_despreader(dft_len=${dft_len})

documentation: >-
  Undoes the DFT Spreader: the unitary inverse DFT of each vector of M, as a stream of data
  symbols. In a conventional receiver it follows the Subcarrier Demapper.


  DFT Length: M, the data symbols in a symbol.

file_format: 1
