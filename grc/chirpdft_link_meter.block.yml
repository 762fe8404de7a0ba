# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_link_meter
label: Link Meter
category: '[Chirped DFT-s-OFDM]/Modem'
flags: [python]

parameters:
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: '7.68e6'
- id: window
  label: Window (s)
  dtype: real
  default: '1.0'
- id: user
  label: User
  dtype: raw
  default: 'None'
  hide: ${ 'part' if user is None else 'none' }

inputs:
- label: in
  dtype: complex
- id: bursts
  domain: message

outputs:
- label: snr
  dtype: float
- label: loss
  dtype: float
- label: goodput
  dtype: float
- id: symbols
  domain: message
  optional: true
- id: channel
  domain: message
  optional: true

asserts:
- ${ 1 <= samp_rate <= 1e11 }
- ${ 1e-6 <= window <= 1e6 }
- ${ user is None or user in range(16) }

templates:
  imports: from gnuradio.chirpdft.meter import link_meter
  make: link_meter(samp_rate=${samp_rate}, window=${window}, user=${user})

documentation: >-
  Measures a link from its receiving end, for the stock Qt sinks. Give it the samples that the
  Packet RX gets, which serve as its clock, and that block's bursts port.


  The streams are for Number Sinks or a Time Sink, at one reading for each 4096 samples: the mean
  SNR in dB, the packets lost in percent, and the goodput in Mbit/s. A burst that was never heard
  counts as lost, by the gap in its sender's sequence numbers. With no burst in the window the loss
  is 100%, the goodput 0 and the SNR NaN, which a Number Sink shows as 0.


  For each burst, symbols gives at most 4096 equalised symbols, for a Constellation Sink. The
  channel port gives the estimate's power, from -40 dB to 0 at the strongest, for a Time Raster Sink
  with Prefix Length columns and 100 rows, which span the burst.


  Sample Rate: the Packet RX's, whatever a Throttle makes of it.


  Window: the seconds of signal that a reading covers. Make it several times as long as from one
  burst to the next.


  User: from 0 to 15, to measure and show that sender alone. None takes all senders together.

file_format: 1
