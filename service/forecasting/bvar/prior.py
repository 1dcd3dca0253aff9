"""The Minnesota prior: how far each coefficient may stray from a random walk.

    deviation of Al[i, j] = π2·f(i, j)·g(l)·σi / σj

Al[i, j] is the weight of series j, l periods ago, in the equation of series i. π2 is the overall tightness. f is 1 for
a series' own lags and π1 for the others', and g falls with the lag at the rate π3. σ, the residual deviation of a
series' own autoregression, takes out the units.

Sources: section 2.3 of the paper; Litterman (1986).
"""

from dataclasses import dataclass

import numpy as np

from service.arrays import Array


@dataclass(frozen=True)
class Prior:
    """π1 is `cross_weight`, π2 `tightness`, π3 `decay`, π4 `symmetry` and π5 `coefficient_drift`.

    The defaults are those that the paper's search ends with.
    """

    cross_weight: float = 0.5
    tightness: float = 0.15
    decay_form: str = "harmonic"
    decay: float = 2.0
    symmetry: float = 0.2
    coefficient_drift: float = 0.0

    def variances(self, weights: Array, lags: int) -> Array:
        """(π2·f(i, j)·g(l))² for lag l of series j in equation i, each series in units of its own shocks.

        f is 1 for i = j and otherwise π1; where `weights` (n, n) is not NaN, it is π4·f + (1 - π4)·weight. g is l^-π3
        (harmonic) or π3^(l - 1) (geometric). Shape (n, lags·n), lag 1 of every series first.
        """
        even = np.where(np.eye(len(weights), dtype=bool), 1.0, self.cross_weight)
        relative = np.where(np.isnan(weights), even, self.symmetry * even + (1 - self.symmetry) * weights)
        lag = np.arange(1.0, lags + 1)
        by_lag = lag**-self.decay if self.decay_form == "harmonic" else self.decay ** (lag - 1)
        return np.asarray((self.tightness * by_lag[:, None] * relative[:, None]).reshape(len(weights), -1) ** 2)
