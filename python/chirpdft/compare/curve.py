# SPDX-License-Identifier: GPL-3.0-or-later
"""One case's scores, summed in constant memory, and the figures that follow from them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..modem.loss_curve import interval
from ..simulation.tally import Tally
from .calibration import Calibration
from .campaign import SAMPLES_PER_CHIP, Campaign
from .scoring import Score
from .spectrum import BINS, OUT_OF_BAND, Spectrum

Json = dict[str, Any]

PAPR_STEP_DB, _PAPR_BINS = 0.1, 280
#: `papr_db` is exceeded by this share of the symbols.
_PAPR_SHARE = 1e-3
#: A capture that is this much too noisy for a point still serves.
_TOLERANCE_DB = 0.1
#: Fading applied to a capture fades its noise too, which flatters the fades. This far below a
#: point's noise, that is worth at most 0.2 dB.
_FADED_NOISE_MARGIN_DB = 13
_LEAST_DB = -200


def decibels(ratio: float) -> float:
    return 10 * math.log10(max(ratio, 10 ** (_LEAST_DB / 10)))


def noise_margin_db(campaign: Campaign) -> float:
    """How far the capture's own Eb/N0 must be above a point's."""
    return _FADED_NOISE_MARGIN_DB if campaign.channel and campaign.fade_at == "receiver" else 0


class Curve:
    def __init__(self, campaign: Campaign, case: int, ebn0_db: Sequence[float]) -> None:
        self._campaign, self._case, self._ebn0_db = campaign, case, list(ebn0_db)
        self._rates = np.array([campaign.bits_per_chip(case, coded) for coded in (False, True)])
        self._tallies = [Tally()] * (1 + len(ebn0_db))
        #: By level: missed, lost, and missed at the coded level.
        self._counts = np.zeros((3, 1 + len(ebn0_db)), int)
        self._added = np.zeros((2, len(ebn0_db)))
        self._bursts = self._evms = 0
        self._power = self._log_evm = 0.0
        self._paprs = np.zeros(_PAPR_BINS, int)
        self._spectrum: Spectrum = np.zeros(BINS)

    def noise_to_add(self, calibration: Calibration) -> NDArray[np.float64]:
        """(uncoded or coded, level): what brings the capture's noise up to each Eb/N0."""
        wanted = self._bit_energies(calibration)[:, None] / 10 ** (np.array(self._ebn0_db) / 10)
        return np.maximum(wanted - calibration.noise_var, 0)

    def add(self, score: Score, added: NDArray[np.float64]) -> None:
        self._tallies = [
            tally + Tally.of(errors)
            for tally, errors in zip(self._tallies, score.bit_errors[:, None, None], strict=True)
        ]
        self._counts += [score.missed, score.lost, score.coded_missed]
        if score.power is None or score.papr_db is None or score.spectrum is None:
            return
        self._bursts += 1
        self._added += added
        self._power += score.power
        self._spectrum += score.spectrum
        bins = np.clip(score.papr_db / PAPR_STEP_DB, 0, _PAPR_BINS - 1).astype(int)
        self._paprs += np.bincount(bins, minlength=_PAPR_BINS)
        if score.evm is not None:
            self._evms += 1
            self._log_evm += math.log(max(score.evm, 1e-10))

    def to_dict(self, calibration: Calibration) -> Json:
        campaign, case = self._campaign, self._campaign.cases[self._case]
        energy, noise = self._bit_energies(calibration)[0], calibration.noise_var
        most_db = decibels(energy / noise) if noise else None
        points, refused = [], []
        for index, level in enumerate(self._ebn0_db):
            if most_db is not None and level + noise_margin_db(campaign) > most_db + _TOLERANCE_DB:
                refused.append(level)
                continue
            total_noise = noise + self._added[0, index] / max(1, self._bursts)
            snr_db = level - campaign.below_reference_db(self._case) + 10 * np.log10(self._rates)
            points.append(
                {
                    "ebn0_db": level,
                    "measured_ebn0_db": -decibels(total_noise / energy),
                    "snr_db": float(snr_db[0]),
                    "coded_snr_db": float(snr_db[1]),
                    **self._error_rates(1 + index),
                }
            )
        return {
            **case._asdict(),
            "backoff_db": campaign.backoffs_db[self._case],
            "bits_per_chip": float(self._rates[0]),
            "coded_bits_per_chip": float(self._rates[1]),
            "points": points,
            "refused_ebn0_db": refused,
            "received": {"ebn0_db": most_db, **self._error_rates(0)},
            **self._signal(calibration),
        }

    def _bit_energies(self, calibration: Calibration) -> NDArray[np.float64]:
        """Uncoded and coded, on the scale on which N0 is a sample's noise variance."""
        sent = self._campaign.reference_power(self._campaign.cases[self._case].level_db)
        return SAMPLES_PER_CHIP * calibration.gain * sent / self._rates

    def _error_rates(self, index: int) -> Json:
        tally, bits = self._tallies[index], self._campaign.coded_bits(self._case)
        missed, lost, coded_missed = map(int, self._counts[:, index])
        (low, high), (per_low, per_high) = tally.interval(bits), interval(tally.draws, lost)
        return {
            "packets": tally.draws,
            "bits": tally.draws * bits,
            "bit_errors": tally.bit_errors,
            "ber": tally.bit_errors / (tally.draws * bits),
            "ci_low": low,
            "ci_high": high,
            "missed": missed,
            "packets_lost": lost,
            "per": lost / tally.draws,
            "per_low": per_low,
            "per_high": per_high,
            "coded_missed": coded_missed,
        }

    def _signal(self, calibration: Calibration) -> Json:
        """As received. Spectra are relative to the mean power, and so is white noise to its own."""
        bursts = max(1, self._bursts)
        power = self._power / bursts - calibration.noise_spectrum.mean()
        linear = calibration.gain * self._campaign.mean_power(self._case)
        total = max(self._spectrum.mean() / bursts, 1e-30)
        spectra = self._spectrum / bursts / total, calibration.noise_spectrum / total
        exceeding = self._paprs[::-1].cumsum()[::-1] / max(1, self._paprs.sum())
        outside = [decibels(each[OUT_OF_BAND].sum() / BINS) for each in spectra]
        return {
            "gain_db": decibels(power / linear),
            "evm": math.exp(self._log_evm / self._evms) if self._evms else None,
            "papr_db": round(PAPR_STEP_DB * np.count_nonzero(exceeding > _PAPR_SHARE), 6),
            "papr_ccdf": exceeding[exceeding > 0].tolist(),
            "out_of_band_db": outside[0],
            "out_of_band_noise_db": outside[1],
            "spectrum_db": [round(decibels(each), 2) for each in spectra[0]],
            "noise_spectrum_db": [round(decibels(each), 2) for each in spectra[1]],
        }
