# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_packet_rx
label: Chirp DFT Packet RX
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
- id: passes
  label: Passes
  dtype: int
  default: '12'
  hide: ${ 'part' if passes == 12 else 'none' }
- id: detector
  label: Detector
  dtype: string
  default: lmmse
  options: [lmmse, ml, psp, ep]
  option_labels: [LMMSE, Exhaustive ML, Per-survivor, Expectation propagation]
  hide: ${ 'part' if detector == 'lmmse' else 'none' }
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
- id: combining
  label: Combining
  dtype: bool
  default: 'False'
  hide: ${ 'none' if combining else 'part' }
- id: threads
  label: Threads
  dtype: int
  default: '1'
  hide: ${ 'part' if threads == 1 else 'none' }
- id: max_delay
  label: Max Delay (s)
  dtype: real
  default: '0'
  hide: ${ 'none' if max_delay else 'part' }

inputs:
- label: in
  dtype: complex
  multiplicity: ${ min(max(antennas, 1), 4) }

outputs:
- id: pdus
  domain: message
  optional: true
- id: failed
  domain: message
  optional: true
- id: symbols
  domain: message
  optional: true
- id: channel
  domain: message
  optional: true
- id: bursts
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
- ${ max_doppler is None or max_doppler >= 0 }
- ${ max_doppler is None or max_doppler <= 0.3 * samp_rate / samples_per_chip / (fft_len + cp_len) }
- ${ 1 <= passes <= 16 }
- ${ detector in ('lmmse', 'ml', 'psp', 'ep') }
- ${ 1 <= users <= 16 }
- ${ 1 <= antennas <= 4 }
- ${ 1 <= threads <= (16 if users == 1 else 1) }
- ${ 0 <= max_delay <= 10 }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.packet_rx(
        samp_rate=${samp_rate},
        samples_per_chip=${samples_per_chip},
        fft_len=${fft_len},
        dft_len=${dft_len},
        cp_len=${cp_len},
        chirp_rate=${chirp_rate},
        pilot_spacing=${pilot_spacing},
        max_doppler=${max_doppler},
        passes=${passes},
        detector=${detector},
        users=${users},
        antennas=${antennas},
        combining=${combining},
        threads=${threads},
        max_delay=${max_delay},
    )

documentation: >-
  The whole packet receiver: it finds bursts at any time and level, up to 5% of the chip rate off
  frequency, then estimates their channel, equalises and decodes them. It takes both frame
  versions and every mode, mixed.


  The pdus port gives each payload whose CRC holds, and failed each whose header alone was good.
  For both, symbols gives the equalised payload without its pilots, and channel gives Prefix
  Length gains for each header and payload symbol. The metadata includes sequence, the mode,
  snr_db, freq_offset, doppler_spread and evm.


  The bursts port gives all of that in one PDU for each burst with a good header. Its vector is the
  payload, and its metadata also has crc_ok, symbols, channel and num_taps. The Link Meter reads it.


  A Function Probe can read the counters detected, header_ok, packets_ok and shed, and hurried,
  dropped and unsearched for what Max Delay gave up.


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


  Passes: the most attempts at one packet, from 1 to 16. The first estimates the channel from
  pilots; while the CRC fails, each further one also uses the decoder's soft decisions.


  Detector: the payload's equaliser. LMMSE is the fastest.
  Expectation propagation and Per-survivor can gain where the channel has more paths than N / M.
  Exhaustive ML gives way to Per-survivor above 20 bits a symbol.


  Users: it takes version 2 bursts from users 0 to this less 1. From 1 to 16. Above 1 it also
  separates bursts that overlap, with any timing: it decodes one, cancels it and searches again.
  Each packet comes once, with its own user, snr_db and freq_offset. Different users' packets come
  in the order resolved, which need not be that of sample_offset.


  Antennas: from 1 to 4, with an input for each. They must share one sample clock and oscillator,
  and be aligned in time. The metadata's snr_db is then the combined SNR, and channel is the first
  antenna's.


  Combining: keeps the soft bits of an LDPC-coded packet that fails, and adds those of a repeat with
  the same header and any redundancy version. The Link Layer sends such repeats.


  Threads: how many bursts are decoded at once, from 1 to 16. The packets and their order do not
  change. With several users it must be 1.


  Max Delay: behind a live radio, the seconds by which it may fall behind, up to 10; 0.5 suits most.
  To keep within them it gives up passes, then bursts, then the search. Leave it at 0 for a file,
  so that nothing is given up.

file_format: 1
