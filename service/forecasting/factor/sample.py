"""From a panel of levels to the complete, stationary sample that the factors are taken from."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from service.arrays import Array, array_record
from service.errors import InputError, json_pointer
from service.forecasting.factor.transformations import Transformation
from service.forecasting.panel import Panel


@array_record
class StationarySample:
    """Column j of `stationary` (T, n) is the panel's column `columns[j]` from row `first` on, transformed.

    `scale` is its standard deviation, 0 where it is constant to rounding error.
    """

    first: int
    columns: list[int]
    stationary: Array
    scale: Array

    def standardized(self) -> Array:
        return np.asarray((self.stationary - self.stationary.mean(axis=0)) / np.where(self.scale, self.scale, np.inf))


def alike(transformations: Sequence[Transformation]) -> Iterator[tuple[Transformation, list[int]]]:
    """Each transformation, with the positions that have it."""
    for kind in dict.fromkeys(transformations):
        yield kind, [position for position, own in enumerate(transformations) if own == kind]


def gaps(panel: Panel, transformations: Sequence[Transformation], first: int) -> dict[int, str]:
    """By column, the first missing value among those that a sample from row `first` reads."""
    starts = np.array([first - own.lost for own in transformations])
    return panel.first_places(np.isnan(panel.values) & (np.arange(len(panel.index))[:, None] >= starts))


def sample_of(
    panel: Panel, transformations: Sequence[Transformation], first: int, without: Mapping[int, str]
) -> StationarySample:
    columns = [k for k in range(len(panel.names)) if k not in without]
    stationary, size = np.empty((len(panel.index) - first, len(columns))), np.empty(len(columns))
    for kind, positions in alike([transformations[k] for k in columns]):
        levels = panel.values[first - kind.lost :, [columns[j] for j in positions]]
        with np.errstate(all="ignore"):
            base = kind.base(levels)
        if (bad := np.argwhere(~(np.abs(base) < 1e140))).size:
            row, column = bad[0]
            name = panel.names[columns[positions[column]]]
            raise InputError(
                "cannot_transform",
                f"{name} is {levels[row, column]:.6g} in {panel.index[first - kind.lost + row]}, so its "
                f"{'logarithm' if kind.log else 'growth'} cannot be taken. Give it the transformation `difference`.",
                json_pointer("transformations", name),
            )
        stationary[:, positions] = kind.apply(levels)
        size[positions] = np.abs(base).max(axis=0) + (kind.log or kind.span > 0)
    scale = stationary.std(axis=0, ddof=1)
    return StationarySample(first, columns, stationary, np.where(scale > 1e-12 * size, scale, 0.0))
