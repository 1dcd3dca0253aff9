"""The BDS test that a series is independent and identically distributed (Brock, Dechert, Scheinkman, LeBaron 1996).

    b = c(m) - c(1)^m

c(m) is the fraction of pairs of m-period stretches that stay within a distance ε of each other throughout. For
independent values it is c(1)^m, so a b far from 0 shows dependence, linear or not.

statsmodels estimates the variance and the one-dimensional integral otherwise. That matters in short samples, and only
the form here gives Annex 4 of Dobrescu (2013).
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from service.arrays import Array, Mask, ratio
from service.forecasting.diagnostics.applicability import NotApplicableError

DISTANCES = ("fraction_of_pairs", "standard_deviations", "fraction_of_range")
_CELLS_AT_ONCE = 500_000
# The bootstrap's cost grows with the square of the sample, and long samples need it least.
_LONGEST_BOOTSTRAPPED = 200


@dataclass(frozen=True)
class Bds:
    """The test in dimensions 2 to `max_dimension`, with ε set by each of the three distance options."""

    max_dimension: int = 6
    fraction_of_pairs: float = 0.7
    standard_deviations: float = 0.7
    fraction_of_range: float = 0.7
    replications: int | None = None
    seed: int = 0

    def draws(self, periods: int) -> int:
        return 1000 * (periods <= _LONGEST_BOOTSTRAPPED) if self.replications is None else self.replications

    def test(self, sample: Array, distance: str) -> dict[str, Any]:
        """b = c(m) - c(1)^m and z = b·sqrt(n - m + 1) / σ(m), c(m) being the fraction of m-histories within ε.

        The bootstrap draws the values with replacement, sets ε anew, and doubles the smaller tail of b.
        """
        from scipy.special import ndtr

        periods, dimensions = len(sample), np.arange(2, self.max_dimension + 1)
        close = self._close(sample[None], distance)[0]
        if close.sum() in (periods, periods**2):
            raise NotApplicableError(f"{'Every' if close.all() else 'No'} pair of values is within this distance.")
        statistic = self._statistics(close[None])[0]
        z = ratio(statistic * np.sqrt(periods - dimensions + 1), _deviations(close, dimensions.tolist()), np.nan)
        result = {"dimensions": dimensions.tolist(), "statistic": statistic, "z": z, "p_normal": 2 * ndtr(-np.abs(z))}
        notes = ["z is undefined where its variance is zero."] * bool(np.isnan(z).any())
        if draws := self.draws(periods):
            result["p_bootstrap"] = self._bootstrap(sample, distance, statistic, draws)
        elif self.replications is None:
            notes.append(f"Samples over {_LONGEST_BOOTSTRAPPED} are bootstrapped only if `replications` is given.")
        return result | {"replications": draws, "note": " ".join(notes) or None}

    def _close(self, samples: Array, distance: str) -> Mask:
        """Which pairs of each row of `samples` lie within that row's ε. Shape (samples, n, n)."""
        gaps = np.abs(samples[:, :, None] - samples[:, None, :])
        if distance == "standard_deviations":
            epsilon = self.standard_deviations * samples.std(axis=1)
        elif distance == "fraction_of_range":
            epsilon = self.fraction_of_range * np.ptp(samples, axis=1)
        else:
            first, second = np.triu_indices(samples.shape[1], 1)
            place = max(int(self.fraction_of_pairs * len(first) + 1e-9) - 1, 0)
            epsilon = np.partition(gaps[:, first, second], place, axis=1)[:, place]
        # Equal gaps that rounding tells apart stay together.
        return np.asarray(gaps <= epsilon[:, None, None] + 1e-14)

    def _statistics(self, close: Mask) -> Array:
        """b of each sample in `close` (samples, n, n), c(1) coming from its first n - m + 1 values."""
        joint, columns = close, []
        within = close.sum(axis=(1, 2))
        for dimension in range(2, self.max_dimension + 1):
            joint = joint[:, 1:, 1:] & joint[:, :-1, :-1]
            count = joint.shape[1]
            within = within - 2 * close[:, count, :count].sum(axis=1) - 1
            pairs = count * (count - 1)
            columns.append((joint.sum(axis=(1, 2)) - count) / pairs - ((within - count) / pairs) ** dimension)
        return np.column_stack(columns)

    def _bootstrap(self, sample: Array, distance: str, statistic: Array, draws: int) -> Array:
        generator, periods = np.random.default_rng(self.seed), len(sample)
        batch, drawn = max(_CELLS_AT_ONCE // periods**2, 1), []
        for start in range(0, draws, batch):
            picks = generator.integers(periods, size=(min(batch, draws - start), periods))
            drawn.append(self._statistics(self._close(sample[picks], distance)))
        gaps = np.vstack(drawn) - statistic
        tail = np.minimum((gaps <= 1e-14).sum(axis=0), (gaps >= -1e-14).sum(axis=0))
        return np.asarray(np.minimum(2 * (tail + 1) / (draws + 1), 1))


def _deviations(close: Mask, dimensions: list[int]) -> Array:
    """σ(m)² = 4·(k^m + 2·Σ k^(m-j)·c^2j + (m - 1)²·c^2m - m²·k·c^(2m-2)).

    c and k are the fractions of pairs and of triples that are close, a value being close to itself.
    """
    near = close.mean(axis=1)
    c, k = near.mean(), (near**2).mean()
    if np.ptp(near) == 0:
        return np.zeros(len(dimensions))
    quarters = [
        k**m
        + 2 * sum(k ** (m - j) * c ** (2 * j) for j in range(1, m))
        + (m - 1) ** 2 * c ** (2 * m)
        - m**2 * k * c ** (2 * m - 2)
        for m in dimensions
    ]
    return np.asarray(2 * np.sqrt(np.maximum(quarters, 0)))
