# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_packet_decoder
label: Packet Decoder
category: '[Chirped DFT-s-OFDM]/Modem'
flags: [python]

parameters:
- id: samp_rate
  label: Sample Rate (Hz)
  dtype: real
  default: '7.68e6'
  hide: part
- id: samples_per_chip
  label: Samples per Chip
  dtype: int
  default: '2'
  hide: part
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
  hide: part
- id: chirp_rate
  label: Chirp Rate
  dtype: raw
  default: 'None'
  hide: part
- id: pilot_spacing
  label: Pilot Spacing
  dtype: int
  default: '8'
  hide: ${ 'part' if pilot_spacing == 8 else 'none' }

inputs:
- label: data
  dtype: complex
- label: var
  dtype: float
  optional: true

outputs:
- id: pdus
  domain: message
  optional: true
- id: failed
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
- ${ pilot_spacing == 8 or (pilot_spacing <= dft_len // 4 and dft_len % pilot_spacing == 0) }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.packet_decoder(
        samp_rate=${samp_rate},
        samples_per_chip=${samples_per_chip},
        fft_len=${fft_len},
        dft_len=${dft_len},
        cp_len=${cp_len},
        chirp_rate=${chirp_rate},
        pilot_spacing=${pilot_spacing},
    )

documentation: >-
  The last stage of the packet receiver: the LMMSE Equalizer's two outputs in, with the burst tag
  on each burst's first data symbol. Without var, all data symbols are trusted equally.


  The pdus port gives each payload whose CRC holds, and failed the others. A Function Probe can
  read the counters packets_ok and skipped; the second counts bursts that came cut short, with a
  malformed tag or with another DFT Length.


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
  from 2 to M / 4. Where the default, 8, does not suit M, the block takes only version 2.

file_format: 1
