# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_packet_tx
label: Chirp DFT Packet TX
category: '[Chirped DFT-s-OFDM]/Modem'
flags: [python]

parameters:
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: '7.68e6'
- id: samples_per_chip
  label: Samples per Chip
  dtype: int
  default: '2'
- id: fft_len
  label: FFT Length
  dtype: int
  default: '256'
- id: dft_len
  label: DFT Length
  dtype: int
  default: '64'
- id: cp_len
  label: Prefix Length
  dtype: int
  default: '16'
- id: chirp_rate
  label: Chirp Rate
  dtype: raw
  default: 'None'
  hide: ${ 'part' if chirp_rate is None else 'none' }
- id: pilot_spacing
  label: Pilot Spacing
  dtype: int
  default: '8'
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  options: [bpsk, qpsk, 8psk, 16qam, 64qam]
  option_labels: [BPSK, QPSK, 8-PSK, 16-QAM, 64-QAM]
- id: coding
  label: Coding
  dtype: raw
  default: '"1/2"'
  options: ['"1/2"', '"3/4"', '"none"']
  option_labels: [Rate 1/2, Rate 3/4, Uncoded]
- id: amplitude
  label: Amplitude
  dtype: real
  default: '0.9'
- id: len_tag_key
  label: Length Tag Key
  dtype: string
  default: packet_len
  hide: part
- id: queue_len
  label: Queue Length
  dtype: int
  default: '0'
  hide: part
- id: tail_len
  label: Tail Length
  dtype: int
  default: '0'
  hide: ${ 'none' if tail_len else 'part' }
- id: idle
  label: Idle Output
  dtype: raw
  default: '"none"'
  options: ['"none"', '"zeros"']
  option_labels: [Nothing, Zeros]

inputs:
- id: pdus
  domain: message

outputs:
- label: out
  dtype: complex
- id: refused
  domain: message
  optional: true

asserts:
- ${ 1 <= samp_rate <= 1e11 }
- ${ 2 <= samples_per_chip <= 8 }
- ${ 64 <= fft_len <= 4096 }
- ${ fft_len % 2 == 0 }
- ${ dft_len >= max(16, fft_len / 32) }
- ${ fft_len % dft_len == 0 }
- ${ 4 <= cp_len <= min(64, fft_len // 4) }
- ${ chirp_rate is None or -float('inf') < chirp_rate < float('inf') }
- ${ 2 <= pilot_spacing <= dft_len // 4 }
- ${ dft_len % pilot_spacing == 0 }
- ${ modulation in ('bpsk', 'qpsk', '8psk', '16qam', '64qam') }
- ${ coding in ('1/2', '3/4', 'none') }
- ${ 1e-6 <= amplitude <= 1 }
- ${ len(len_tag_key) > 0 }
- ${ 0 <= queue_len <= 2**20 }
- ${ 0 <= tail_len <= 2**30 }
- ${ idle in ('none', 'zeros') }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.packet_tx(
        samp_rate=${samp_rate},
        samples_per_chip=${samples_per_chip},
        fft_len=${fft_len},
        dft_len=${dft_len},
        cp_len=${cp_len},
        chirp_rate=${chirp_rate},
        pilot_spacing=${pilot_spacing},
        modulation=${modulation},
        coding=${coding},
        amplitude=${amplitude},
        len_tag_key=${len_tag_key},
        queue_len=${queue_len},
        tail_len=${tail_len},
        idle=${idle},
    )

documentation: >-
  The whole packet transmitter: each PDU of 1 to 4096 bytes becomes a pulse-shaped burst, with a
  preamble, a header, pilots and a CRC. A burst's first sample carries its length tag, and a tag
  for each entry of the PDU's metadata, such as tx_time. For a file or another stream of bytes, use
  the Stream TX.


  A message that is malformed, is of the wrong size or meets a full queue is logged and passed to
  the refused port. A Function Probe can read the counters accepted, refused and sent.


  The parameters from Sample Rate to Pilot Spacing must be the same at both ends.


  Sample Rate: of the radio's samples, not of the chips.


  Samples per Chip: from 2 to 8. The signal is 1.25 times as wide as the chip rate.


  FFT Length: N, the chips in a symbol without its prefix. Even, from 64 to 4096.


  DFT Length: M, the data symbols in a symbol, pilots included. It divides N, and is at least 16
  and N / 32.


  Prefix Length: in chips, and so the longest channel. From 4 to 64, and at most N / 4.


  Chirp Rate: c_r in exp(j pi c_r n^2). None is 1 / N; 0 turns the chirp off.


  Pilot Spacing: one data symbol in this many is a pilot. It divides M, and is from 2 to M / 4.


  Modulation: bpsk, qpsk, 8psk, 16qam or 64qam, or a variable that holds one of these names. The
  header tells the receiver.


  Coding: the rate of the convolutional code: "1/2", "3/4" or "none", or a variable that holds one
  of these strings. The header tells the receiver.


  Amplitude: no sample is larger than this. At most 1.


  Length Tag Key: the name of the length tag. Give a USRP Sink the same name, unless Idle Output is
  Zeros. Never give a Soapy Sink a length tag name: it can then drop most bursts.


  Queue Length: packets that may wait, at most 1048576. 0 is as many as fit in 1 GiB. Messages have
  no back-pressure, so pace a sender that never ends.


  Tail Length: samples of zeros after each burst, inside its length tag. They push the burst's end
  through a filter, a resampler or a channel, where it would wait for the next burst. Make it at
  least their delay.


  Idle Output: what comes out between bursts: "none" or "zeros", or a variable that holds one of
  these strings. Zeros never stop, so put a Throttle or a radio after the block, and give the
  radio's sink no length tag name.

file_format: 1
