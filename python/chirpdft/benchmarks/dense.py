# SPDX-License-Identifier: GPL-3.0-or-later
"""The dense peers: our receivers written with full matrices, as fast as plain SciPy allows.

They solve r = A x + noise through the Gram matrix A^H A, and make no use of its band structure.
Each works in the precision of A, which in the benchmarks is complex64, as in our kernels.

They call BLAS and LAPACK directly because `numpy.linalg` always computes in double precision,
whatever it is given, and does not know that the matrix is Hermitian.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from .. import Waveform

Array = NDArray[Any]

#: Of two ways to invert a triangle in OpenBLAS, `trsm` is the faster at size 64 and `trtri` at 256.
_LARGEST_FOR_TRSM = 64


class ChannelMatrix:
    """Builds A, (N, users * M), for waveforms that repeat their data symbols under a chirp.

    Sample n receives data symbol (n - l) mod M through tap l, so a row of A has one entry for each
    user and tap. Their places never change, and are worked out once. `num_taps` is at most M.
    """

    def __init__(self, senders: Sequence[Waveform], num_taps: int) -> None:
        fft_len, dft_len = senders[0].fft_len, senders[0].dft_len
        received_at = np.arange(fft_len)
        sent_at = received_at - np.arange(num_taps)[:, None]
        columns = dft_len * np.arange(len(senders))[:, None, None] + sent_at % dft_len
        self._places = columns * fft_len + received_at
        self._chirps = np.array(
            [each.modulate(np.ones(dft_len))[each.cp_len + sent_at] for each in senders]
        )
        self._entries = np.zeros(len(senders) * dft_len * fft_len, np.complex64)
        self._matrix = self._entries.reshape(-1, fft_len).T  # column-major, as LAPACK wants it

    def of(self, taps: Array) -> Array:
        """A for one symbol's taps, (users, num_taps, N). The next call overwrites it."""
        self._entries[self._places] = taps * self._chirps
        return self._matrix


def _normal_equations(a: Array, r: Array) -> tuple[Array, Array]:
    """The lower triangle of A^H A, and A^H r."""
    herk, gemv = linalg.get_blas_funcs(("herk", "gemv"), (a,))
    return herk(1, a, trans=2, lower=True), gemv(1, a, r, trans=2)


def _cholesky(gram: Array, loading: Array | float) -> Array:
    """L, with L L^H = gram + diag(loading). It overwrites `gram`."""
    np.einsum("ii->i", gram)[:] += loading
    factor, failed = linalg.get_lapack_funcs("potrf", (gram,))(gram, lower=True, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("the Gram matrix is not positive definite")
    return factor


def _solve_and_invert(factor: Array, b: Array) -> tuple[Array, Array]:
    """Z b and the diagonal of Z = (L L^H)^-1. Both need L^-1 only, never Z itself."""
    gemv, trsm = linalg.get_blas_funcs(("gemv", "trsm"), (factor,))
    if len(factor) <= _LARGEST_FOR_TRSM:
        identity = np.eye(len(factor), dtype=factor.dtype, order="F")
        inverse = trsm(1, factor, identity, lower=True, overwrite_b=True)
    else:
        trtri = linalg.get_lapack_funcs("trtri", (factor,))
        inverse, _ = trtri(factor, lower=True, overwrite_c=True)
    columns = inverse.T.view(inverse.real.dtype)
    return gemv(1, inverse, inverse @ b, trans=2), np.einsum("ij,ij->i", columns, columns)


def biased_lmmse(a: Array, r: Array, noise_var: float) -> Array:
    """(A^H A + noise_var I)^-1 A^H r, which is all that hard decisions on PSK need."""
    gram, matched = _normal_equations(a, r)
    potrs = linalg.get_lapack_funcs("potrs", (gram,))
    return potrs(_cholesky(gram, noise_var), matched, lower=True)[0]


def lmmse(a: Array, r: Array, noise_var: float) -> tuple[Array, Array]:
    """The unbiased LMMSE estimate and its error variances, as `Waveform.lmmse` gives them."""
    gram, matched = _normal_equations(a, r)
    estimate, diagonal = _solve_and_invert(_cholesky(gram, noise_var), matched)
    error = float(noise_var) * diagonal
    return estimate / (1 - error), error / (1 - error)


def ep(
    a: Array, r: Array, noise_var: float, points: Array, iterations: int = 8
) -> tuple[Array, Array]:
    """The `ep` detector: each data symbol's extrinsic estimate, and its variance."""
    gram, matched = _normal_equations(a, r)
    hemv = linalg.get_blas_funcs("hemv", (gram,))
    mean, variance = np.zeros_like(matched), np.ones_like(matched.real)  # the Gaussian priors
    for _ in range(iterations):
        # An LMMSE solve with these priors; then each data symbol's own prior is taken out.
        loading = float(noise_var) / variance
        step, diagonal = _solve_and_invert(
            _cholesky(gram.copy("F"), loading), matched - hemv(1, gram, mean, lower=True)
        )
        error = loading * diagonal
        extrinsic, extrinsic_var = mean + step / (1 - error), variance * error / (1 - error)

        # The posterior over the constellation's points.
        distance = abs(extrinsic[:, None] - points) ** 2
        weights = np.exp((distance.min(1, keepdims=True) - distance) / extrinsic_var[:, None])
        weights /= weights.sum(1, keepdims=True)
        posterior = weights @ points
        posterior_var = np.maximum(weights @ abs(points) ** 2 - abs(posterior) ** 2, 1e-12)

        # The next prior is the posterior over the extrinsic Gaussian, damped by a half.
        with np.errstate(divide="ignore"):
            growth = extrinsic_var / (extrinsic_var - posterior_var)
        useful = (growth > 0) & (posterior_var * growth < 1)
        mean[useful] += 0.5 * (extrinsic + (posterior - extrinsic) * growth - mean)[useful]
        variance[useful] += 0.5 * (posterior_var * growth - variance)[useful]
    return extrinsic, extrinsic_var
