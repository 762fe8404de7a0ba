# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_amplifier
label: Power Amplifier
category: '[Chirped DFT-s-OFDM]/Link'
flags: [python]

parameters:
- id: model
  label: Model
  dtype: enum
  default: clip
  options: [clip, rapp]
  option_labels: [Clipping, Rapp]
- id: input_power
  label: Input Power
  dtype: real
  default: '0.25'
- id: clip_ratio
  label: Clipping Ratio
  dtype: real
  default: '1'
  hide: ${ 'none' if model == 'clip' else 'all' }
- id: backoff_db
  label: Back-off (dB)
  dtype: real
  default: '3'
  hide: ${ 'none' if model == 'rapp' else 'all' }
- id: smoothness
  label: Smoothness
  dtype: real
  default: '2'
  hide: ${ 'none' if model == 'rapp' else 'all' }
- id: oversampling
  label: Oversampling
  dtype: int
  default: '1'
  hide: ${ 'part' if oversampling == 1 else 'none' }
- id: rolloff
  label: Roll-off
  dtype: real
  default: '0.25'
  hide: ${ 'all' if oversampling == 1 else 'none' }
- id: symbol_len
  label: Symbol Length
  dtype: int
  default: '272'
  hide: ${ 'all' if oversampling == 1 else 'none' }

inputs:
- label: in
  dtype: complex

outputs:
- label: out
  dtype: complex

asserts:
- ${ 1e-12 <= input_power <= 1e12 }
- ${ model != 'clip' or 1e-3 <= clip_ratio <= 1e3 }
- ${ model != 'rapp' or -60 <= backoff_db <= 60 }
- ${ model != 'rapp' or 0.1 <= smoothness <= 100 }
- ${ 1 <= oversampling <= 64 }
- ${ oversampling == 1 or 0 <= rolloff <= 1 }
- ${ oversampling == 1 or 1 <= symbol_len <= 32768 }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.amplifier(
        model='${model}',
        input_power=${input_power},
    % if model == 'clip':
        clip_ratio=${clip_ratio},
    % else:
        backoff_db=${backoff_db},
        smoothness=${smoothness},
    % endif
        oversampling=${oversampling},
    % if oversampling() != 1:
        rolloff=${rolloff},
        symbol_len=${symbol_len},
    % endif
    )

documentation: >-
  A power amplifier without memory. It limits the amplitude, keeps the phase, and does not restore
  the power that it takes away. It goes between the modulator and the channel.


  Model: Clipping is a hard limit. Rapp bends towards the limit, as a solid-state amplifier does.


  Input Power: the mean power of the input, to which the limit refers. The modulator's is 1 / SF;
  the modem's bursts have another, which follows their Amplitude.


  Clipping Ratio (clipping): the limit over the input's RMS amplitude.


  Back-off (Rapp): the limit's power over the input power.


  Smoothness (Rapp): p in a / (1 + (a / limit)^(2p))^(1 / (2p)). The larger, the sharper the knee.


  Oversampling: above 1, the amplifier sees this many samples a chip, between a pulse-shaping
  filter and its matched filter, and so meets the peaks between the chips. Input and output stay at
  one sample a chip, with no delay.


  Roll-off (oversampled): of those root-raised-cosine filters. 0 is ideal interpolation.


  Symbol Length (oversampled): the filters act cyclically on this many samples. Give it the prefix
  length plus the FFT length. Samples wait until a whole symbol has come, so give a Packet TX or a
  Stream TX before it a Tail Length of at least this.

file_format: 1
