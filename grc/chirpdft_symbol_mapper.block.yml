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
  options: [bpsk, qpsk, 8psk, 16qam, 64qam, 256qam, constellation]
  option_labels: [BPSK, QPSK, 8-PSK, 16-QAM, 64-QAM, 256-QAM, Constellation object]
- id: constellation
  label: Constellation
  dtype: raw
  default: 'None'
  hide: ${ 'none' if modulation == 'constellation' else 'all' }

inputs:
- label: bits
  dtype: byte

outputs:
- label: data
  dtype: complex

asserts:
- ${ modulation in ('bpsk', 'qpsk', '8psk', '16qam', '64qam', '256qam', 'constellation') }
- ${ modulation != 'constellation' or hasattr(constellation, 'points') }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.symbol_mapper(
        modulation=${constellation if modulation() == 'constellation' else modulation},
    )

documentation: >-
  Maps bits, one a byte, to data symbols. The named modulations are Gray-coded and have unit mean
  power. Put Unpack K Bits before it to send whole bytes.


  Modulation: bpsk, qpsk, 8psk, 16qam, 64qam or 256qam, or a variable that holds such a name. For
  a stock constellation, choose Constellation object: stock QPSK and QAM are labelled otherwise.


  Constellation: the ID of a Constellation Object, or an expression such as
  digital.constellation_16qam(). Its points have the labels that the Constellation Encoder gives
  them, and are not scaled. There must be a power of two of them, at most 256.

file_format: 1
