"""Transformations that make a series stationary, and the way back to its levels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from service.arrays import Array
from service.forecasting.panel import Period
from service.forecasting.periods import continue_index


@dataclass(frozen=True)
class Transformation:
    """z = Δ^differences b, where the base b is y, log y, or the growth y(t) / y(t - span) - 1. Time is axis 0."""

    differences: int
    log: bool = False
    span: int = 0

    @property
    def lost(self) -> int:
        """The periods that come before the first z."""
        return self.differences + self.span

    def base(self, levels: Array) -> Array:
        if self.span:
            return levels[self.span :] / levels[: -self.span] - 1
        return np.log(levels) if self.log else levels

    def apply(self, levels: Array) -> Array:
        return np.diff(self.base(levels), self.differences, axis=0)

    def continued(self, levels: Array, ahead: Array, shift: Array | float = 0.0) -> Array:
        """The next levels when z goes on as `ahead` (eq. 4.26, 4.27) and the base is moved by `shift`."""
        base = self.base(levels[-self.lost - 1 :])
        for order in reversed(range(self.differences)):
            ahead = np.diff(base, order, axis=0)[-1] + ahead.cumsum(axis=0)
        ahead = ahead + shift
        if not self.span:
            return np.exp(ahead) if self.log else ahead
        path = list(levels[-self.span :])
        for growth in ahead:
            path.append(path[-self.span] * (1 + growth))
        return np.array(path)[self.span :]

    def fitted(self, levels: Array, errors: Array) -> Array:
        """One-step predictions of the last len(errors) levels, from the errors in z, which are those in the base."""
        first = len(levels) - len(errors)
        if self.span:
            return levels[first:] - errors * levels[first - self.span : -self.span]
        return levels[first:] * np.exp(-errors) if self.log else levels[first:] - errors


# In the order of the FRED-MD codes, 1 to 7 (McCracken and Ng 2016).
CODED = {
    "level": Transformation(0),
    "difference": Transformation(1),
    "second-difference": Transformation(2),
    "log": Transformation(0, log=True),
    "log-difference": Transformation(1, log=True),
    "second-log-difference": Transformation(2, log=True),
    "growth-difference": Transformation(1, span=1),
}
ANNUAL = "annual-inflation-difference"


def periods_per_year(index: Sequence[Period]) -> int | None:
    """1 for whole numbers; None where a year is not a whole number of months' steps, as with weeks."""
    last = index[-1]
    if isinstance(last, int):
        return 1
    if last.startswith("9999"):
        return None
    year_on = f"{int(last[:4]) + 1:04}{last[4:7]}"
    return next((n for n in (1, 2, 3, 4, 6, 12) if str(continue_index(index[-13:], n)[-1])[:7] == year_on), None)
