# SPDX-License-Identifier: GPL-3.0-or-later
id: chirpdft_delay_doppler_channel
label: Delay-Doppler Channel
category: '[Chirped DFT-s-OFDM]/Link'
flags: [python]

parameters:
- id: model
  label: Model
  dtype: enum
  default: paper
  options: [explicit, awgn, paper, tdl-a, tdl-b, tdl-c, tdl-d, tdl-e,
    rural-los, urban-approaching, urban-nlos, highway-los, highway-nlos]
  option_labels: [Explicit paths, Noise only, Paper, TDL-A, TDL-B, TDL-C, TDL-D, TDL-E,
    Rural LOS, Urban approaching, Urban NLOS, Highway LOS, Highway NLOS]
- id: samp_rate
  label: TX Sample Rate (Hz)
  dtype: real
  default: '3.84e6'
  hide: ${ 'none' if model != 'awgn' else 'all' }
- id: noise_var
  label: Noise Variance
  dtype: real
  default: '0'
- id: seed
  label: Seed
  dtype: int
  default: '0'
- id: gains
  label: Gains
  dtype: complex_vector
  default: '[]'
  hide: ${ 'none' if model == 'explicit' else 'all' }
- id: delays
  label: Delays (s)
  dtype: real_vector
  default: '[]'
  hide: ${ 'none' if model == 'explicit' else 'all' }
- id: dopplers
  label: Dopplers (Hz)
  dtype: real_vector
  default: '[]'
  hide: ${ 'none' if model == 'explicit' else 'all' }
- id: paths
  label: Paths
  dtype: int
  default: '3'
  hide: ${ 'none' if model == 'paper' else 'all' }
- id: max_doppler
  label: Max Doppler (Hz)
  dtype: raw
  default: 'None'
  hide: ${ ('part' if max_doppler is None else 'none') if model != 'awgn' else 'all' }
- id: delay_spread
  label: Delay Spread (s)
  dtype: real
  default: '100e-9'
  hide: ${ 'none' if model.startswith('tdl') else 'all' }
- id: redraw_len
  label: Redraw Length
  dtype: int
  default: '0'
  hide: ${ 'none' if model not in ('explicit', 'awgn') else 'all' }
- id: samples_per_chip
  label: TX Samples per Chip
  dtype: int
  default: '1'
  hide: ${ ('part' if samples_per_chip == 1 else 'none') if model != 'awgn' else 'all' }
- id: state_port
  label: State Port
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['On', 'Off']
  hide: part
- id: num_taps
  # GRC reports unequal widths in bytes, so the label works out the receiver's Taps.
  label: >-
    ${ 'Taps' if not state_port or (model == 'explicit' and not len(gains)) else
    (lambda taps: f'Taps (give the receiver {taps})' if taps <= 64 else
    f'Taps ({taps}; receivers take 64)')(num_taps or chirpdft.Channel(
    model=model, samp_rate=samp_rate, samples_per_chip=samples_per_chip,
    **(dict(gains=gains, delays=delays) if model == 'explicit' else
    dict(paths=paths) if model == 'paper' else
    dict(delay_spread=delay_spread) if model.startswith('tdl') else dict())).num_taps) }
  dtype: int
  default: '0'
  hide: ${ 'none' if state_port else 'all' }

inputs:
- label: in
  dtype: complex

outputs:
- label: out
  dtype: complex
- label: state
  dtype: complex
  vlen: ${ 1 if not state_port else num_taps or chirpdft.Channel(
    model=model, samp_rate=samp_rate, samples_per_chip=samples_per_chip,
    **(dict(gains=gains, delays=delays) if model == 'explicit' else
    dict(paths=paths) if model == 'paper' else
    dict(delay_spread=delay_spread) if model.startswith('tdl') else dict())).num_taps }
  optional: true
  hide: ${ not state_port }

