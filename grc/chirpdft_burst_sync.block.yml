# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_burst_sync
label: Burst Sync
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
  hide: ${ 'part' if pilot_spacing == 8 else 'none' }
- id: max_doppler
  label: Max Doppler (Hz)
  dtype: raw
  default: 'None'
  hide: ${ 'part' if max_doppler is None else 'none' }
- id: users
  label: Users
  dtype: int
  default: '1'
  hide: ${ 'part' if users == 1 else 'none' }

inputs:
- label: in
  dtype: complex

outputs:
- label: chips
  dtype: complex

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
- ${ max_doppler is None or max_doppler >= 0 }
- ${ max_doppler is None or max_doppler <= 0.3 * samp_rate / samples_per_chip / (fft_len + cp_len) }
- ${ 1 <= users <= 16 }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.burst_sync(
        samp_rate=${samp_rate},
        samples_per_chip=${samples_per_chip},
        fft_len=${fft_len},
        dft_len=${dft_len},
        cp_len=${cp_len},
        chirp_rate=${chirp_rate},
        pilot_spacing=${pilot_spacing},
        max_doppler=${max_doppler},
        users=${users},
    )

documentation: >-
  The first stage of the packet receiver: it finds bursts and reads their headers. Out come each
  burst's header and payload symbols, with their prefixes and pilot blocks, at one sample a chip,
  corrected in frequency, clock and level. Nothing comes out between bursts. Follow it with the
  Channel Estimator.


  A burst's first chip has a burst tag, which every later stage must keep on its first item. A
  Function Probe can read the counters detected and header_ok.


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


  Max Doppler: the largest shift to expect, apart from the frequency offset;
  chirpdft.doppler_hz(speed_kmh, carrier_hz) gives it from a speed. At most 0.3 of the symbol
  rate. None is 2/15 of the subcarrier spacing, which is 2000 by default.


  Users: it takes version 2 bursts from users 0 to this less 1. From 1 to 16.

file_format: 1
