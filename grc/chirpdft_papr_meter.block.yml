# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_papr_meter
label: PAPR Meter
category: '[Chirped DFT-s-OFDM]/Modem'
flags: [python]

parameters:
- id: window_len
  label: Window Length
  dtype: int
  default: '262144'

inputs:
- label: in
  dtype: complex

outputs:
- label: papr
  dtype: float

asserts:
- ${ 1 <= window_len <= 2**26 }

templates:
  imports: from gnuradio.chirpdft.meter import papr_meter
  make: papr_meter(window_len=${window_len})

documentation: >-
  The peak-to-average power ratio in dB, for a Number Sink or a Time Sink, at one reading for each
  4096 samples.


  Samples that are exactly 0, as between a Packet TX's bursts, are left out of the mean. Noise is
  not, so put the meter before the channel. With only zeros in the window the reading is NaN, which
  a Number Sink shows as 0.


  Window Length: the samples that a reading covers, rounded up to a multiple of 4096; at most 2^26.
  A longer window meets rarer peaks, so compare waveforms at the same length.

file_format: 1
