# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_dechirper
label: Dechirper
category: '[Chirped DFT-s-OFDM]/Stages'
flags: [python]

parameters:
- id: fft_len
  label: FFT Length
  dtype: int
  default: '256'
- id: chirp_rate
  label: Chirp Rate
  dtype: raw
  default: 'None'
  hide: ${ 'part' if chirp_rate is None else 'none' }

inputs:
- label: in
  dtype: complex
  vlen: ${ fft_len }

outputs:
- label: out
  dtype: complex
  vlen: ${ fft_len }

asserts:
- ${ 1 <= fft_len <= 16384 }
- ${ chirp_rate is None or -float('inf') < chirp_rate < float('inf') }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.dechirper(fft_len=${fft_len}, chirp_rate=${chirp_rate})

documentation: >-
  Multiplies each vector of N samples by exp(-j pi c_r n^2). Give it the Chirper's rate.


  Follow it with a forward FFT that has no shift and the window [fft_len**-0.5]*fft_len, which
  makes it unitary.


  FFT Length: N, the samples in a symbol without its prefix. At most 16384.


  Chirp Rate: c_r in exp(j pi c_r n^2). None is 1 / N. For full diversity, make c_r N a whole
  number coprime with the spreading factor.

file_format: 1