asserts:
- ${ model == 'awgn' or 1e-3 <= samp_rate <= 1e11 }
- ${ 0 <= noise_var <= 1e30 }
- ${ 0 <= seed < 2**64 }
- ${ model != 'explicit' or 1 <= len(gains) <= 256 }
- ${ model != 'explicit' or len(delays) in (0, len(gains)) }
- ${ model != 'explicit' or len(dopplers) in (0, len(gains)) }
- ${ model != 'explicit' or all(0 <= delay * samp_rate < 1024 for delay in delays) }
- ${ model != 'paper' or 1 <= paths <= 256 }
- ${ model == 'awgn' or max_doppler is None or 0 <= max_doppler <= samp_rate / 2 }
- ${ not model.startswith('tdl') or 0 <= delay_spread * samp_rate < 1024 }
- ${ model in ('explicit', 'awgn') or redraw_len >= 0 }
- ${ model == 'awgn' or 1 <= samples_per_chip <= 64 }
- ${ not state_port or 0 <= num_taps <= 1024 }
- ${ (num_taps if state_port and num_taps else 1024) >= chirpdft.Channel(
    model=model, samp_rate=samp_rate, samples_per_chip=samples_per_chip,
    **(dict(gains=gains, delays=delays) if model == 'explicit' else
    dict(paths=paths) if model == 'paper' else
    dict(delay_spread=delay_spread) if model.startswith('tdl') else dict())).num_taps }

templates:
  imports: from gnuradio import chirpdft
  make: |-
    chirpdft.delay_doppler_channel(
        model='${model}',
        noise_var=${noise_var},
        seed=${seed},
    % if model != 'awgn':
        samp_rate=${samp_rate},
        max_doppler=${max_doppler},
        samples_per_chip=${samples_per_chip},
    % endif
    % if model == 'explicit':
        gains=${gains},
        delays=${delays},
        dopplers=${dopplers},
    % elif model == 'paper':
        paths=${paths},
    % elif model.startswith('tdl'):
        delay_spread=${delay_spread},
    % endif
    % if model not in ('explicit', 'awgn'):
        redraw_len=${redraw_len},
    % endif
    % if state_port():
        num_taps=${num_taps},
    % endif
    )
  callbacks:
  - set_noise_var(${noise_var})
  - |-
    % if model == 'explicit' and len(dopplers()):
    self.${id}.set_dopplers(${dopplers})
    % endif
    % if model != 'awgn' and max_doppler() is not None:
    self.${id}.set_max_doppler(${max_doppler})
    % endif

documentation: >-
  Passes samples through moving paths and adds white Gaussian noise. Random models have unit mean
  power.


  The defaults suit the Modulator. After a Packet TX or a Stream TX, copy its Sample Rate and
  Samples per Chip, which are 7.68e6 and 2 by default. The channel warns as it starts if they
  differ.


  Model: Paper is Rayleigh paths of equal mean power, one chip apart, each with one Doppler shift
  drawn uniformly up to the largest. TDL-A to TDL-E are the 3GPP tapped delay lines. Rural, Urban
  and Highway are vehicular profiles. Explicit takes the paths that you list.


  TX Sample Rate: of the transmitter's samples. It turns seconds and hertz into samples.


  Noise Variance: of one complex sample; chirpdft.noise_var(ebn0_db, modulation) gives it from
  Eb/N0. It can change while running.


  Seed: channels with the same seed and parameters give the same draws and the same noise.


  Gains (explicit): each path's complex gain at sample 0. At least one.


  Delays (explicit): one for each gain, or [] for paths one chip apart. A delay that is not a
  whole number of samples can make every path up to 7 samples later; the channel state includes
  that.


  Dopplers (explicit): one for each gain, or [] for none. They can change while running.


  Paths (paper): how many, from 1 to 256.


  Max Doppler: scales every shift so that the largest is this; chirpdft.doppler_hz(speed_kmh,
  carrier_hz) gives it from a speed. None keeps the shifts of an explicit or vehicular model, and
  is 2000 for the others. A number can change while running.


  Delay Spread (TDL): the RMS delay spread.


  Redraw Length: samples between independent draws; 0 keeps one draw for ever. A symbol's length,
  prefix included, gives each symbol its own channel.


  TX Samples per Chip: the transmitter's oversampling: 1 for the Modulator, and at least 2 for the
  modem.


  State Port: shows the optional state output, the true channel state for an equalizer: one vector
  for each sample, holding the gains h[l] of r[n] = sum over l of h[l] s[n - l].


  Taps: the length of that vector, padded with zeros. 0 is as long as the paths need. The label
  shows the length: type that number into the receiver's Taps, or GRC reports unequal IO sizes, at 8
  bytes a tap. It changes with the model, the delays and the rate; to hold it still, give both
  blocks one variable that is large enough. A receiver takes at most 64 taps, and needs a prefix of
  at least the paths' length less 1.

file_format: 1
