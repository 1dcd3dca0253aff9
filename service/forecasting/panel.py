"""A panel: time series that share one index."""

from collections.abc import Mapping
from dataclasses import field

import numpy as np

from service.arrays import Array, Mask, array_record

# A year or other whole number, or a label such as "2019Q3", "2019-09" or "2019-09-01".
Period = int | str


@array_record
class Panel:
    """`values[t, k]` is series `names[k]` in period `index[t]`, earliest first. NaN marks a missing value.

    `transformations` has the FRED-MD code, 1 to 7, of each series that has one. It has not been applied to `values`.
    """

    index: tuple[Period, ...]
    names: tuple[str, ...]
    values: Array
    transformations: Mapping[str, int] = field(default_factory=dict)

    def first_places(self, marked: Mask) -> dict[int, str]:
        """By column, the first of the cells that `marked` (T, k) picks, as in "exports in 2019"."""
        columns = np.flatnonzero(marked.any(axis=0)).tolist()
        return {k: f"{self.names[k]} in {self.index[marked[:, k].argmax()]}" for k in columns}


def varies(values: Array, rounding: float = 1e-12) -> Mask:
    """Whether each column's range is more than `rounding` times its largest absolute value."""
    return np.asarray(np.ptp(values, axis=0) > rounding * np.abs(values).max(axis=0))
