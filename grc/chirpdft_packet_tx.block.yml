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
  hide: ${ 'none' if mcs is None else 'part' }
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
  hide: ${ 'part' if pilot_spacing == 8 else 'none' }
# A saved flowgraph takes the default of a parameter that it lacks, so those of mcs, kind, user and
# frame_version ask for nothing. It is the default coding that gives a new block version 2.
- id: mcs
  label: MCS
  dtype: raw
  default: 'None'
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  options: [bpsk, qpsk, 8psk, 16qam, 64qam, 256qam]
  option_labels: [BPSK, QPSK, 8-PSK, 16-QAM, 64-QAM, 256-QAM]
  hide: ${ 'none' if mcs is None else 'part' }
- id: coding
  label: Coding
  dtype: raw
  default: '"ldpc-1/2"'
  options: ['"1/2"', '"3/4"', '"none"', '"ldpc-1/5"', '"ldpc-1/4"', '"ldpc-1/3"', '"ldpc-2/5"',
    '"ldpc-1/2"', '"ldpc-3/5"', '"ldpc-2/3"', '"ldpc-3/4"', '"ldpc-4/5"', '"ldpc-5/6"', '"ldpc-8/9"']
  option_labels: [Rate 1/2 (version 1), Rate 3/4 (version 1), Uncoded, LDPC 1/5, LDPC 1/4, LDPC 1/3,
    LDPC 2/5, LDPC 1/2, LDPC 3/5, LDPC 2/3, LDPC 3/4, LDPC 4/5, LDPC 5/6, LDPC 8/9]
  hide: ${ 'none' if mcs is None else 'part' }
- id: kind
  label: Waveform
  dtype: raw
  default: 'None'
  options: ['None', '"chirped"', '"dft-s-ofdm"', '"ofdm"', '"afdm"', '"otfs"']
  option_labels: [By Chirp Rate, Chirped DFT-s-OFDM, DFT-s-OFDM, OFDM, AFDM, OTFS]
  hide: ${ 'part' if kind is None else 'none' }
- id: user
  label: User
  dtype: raw
  default: 'None'
  hide: ${ 'part' if user is None else 'none' }
- id: frame_version
  label: Frame Version
  dtype: raw
  default: 'None'
  options: ['None', '1', '2']
  option_labels: [Automatic, '1', '2']
  hide: ${ 'part' if frame_version is None else 'none' }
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
- ${ 2 <= pilot_spacing <= fft_len // 4 }
- ${ (pilot_spacing <= dft_len // 4 and dft_len % pilot_spacing == 0) or coding.startswith('ldpc') or modulation == '256qam' or frame_version == 2 or (mcs, kind, user) != (None, None, None) }
- ${ modulation in ('bpsk', 'qpsk', '8psk', '16qam', '64qam', '256qam') }
- ${ coding in chirpdft.CODINGS }
- ${ mcs is None or mcs in chirpdft.MCS or mcs in range(len(chirpdft.MCS)) }
- ${ kind is None or kind in chirpdft.KINDS }
- ${ user is None or user in range(16) }
- ${ frame_version in (None, 1, 2) }
- ${ frame_version != 1 or (mcs, kind, user) == (None, None, None) }
- ${ frame_version != 1 or (coding in ('1/2', '3/4', 'none') and modulation != '256qam') }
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
        mcs=${mcs},
        modulation=${modulation},
        coding=${coding},
        kind=${kind},
        user=${user},
        frame_version=${frame_version},
        amplitude=${amplitude},
        len_tag_key=${len_tag_key},
        queue_len=${queue_len},
        tail_len=${tail_len},
        idle=${idle},
    )
  callbacks:
  - set_dft_len(${dft_len})
  - set_modulation(${modulation})
  - set_coding(${coding})
  - set_kind(${kind})
  - set_mcs(${mcs})

documentation: >-
  The whole packet transmitter: each PDU of 1 to 16384 bytes (4096 in frame version 1) becomes a
  pulse-shaped burst, with a preamble, a header, pilots and a CRC. A burst's first sample carries
  its length tag, and a tag for each entry of the PDU's metadata, such as tx_time. An entry mcs
  sets that packet's mode. For a file or another stream of bytes, use the Stream TX.


  A message that is malformed, is of the wrong size or meets a full queue is logged and passed to
  the refused port. A Function Probe can read the counters accepted, refused and sent.


  The parameters from Sample Rate to Pilot Spacing must be the same at both ends; DFT Length and
  Pilot Spacing only for frame version 1.


  Sample Rate: of the radio's samples, not of the chips.


  Samples per Chip: from 2 to 8. The signal is 1.25 times as wide as the chip rate.


  FFT Length: N, the chips in a symbol without its prefix. Even, from 64 to 4096.


  DFT Length: M, the data symbols in a symbol, pilots included. It divides N, and is at least 16
  and N / 32.


  Prefix Length: in chips, and so the longest channel. From 4 to 64, and at most N / 4.


  Chirp Rate: c_r in exp(j pi c_r n^2). None is 1 / N; 0 turns the chirp off.


  Pilot Spacing: in frame version 1, one data symbol in this many is a pilot. It divides M, and is
  from 2 to M / 4.


  MCS: a row of chirpdft.MCS, from 0, the slowest; each needs about 2 dB more than the last. It
  replaces DFT Length, Modulation and Coding. None leaves the mode to those three.


  Modulation: bpsk, qpsk, 8psk, 16qam, 64qam or 256qam, or a variable that holds such a name.


  Coding: "ldpc-1/2" or another of chirpdft.CODINGS, or a variable that holds such a string. "1/2"
  and "3/4" are version 1's convolutional code; in version 2 they stand for the LDPC code.


  Waveform: the payload's, one of chirpdft.KINDS. None is chirped, unless Chirp Rate is 0.


  User: from 0 to 15; it chooses the pilots and the comb. Give the receiver more Users than this.
  None is 0.


  Frame Version: Automatic is 2 with an MCS, an LDPC coding, 256-QAM, a Waveform or a User, and
  otherwise 1. Choose 2 for an uncoded version 2 frame.


  MCS, DFT Length, Modulation, Coding and Waveform can change while running, from the next burst;
  the header tells the receiver. With an MCS, a change of one of the next three alters that part of
  its row. A change that needs version 2 moves the block to it, or fails if Frame Version is 1.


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
