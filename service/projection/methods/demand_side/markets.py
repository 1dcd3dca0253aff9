"""Find the output and imports that supply a year's final demand (Dobrescu 2013, I.6 and I.7).

    Q + M = AQ + d,    ΣM = the national total of imports

d is final demand by product. The paper spreads imports M by fixed weights; the robust form ties them to output Q.
"""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from service.arrays import Array, Mask
from service.economy.leontief import leontief_inverse
from service.projection.final_uses import IMPORTS
from service.projection.methods.demand_side.final_demand import Distribution

_NEWTON_STEPS, _TOLERANCE = 60, 1e-13
# Beyond this, imports have all but stopped answering to their odds.
_LARGEST_FACTOR = 1e4


class Market(Protocol):
    def supply(self, demand: Array, imports: float, pinned: Mapping[int, float]) -> tuple[Array, Array]:
        """Q and M (n,) such that Q + M = AQ + `demand`, and M adds up to `imports` if it can.

        An empty sector's product is all imported. A `pinned` sector has that share of output, whatever the demand.
        """


def _inverse(coefficients: Array, pinned: Mapping[int, float]) -> Array:
    """(I - A)^-1, where a pinned sector's equation is Q = share·ΣQ and takes no demand."""
    rows = list(pinned)
    if not rows:
        return leontief_inverse(coefficients)
    coefficients = coefficients.copy()
    coefficients[rows] = np.array(list(pinned.values()))[:, None]
    inverse = leontief_inverse(coefficients)
    inverse[:, rows] = 0
    return inverse


class ImportWeights:
    """As printed: M = wm·ΣM. The weights share out what the empty sectors' products leave of the total."""

    def __init__(self, coefficients: Array, distribution: Distribution, output: Array) -> None:
        self._coefficients, self._empty = coefficients, output == 0
        weights = distribution.uses.weights[IMPORTS] * ~self._empty
        self._weights = weights / weights.sum() if abs(weights.sum()) > 1e-9 else output / output.sum()
        # With the weights' stand-in, parts that cancel out stay as they were.
        self._kept = distribution.uses.parts[IMPORTS] * ~self._empty
        self._kept = self._kept - self._weights * self._kept.sum()
        self._home = coefficients * ~self._empty[:, None] + np.outer(self._weights, self._empty @ coefficients)
        self._inverse = leontief_inverse(self._home)

    def supply(self, demand: Array, imports: float, pinned: Mapping[int, float]) -> tuple[Array, Array]:
        inverse = _inverse(self._home, pinned) if pinned else self._inverse
        home_demand = demand - self._kept - self._weights * (imports - self._empty @ demand)
        output = np.where(self._empty, 0.0, inverse @ (home_demand * ~self._empty))
        abroad = self._empty * (self._coefficients @ output + demand)
        return output, abroad + self._kept + self._weights * (imports - abroad.sum())


class ImportShares:
    """Robust: each product's odds of being imported, M / Q, are multiplied by one factor λ.

    Then (I - A + λ·diag(odds))Q = demand, and Newton's method finds the λ that meets total imports. Negative imports
    have no odds, and keep their ratio to GVA.
    """

    def __init__(self, coefficients: Array, distribution: Distribution, output: Array) -> None:
        self._coefficients = coefficients
        self._empty: Mask = output == 0
        self._odds = distribution.import_odds * ~self._empty
        self._negative = np.minimum(distribution.uses.parts[IMPORTS], 0) * ~self._empty
        self._home = coefficients * ~self._empty[:, None]
        self._imported_inputs = self._empty @ coefficients
        self._inverse = leontief_inverse(self._home - np.diag(self._odds))

    def supply(self, demand: Array, imports: float, pinned: Mapping[int, float]) -> tuple[Array, Array]:
        home_demand = (demand - self._negative) * ~self._empty
        wanted = imports - self._negative.sum() - self._empty @ demand
        factor = following = 1.0
        for step in range(_NEWTON_STEPS):
            factor = following
            inverse = _inverse(self._home - np.diag(factor * self._odds), pinned) if step or pinned else self._inverse
            output = inverse @ home_demand
            per_output, competing = factor * self._odds + self._imported_inputs, self._odds * output
            gap, slope = wanted - per_output @ output, competing.sum() - per_output @ inverse @ competing
            if abs(gap) <= _TOLERANCE * (1 + abs(imports)) or slope <= _TOLERANCE:
                break
            following = min(max(factor + gap / slope, 0.0), _LARGEST_FACTOR)
            if following == factor:
                break
        output[self._empty] = 0
        abroad = self._empty * (self._coefficients @ output + demand)
        return output, abroad + self._negative + factor * self._odds * output
