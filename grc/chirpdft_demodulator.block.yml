# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_demodulator
label: Chirp DFT Demodulator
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
- id: receiver
  label: Subcarriers Used
  dtype: raw
  default: 'None'
  options: ['None', '"own"', '"all"']
  option_labels: [Usual for the kind, Own comb, All]
  hide: ${ ('part' if receiver is None else 'none') if kind != 'otfs' else 'all' }
- id: num_taps
  label: Taps (of the state)
  dtype: int
  default: '3'
- id: noise_var
  label: Noise Variance
  dtype: real
  default: '0.01'
- id: unbiased
  label: Unbiased
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'part' if unbiased else 'none' }
- id: detector
  label: Detector
  dtype: string
  default: lmmse
  options: [lmmse, ml, psp, ep]
  option_labels: [LMMSE, Exhaustive ML, Per-survivor, Expectation propagation]
  hide: ${ 'part' if detector == 'lmmse' else 'none' }
- id: modulation
  label: Modulation
  dtype: string
  default: qpsk
  options: [bpsk, qpsk, 8psk, 16qam, 64qam, 256qam]
  option_labels: [BPSK, QPSK, 8PSK, 16QAM, 64QAM, 256QAM]
  hide: ${ 'part' if detector == 'lmmse' else 'none' }
- id: iterations
  label: Iterations
  dtype: int
  default: '8'
  hide: ${ 'part' if detector == 'ep' else 'all' }
- id: max_states
  label: Most States
  dtype: int
  default: '256'
  hide: ${ 'part' if detector == 'psp' else 'all' }
- id: users
  label: Users
  dtype: int
  default: '1'
  hide: ${ 'part' if users == 1 else 'none' }
- id: antennas
  label: Antennas
  dtype: int
  default: '1'
  hide: ${ 'part' if antennas == 1 else 'none' }

inputs:
- label: in
  dtype: complex
  multiplicity: ${ antennas }
- label: state
  dtype: complex
  vlen: ${ num_taps }
  multiplicity: ${ antennas * users }

outputs:
- label: data
  dtype: complex
  multiplicity: ${ users }
- label: var
  dtype: float
  multiplicity: ${ users }
  optional: true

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
- ${ kind == 'otfs' or receiver in (None, 'own', 'all') }
- ${ 1 <= num_taps <= 64 }
- ${ 0 <= noise_var <= 1e30 }
- ${ detector in ('lmmse', 'ml') or (detector in ('psp', 'ep') and kind in ('chirped', 'dft-s-ofdm')) }
- ${ modulation in ('bpsk', 'qpsk', '8psk', '16qam', '64qam', '256qam') }
- ${ detector != 'ml' or users * dft_len * (1, 2, 3, 4, 6, 8)[('bpsk', 'qpsk', '8psk', '16qam', '64qam', '256qam').index(modulation)] <= 20 }
- ${ detector != 'ep' or 1 <= iterations <= 100 }
- ${ detector != 'psp' or 1 <= max_states <= 4096 }
- ${ 1 <= users <= min(16, fft_len // dft_len) }
- ${ users == 1 or kind == 'otfs' or receiver == 'all' or (receiver is None and kind != 'dft-s-ofdm') }
- ${ 1 <= antennas <= 16 }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.demodulator(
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
    % if kind() != 'otfs':
        receiver=${receiver},
    % endif
        num_taps=${num_taps},
        noise_var=${noise_var},
        unbiased=${unbiased},
        detector=${detector},
        modulation=${modulation},
    % if detector() == 'ep':
        iterations=${iterations},
    % elif detector() == 'psp':
        max_states=${max_states},
    % endif
        users=${users},
        antennas=${antennas},
    )
  callbacks:
  - set_noise_var(${noise_var})

documentation: >-
  The whole receiver in one block: samples in, and the estimate of the data symbols
  out. Give it the modulator's parameters. It does not synchronise: the stream must start at the
  first sample of a prefix.


  The state input is the channel state, as the Delay-Doppler Channel gives it: one vector for each
  sample, prefix included, holding the gains h[l] of r[n] = sum over l of h[l] s[n - l]. The
  optional var output is each data symbol's error variance, for the Symbol Demapper.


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


  Subcarriers Used: the "own" comb, as in a conventional receiver, or "all". None is "own" for
  dft-s-ofdm and "all" for the others. OTFS has no comb.


  Taps: gains in a vector of channel state, from 1 to 64. Copy the number from the label of the
  Delay-Doppler Channel's Taps, or from the Channel Estimator's Prefix Length. If GRC reports
  "Source IO size S does not match" on the state input, set it to S / 8.


  Noise Variance: of one complex sample; chirpdft.noise_var(ebn0_db, modulation) gives it from
  Eb/N0. It can change while running.


  Unbiased: Yes scales each estimate to unit gain, as QAM decisions need. No gives the plain LMMSE
  estimate, with its mean square error on var.


  Detector: lmmse is linear. ep (expectation propagation) repeats it with better priors, and also
  gives soft outputs. psp and ml search for the likeliest sequence, and give constellation points;
  ml takes at most 20 bits a symbol. psp and ep are for the chirped and dft-s-ofdm kinds.


  Modulation: the constellation that every detector but lmmse assumes.


  Iterations (ep): passes, from 1 to 100.


  Most States (psp): survivors kept at each step, from 1 to 4096.


  Users: symbol-synchronous senders, at most SF, detected jointly from all subcarriers. User k is
  on comb (Comb Offset + k SF // Users) mod SF, and has a data and a var output.


  Antennas: each has an input, and a state input for each user: antenna 0's users come first.

file_format: 1
