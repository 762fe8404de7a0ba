# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_modulator
label: Chirp DFT Modulator
category: '[Chirped DFT-s-OFDM]/Link'
flags: [python]

parameters:
- id: kind
  label: Kind
  dtype: string
  default: chirped
  options: [chirped, dft-s-ofdm, ofdm, afdm, otfs]
  option_labels: [Chirped, DFT-s-OFDM, OFDM, AFDM, OTFS]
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
  hide: ${ ('part' if chirp_rate is None else 'none') if kind == 'chirped' else 'all' }
- id: comb_offset
  label: Comb Offset
  dtype: int
  default: '0'
  hide: ${ 'none' if comb_offset else 'part' }
- id: c1
  label: Time Chirp c1
  dtype: raw
  default: 'None'
  hide: ${ ('part' if c1 is None else 'none') if kind == 'afdm' else 'all' }
- id: c2
  label: Subcarrier Chirp c2
  dtype: raw
  default: 'None'
  hide: ${ ('part' if c2 is None else 'none') if kind == 'afdm' else 'all' }
- id: doppler_bins
  label: Doppler Bins
  dtype: raw
  default: 'None'
  hide: ${ ('part' if doppler_bins is None else 'none') if kind == 'otfs' else 'all' }

inputs:
- label: data
  dtype: complex

outputs:
- label: out
  dtype: complex

asserts:
- ${ kind in ('chirped', 'dft-s-ofdm', 'ofdm', 'afdm', 'otfs') }
- ${ 1 <= fft_len <= 16384 }
- ${ 1 <= dft_len <= 16384 }
- ${ 0 <= cp_len <= 16384 }
- ${ fft_len % dft_len == 0 }
- ${ 0 <= comb_offset < fft_len // dft_len }
- ${ kind != 'chirped' or chirp_rate is None or -float('inf') < chirp_rate < float('inf') }
- ${ kind != 'afdm' or c1 is None or -1e6 <= c1 <= 1e6 }
- ${ kind != 'afdm' or c2 is None or -1e6 <= c2 <= 1e6 }
- ${ kind != 'otfs' or doppler_bins is None or hasattr(doppler_bins, '__index__') }
- ${ kind != 'otfs' or doppler_bins is None or (doppler_bins > 0 and dft_len % doppler_bins == 0) }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.modulator(
        kind=${kind},
        fft_len=${fft_len},
        dft_len=${dft_len},
        cp_len=${cp_len},
        comb_offset=${comb_offset},
    % if kind() == 'chirped':
        chirp_rate=${chirp_rate},
    % elif kind() == 'afdm':
        c1=${c1},
        c2=${c2},
    % elif kind() == 'otfs':
        doppler_bins=${doppler_bins},
    % endif
    )

documentation: >-
  The whole transmitter in one block: each M data symbols become a prefix and N samples, of mean
  power 1 / SF. Data symbols that do not fill a symbol wait for more.


  Kind: chirped, dft-s-ofdm, ofdm, afdm or otfs, or a variable that holds one of these names.


  FFT Length: N, the samples in a symbol without its prefix. At most 16384.


  DFT Length: M, the data symbols in a symbol. It divides N; the spreading factor SF is N / M.


  Prefix Length: in samples. A channel of T taps needs at least T - 1.


  Chirp Rate (chirped): c_r in exp(j pi c_r n^2). None is 1 / N. For full diversity, make c_r N a
  whole number coprime with the spreading factor.


  Comb Offset: which of the SF interleaved combs carries the data, from 0 to SF - 1.


  Time Chirp c1 (afdm): exp(j 2 pi c1 n^2) over samples. None is 3 / (2 N).


  Subcarrier Chirp c2 (afdm): exp(j 2 pi c2 k^2) over subcarriers. None is 1 / (pi N^2).


  Doppler Bins (otfs): a whole number that divides M. None is the largest that is at most sqrt(N).

file_format: 1
