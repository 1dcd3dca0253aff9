"""Static, dynamic and generalised principal components: the few factors behind many series.

    x(t) = χ(t) + ξ(t),   χ(t) = Λ·F(t)

x holds n standardised series. Their common part χ is the loadings Λ times r static factors F, which q ≤ r shocks drive.
ξ is each series' idiosyncratic part. Γ(k), Γχ(k) and Γξ(k) are the covariances of x, χ and ξ at lag k. Static
components estimate F from Γ(0). Dynamic components split Γ into Γχ and Γξ, frequency by frequency. Generalised
components use that split to give noisy series less weight.

Source: D'Agostino and Giannone (2006), whose equation numbers these are.
"""

from typing import Self

import numpy as np

from service.arrays import Array, Progress, array_record, beyond_rounding

# The components whose share of the variance is reported, and the most that a criterion chooses.
SHOWN = 15
# The least idiosyncratic variance that weights a standardised series, which would otherwise be a factor by itself.
LEAST_VARIANCE = 0.01
# A standardised series carries the rounding error of its levels, which may be this many deviations large.
LEVELS = 1e3


@array_record
class Components:
    """X = scores·basis', with every principal component that has variance (eq. 2.10, 2.11): (T, rank) and (n, rank).

    Covariances are taken of the scores, so that hundreds of short series cost no more than their few periods.
    """

    scores: Array
    basis: Array

    @classmethod
    def of(cls, standardized: Array) -> Self:
        left, singular, right = np.linalg.svd(standardized, full_matrices=False)
        rank = int((singular > 1e-7 * singular[0]).sum())
        return cls(left[:, :rank] * singular[:rank], right[:rank].T)

    @property
    def rank(self) -> int:
        return int(self.scores.shape[1])

    def explained(self) -> Array:
        """The share of the variance in the first 1, 2, ... components."""
        squares = (self.scores**2).sum(axis=0)
        return np.asarray(squares.cumsum() / squares.sum())


def bai_ng(squares: Array, periods: int, series: int, least: int, most: int) -> int:
    """The k that minimises IC_p2 = log V(k) + k·(n + T)/(nT)·log min(n, T) (Bai and Ng 2002).

    V(k) is what is left of `squares`, the components' sums of squares in falling order, after the first k.
    """
    counts = np.arange(least, max(least, most) + 1)
    left = np.array([max(squares[count:].sum(), 1e-12 * squares.sum(), 1e-300) for count in counts])
    penalty = (series + periods) / (series * periods) * np.log(min(series, periods))
    return int(counts[(np.log(left) + counts * penalty).argmin()])


def amengual_watson(components: Components, static: int, series: int) -> int:
    """The number of shocks: IC_p2 on what two lags of the static factors leave of X (Amengual and Watson 2007)."""
    scores = components.scores
    lagged = np.column_stack([np.ones(len(scores) - 2), scores[1:-1, :static], scores[:-2, :static]])
    residuals = beyond_rounding(scores[2:] - lagged @ np.linalg.lstsq(lagged, scores[2:], 1e-10)[0], LEVELS)
    return bai_ng(np.linalg.svd(residuals, compute_uv=False) ** 2, len(residuals), series, 1, static)


def lag_weights(window: str, size: int) -> Array:
    """w(0) to w(m) of section 2.4. `bartlett` is the textbook triangle, which reaches 0 just after m."""
    return 1 - np.arange(size + 1) / {"rectangular": np.inf, "triangular": 2 * size + 1, "bartlett": size + 1}[window]


@array_record
class Spectrum:
    """Autocovariances at lags 0 to m, split by the first q dynamic principal components.

    `common` (m + 1, rank, rank) is Γχ in the scores' coordinates. `own` and `idiosyncratic` (m + 1, n) are the
    diagonals of Γ and Γξ. `explained` is the share of the variance in the first 1, 2, ... dynamic components.
    """

    common: Array
    own: Array
    idiosyncratic: Array
    explained: Array

    @classmethod
    def of(cls, components: Components, weights: Array, dynamic: int, progress: Progress) -> Self:
        """Σ(θ) = Σ w(k)·Γ(k)·e^(-iθk) (eq. 2.8, 2.9), cut to rank q (2.16) and transformed back (2.17, 2.18)."""
        from scipy.linalg import eigh

        scores, basis, rank = components.scores, components.basis, components.rank
        periods, lags, points = len(scores), np.arange(len(weights)), 2 * len(weights) - 1
        covariances = np.array([scores[k:].T @ scores[: periods - k] / (periods - k - 1) for k in lags])
        # Σ(-θ) is the conjugate of Σ(θ), so each frequency above 0 stands for two; likewise each lag.
        twice, angles = np.where(lags, 2.0, 1.0), 2 * np.pi * np.outer(lags, lags) / points
        cosines, sines = np.cos(angles) * twice, np.sin(angles) * twice
        real, imaginary = (np.tensordot(wave * weights, covariances, 1) for wave in (cosines, sines))
        kept = min(rank, max(dynamic, SHOWN))
        variances = np.zeros(kept)
        for j in lags:
            density = (real[j] + real[j].T - 1j * (imaginary[j] - imaginary[j].T)) / 2
            values, vectors = eigh(density, subset_by_index=(rank - kept, rank - 1), driver="evx", check_finite=False)
            variances += values[::-1] * twice[j] / points
            part = (vectors[:, -dynamic:] * values[-dynamic:]) @ vectors[:, -dynamic:].conj().T
            real[j], imaginary[j] = part.real, part.imag
            progress((j + 1) / len(lags))
        common = np.tensordot(cosines / points, real, 1) - np.tensordot(sines / points, imaginary, 1)
        own, shared = np.array([[((basis @ lag) * basis).sum(axis=1) for lag in of] for of in (covariances, common)])
        return cls(common, own, weights[:, None] * own - shared, variances.cumsum() / np.trace(covariances[0]))


def generalized(components: Components, spectrum: Spectrum, static: int) -> Array:
    """V of Γχ·V = diag(Γξ)·V·D (eq. 2.19), in the scores' coordinates: (rank, r)."""
    weights = np.maximum(spectrum.idiosyncratic[0], LEAST_VARIANCE)[:, None] ** -0.5
    triangle = np.asarray(np.linalg.qr(weights * components.basis, mode="r"))
    return np.asarray(triangle.T @ np.linalg.eigh(triangle @ spectrum.common[0] @ triangle.T)[1][:, ::-1][:, :static])
