# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_link_layer
label: Link Layer
category: '[Chirped DFT-s-OFDM]/Modem'
flags: [python]

parameters:
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: '7.68e6'
- id: mcs
  label: MCS
  dtype: raw
  default: 'None'
- id: link_id
  label: Link ID
  dtype: int
  default: '0'
- id: max_delay
  label: Max Delay (s)
  dtype: real
  default: '3.0'
  hide: part
- id: combining
  label: Combining
  dtype: bool
  default: 'True'
  hide: part
- id: tail_len
  label: Tail Length
  dtype: int
  default: '0'
  hide: part
- id: numerology
  label: Numerology
  dtype: raw
  default: '{}'
  hide: part

inputs:
- id: packets
  domain: message
  optional: true
- id: pdus
  domain: message
- id: failed
  domain: message

outputs:
- id: bursts
  domain: message
- id: delivered
  domain: message
  optional: true
- id: status
  domain: message
  optional: true

asserts:
- ${ 1 <= samp_rate <= 1e11 }
- ${ mcs is None or mcs in range(16) }
- ${ 0 <= link_id <= 65535 }
- ${ 0.01 <= max_delay <= 60 }
- ${ tail_len >= 0 }
- ${ isinstance(numerology, dict) }

templates:
  imports: from gnuradio.chirpdft.link import link_layer
  make: |-
    link_layer(
        samp_rate=${samp_rate},
        link_id=${link_id},
        mcs=${mcs},
        max_delay=${max_delay},
        combining=${combining},
        tail_len=${tail_len},
        **${numerology},
    )
  callbacks:
  - set_mcs(${mcs})

documentation: >-
  Carries PDUs to one peer and from it, in order and once each. It gathers them into bursts, sends
  again what is lost, and chooses the MCS. The air is neither private nor authenticated: run
  WireGuard or TLS over it.


  Give packets the output of a Socket PDU or a TUNTAP PDU, and connect delivered to its input.
  Connect bursts to a Packet TX, and a Packet RX's pdus and failed to the ports of those names. Turn
  on that block's Combining. The status port gives a dictionary four times a second.


  Sample Rate: the Packet TX's. Bursts are paced by it and the computer's clock, so no Throttle is
  needed, and the Packet TX's Idle should be none.


  MCS: from 0 to 15, or None to follow the peer's SNR and the losses.


  Link ID: from 0 to 65535, the same at both ends. Frames of any other are counted and skipped.


  Max Delay: a packet that is not acknowledged in this time is given up.


  Combining: repeats use other redundancy versions. Turn it off if the peer's Packet RX does not
  combine.


  Tail Length: the Packet TX's.


  Numerology: any other keyword of the Packet TX that is not the default, as {"fft_len": 512}.

file_format: 1
