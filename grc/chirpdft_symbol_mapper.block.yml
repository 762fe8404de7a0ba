# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_symbol_mapper
label: Symbol Mapper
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
- label: bits
  dtype: byte

outputs:
- label: data
  dtype: complex

asserts:
- ${ modulation in ('bpsk', 'qpsk', '8psk', '16qam', '64qam') }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.symbol_mapper(modulation=${modulation})

documentation: >-
  Maps bits, one a byte, to Gray-coded data symbols of unit mean power. Put Unpack K Bits before
  it to send whole bytes.


  Modulation: bpsk, qpsk, 8psk, 16qam or 64qam, or a variable that holds one of these names.

file_format: 1
