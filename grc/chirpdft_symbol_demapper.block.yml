# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_symbol_demapper
label: Symbol Demapper
category: '[Chirped DFT-s-OFDM]/Symbols'
flags: [python]

parameters:
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  options: [bpsk, qpsk, 8psk, 16qam, 64qam]
  option_labels: [BPSK, QPSK, 8-PSK, 16-QAM, 64-QAM]

inputs:
- label: data
  dtype: complex
- label: var
  dtype: float
  optional: true

outputs:
- label: soft
  dtype: float

asserts:
- ${ modulation in ('bpsk', 'qpsk', '8psk', '16qam', '64qam') }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.symbol_demapper(modulation=${modulation})

documentation: >-
  Turns data symbols into soft bits: max-log ratios ln P(1) / P(0), the sign that the Binary
  Slicer and the FEC decoders expect.


  The optional var input is each data symbol's error variance, from an equalizer. Without it the
  variance is 1, which changes no hard decision.


  Modulation: bpsk, qpsk, 8psk, 16qam or 64qam, or a variable that holds one of these names.

file_format: 1
