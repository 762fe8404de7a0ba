# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_ldpc_decoder_def
label: 5G LDPC Decoder Definition
category: '[Chirped DFT-s-OFDM]/Coding'
flags: [show_id, python]

parameters:
- id: ndim
  label: Parallelism
  dtype: enum
  default: '0'
  options: ['0', '1', '2']
- id: dim1
  label: Dimension 1
  dtype: int
  default: '1'
  hide: ${ 'none' if int(ndim) >= 1 else 'all' }
- id: dim2
  label: Dimension 2
  dtype: int
  default: '1'
  hide: ${ 'none' if int(ndim) >= 2 else 'all' }
- id: info_bits
  label: Information bits
  dtype: int
  default: '1024'
- id: coded_bits
  label: Coded bits
  dtype: int
  default: '2048'
- id: base_graph
  label: Base graph
  dtype: raw
  default: 'None'
  options: ['None', '1', '2']
  option_labels: [Automatic, '1', '2']
  hide: part
- id: bits_per_symbol
  label: Bits per symbol
  dtype: int
  default: '1'
  hide: part
- id: rv
  label: Redundancy version
  dtype: int
  default: '0'
  hide: part
- id: iterations
  label: Iterations
  dtype: int
  default: '24'
- id: llr_scale
  label: LLR scale
  dtype: raw
  default: 'None'
  hide: part

# GRC evaluates this to check the blocks that name the variable; none of them looks inside it.
value: ${ 'ldpc_decoder' }

asserts:
- ${ dim1 >= 1 and dim2 >= 1 }
- ${ base_graph in (None, 1, 2) }
- ${ 1 <= info_bits <= (3840 if base_graph == 2 else 8448) }
- ${ 1 <= coded_bits <= 2**20 }
- ${ 1 <= bits_per_symbol <= 8 and coded_bits % bits_per_symbol == 0 }
- ${ 0 <= rv <= 3 }
- ${ 1 <= iterations <= 1000 }
- ${ llr_scale is None or 1e-9 <= llr_scale <= 1e9 }

templates:
  imports: from gnuradio import chirpdft
  var_make: |-
    self.${id} = ${id} = ${'[' * int(ndim)}chirpdft.ldpc_decoder_make(
        info_bits=${info_bits},
        coded_bits=${coded_bits},
        base_graph=${base_graph},
        bits_per_symbol=${bits_per_symbol},
        rv=${rv},
        iterations=${iterations},
        llr_scale=${llr_scale},
    )${' for _ in range(%s)]' % dim2 if int(ndim) == 2 else ''}\
    ${' for _ in range(%s)]' % dim1 if int(ndim) >= 1 else ''}

documentation: >-
  The LDPC code of 3GPP TS 38.212, with its rate matching. Type this block's ID into an FEC Extended
  Decoder, and leave that block's puncture pattern at '11'. Give each FEC block a definition of
  its own. For the tagged and asynchronous FEC blocks, every packet must be exactly one frame, and
  the MTU must be larger than a frame's information.


  Parallelism: 0 makes one decoder, 1 a list for the Extended block's threads, and 2 a list of lists
  for BER Curve Gen.


  Dimension 1: the length of the list. Capillary threading needs a power of two.


  Dimension 2: the length of each inner list.


  Information bits: in a frame, one a byte. 1 to 8448, or to 3840 with base graph 2.


  Coded bits: in a frame. This sets the code rate; beyond the code's length, bits are repeated.


  Base graph: 1, 2, or the standard's choice for this size and rate.


  Bits per symbol: the constellation's, 1 to 8, for the interleaver. It must divide Coded bits.


  Redundancy version: 0 to 3. Use 0; versions 1 and 2 cannot be decoded alone at most rates.


  Iterations: the most for a frame. Decoding stops once every parity check holds.


  LLR scale: the input is floats, positive for a 1. None takes them at any scale. A number is the
  factor that makes them LLRs: 1 after Symbol Demapper with its variances.

file_format: 1
