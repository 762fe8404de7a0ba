# SPDX-License-Identifier: GPL-3.0-or-later
"""What the air does to bursts, in NumPy. Nothing here calls the module."""

import numpy as np
from dense import gaussian

RATE = 7.68e6
_STEPS, _REACH = 512, 8  # of the interpolator: phases, and samples to either side

# 3GPP TR 38.901: delays in RMS delay spreads, and powers in dB.
TDL_A = (
    [0, 0.3819, 0.4025, 0.5868, 0.461, 0.5375, 0.6708, 0.575, 0.7618, 1.5375, 1.8978, 2.2242,
     2.1718, 2.4942, 2.5119, 3.0582, 4.081, 4.4579, 4.5695, 4.7966, 5.0066, 5.3043, 9.6586],
    [-13.4, 0, -2.2, -4, -6, -8.2, -9.9, -10.5, -7.5, -15.9, -6.6, -16.7, -12.4, -15.2, -10.8,
     -11.3, -12.7, -16.2, -18.3, -18.9, -16.6, -19.9, -29.7],
)  # fmt: skip
TDL_C = (
    [0, 0.2099, 0.2219, 0.2329, 0.2176, 0.6366, 0.6448, 0.656, 0.6584, 0.7935, 0.8213, 0.9336,
     1.2285, 1.3083, 2.1704, 2.7105, 4.2589, 4.6003, 5.4902, 5.6077, 6.3065, 6.6374, 7.0427,
     8.6523],
    [-4.4, -1.2, -3.5, -5.2, -2.5, 0, -2.2, -3.9, -7.4, -7.1, -10.7, -11.1, -5.1, -6.8, -8.7,
     -13.2, -13.9, -13.9, -15.8, -17.1, -16, -15.7, -21.6, -22.8],
)  # fmt: skip


def direct(rng, samples):
    return samples


def paper(rng, samples, paths=3, doppler=2000):
    times = np.arange(len(samples)) / RATE
    return sum(
        gaussian(rng)
        * np.exp(2j * np.pi * rng.uniform(-doppler, doppler) * times)
        * np.roll(samples, 2 * path)
        for path in range(paths)
    ) / np.sqrt(paths)


def _sinc(offsets):
    window = np.i0(7 * np.sqrt(np.maximum(0, 1 - (offsets / _REACH) ** 2))) / np.i0(7)
    return (np.sinc(offsets) * window * (abs(offsets) <= _REACH)).astype(np.float32)


def tdl(profile, spread, doppler=2000):
    """Delays by a windowed sinc, and Gaussian fading on a coarse grid of times."""
    delays, powers = np.array(profile[0]) * spread * RATE, 10 ** (np.array(profile[1]) / 10)
    lags, hop = np.arange(int(delays.max()) + _REACH, -_REACH, -1), 100
    kernels = _sinc(lags[:, None] - delays) * np.sqrt(powers / powers.sum() / 24)

    def apply(rng, samples):
        hops = -(-len(samples) // hop)
        shifts = doppler / RATE * np.cos(rng.uniform(0, np.pi, (len(delays), 24, 1)))
        turns = np.repeat(np.exp(2j * np.pi * shifts * hop), hops + 1, axis=2)
        turns[..., :1] = gaussian(rng, len(delays), 24, 1)
        taps = (kernels @ turns.cumprod(2).sum(1)).T.astype(np.complex64)
        padded = np.pad(samples.astype(np.complex64), (lags[0], hop + _REACH))
        windows = np.lib.stride_tricks.sliding_window_view(padded, len(lags))[: hops * hop]
        windows = windows.reshape(hops, hop, -1)
        start, end = (np.einsum("hnl,hl->hn", windows, each) for each in (taps[:-1], taps[1:]))
        return (start + (end - start) * np.arange(hop) / hop).ravel()[: len(samples)]

    return apply


def echoes(rng, samples):
    """A static channel with paths between the chips, and no deep notch."""
    turns = np.exp(2j * np.pi * rng.random(2))
    late = 0.4 * turns[0] * resample(samples, 2.7) + 0.2 * turns[1] * resample(samples, 9.3)
    return (samples + late) / np.sqrt(1.2)


def phase_noise(linewidth, channel=direct):
    """A free-running oscillator after `channel`: its phase is a random walk."""

    def apply(rng, samples):
        steps = rng.normal(0, np.sqrt(2 * np.pi * linewidth / RATE), len(samples))
        return channel(rng, samples) * np.exp(1j * steps.cumsum())

    return apply


_KERNELS = _sinc(np.arange(1 - _REACH, _REACH + 1) - np.arange(_STEPS)[:, None] / _STEPS)


def resample(samples, delay=0.0, ppm=0.0):
    """out[n] = samples((n - delay) (1 + ppm / 1e6)), as long as the input."""
    padded = np.pad(samples.astype(np.complex64), 512)
    whole, step = np.divmod(
        np.rint(_STEPS * ((np.arange(len(samples)) - delay) * (1 + ppm / 1e6))).astype(int), _STEPS
    )
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * _REACH)
    return np.einsum("ij,ij->i", windows[whole + 513 - _REACH], _KERNELS[step])


def shift(samples, hertz, rate=RATE):
    return samples * np.exp(2j * np.pi * hertz / rate * np.arange(len(samples)))


def noise_var(burst, payload_bytes, ebn0_db):
    """Eb is all of the burst's energy, over the payload's bits."""
    return np.sum(abs(burst) ** 2) / (8 * payload_bytes) / 10 ** (ebn0_db / 10)


def noise_for_snr(burst, snr_db):
    """The noise counts within the chip rate, which is half the sample rate."""
    return 2 * np.mean(abs(burst) ** 2) / 10 ** (snr_db / 10)


def cross(rng, bursts, channel=direct, variance=0.0, ppm=None, offset=None):
    """Each burst after a gap, with a channel, timing, clock and frequency of its own."""
    pieces = []
    for burst in bursts:
        faded = channel(rng, np.pad(burst, (rng.integers(100, 2000), 150)))
        clock = rng.uniform(-25, 25) if ppm is None else ppm
        pieces.append(
            shift(
                resample(faded, rng.random(), clock),
                rng.uniform(-1e5, 1e5) if offset is None else offset,
            )
        )
    samples = np.concatenate(pieces)
    return (samples + np.sqrt(variance) * gaussian(rng, len(samples))).astype(np.complex64)
