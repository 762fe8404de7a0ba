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
  options: [bpsk, qpsk, 8psk, 16qam, 64qam, 256qam, constellation]
  option_labels: [BPSK, QPSK, 8-PSK, 16-QAM, 64-QAM, 256-QAM, Constellation object]
- id: constellation
  label: Constellation
  dtype: raw
  default: 'None'
  hide: ${ 'none' if modulation == 'constellation' else 'all' }
- id: scale
  label: Scale
  dtype: real
  default: '1'
  options: ['1', chirpdft.FEC_SCALE]
  option_labels: ['1', For gr-fec]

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
- ${ modulation in ('bpsk', 'qpsk', '8psk', '16qam', '64qam', '256qam', 'constellation') }
- ${ modulation != 'constellation' or hasattr(constellation, 'points') }
- ${ 1e-6 <= scale <= 1e6 }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.symbol_demapper(
        modulation=${constellation if modulation() == 'constellation' else modulation},
        scale=${scale},
    )

documentation: >-
  Turns data symbols into soft bits: max-log ratios ln P(1) / P(0), times Scale. That is the
  sign that the Binary Slicer and the FEC decoders expect.


  The optional var input is each data symbol's error variance, from an equalizer. Without it the
  variance is 1, which changes no hard decision.


  Modulation: bpsk, qpsk, 8psk, 16qam, 64qam or 256qam, or a variable that holds such a name. For
  a stock constellation, choose Constellation object: stock QPSK and QAM are labelled otherwise.


  Constellation: the ID of a Constellation Object, or an expression such as
  digital.constellation_16qam(). Its points have the labels that the Constellation Decoder gives
  them, and are not scaled. There must be a power of two of them, at most 256.


  Scale: multiplies the soft bits. Before the FEC Extended Decoder, with var connected, choose For
  gr-fec, which is chirpdft.FEC_SCALE: unscaled ratios saturate that decoder's 8-bit input.

file_format: 1
