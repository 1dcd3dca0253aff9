"""A table's numbers with the sectors first on both axes, and the totals that arithmetic finds among them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from service.arrays import Array, array_record
from service.economy.tables import Sector
from service.formats.files.report import Report


@dataclass(frozen=True)
class Item:
    """An accounting item: a row or column that is no sector. A `part` is one of several under one heading."""

    name: str
    place: str
    role: str | None
    position: Literal["among", "beside", "apart"] = "apart"
    part: bool = False
    code: str = ""


@array_record
class Grid:
    """`values` has shape (sectors + rows, sectors + columns). In a `literal` grid, our own, nothing is inferred."""

    place: str
    sectors: tuple[Sector, ...]
    rows: tuple[Item, ...]
    columns: tuple[Item, ...]
    values: Array
    literal: bool = False

    @property
    def size(self) -> int:
        return len(self.sectors)

    @property
    def codes(self) -> list[str]:
        return [sector.code for sector in self.sectors]

    @property
    def flows(self) -> Array:
        return self.values[: self.size, : self.size]

    @property
    def names_output(self) -> bool:
        return any(line.role == "output" for line in (*self.rows, *self.columns))

    @property
    def turned(self) -> Self:
        return replace(self, rows=self.columns, columns=self.rows, values=self.values.T)

    def lines(self) -> list[tuple[Item, Array]]:
        """The rows that are no sectors, each with its value for every sector."""
        return list(zip(self.rows, self.values[self.size :, : self.size], strict=True))

    @cached_property
    def rounding(self) -> float:
        """What rounding to the last digit shown can plausibly add up to along a line."""
        for step in (1.0, 0.1, 0.01):
            if np.allclose(self.flows / step, np.round(self.flows / step), rtol=0, atol=1e-6):
                return float(step * np.sqrt(self.size))
        return 0.0

    def same(self, ours: Array, theirs: Array) -> bool:
        """Equal but for rounding, which in all may not explain over half a percent."""
        gap, size = np.abs(ours - theirs), np.abs(theirs)
        return bool((gap <= 1e-3 * size + self.rounding + 1e-9 * size.sum()).all() and gap.sum() <= 5e-3 * size.sum())


def _runs(grid: Grid, target: Array, sums: Array, totals: Array) -> list[int]:
    """Each j for which `target` is the sum of the lines from j on. `sums` are cumulative, and `totals` their totals."""
    gaps = np.abs(totals[-1] - totals[:-1] - target.sum())
    close = [int(j) for j in np.argsort(gaps, kind="stable")[:4] if gaps[j] <= 5e-3 * np.abs(target).sum()]
    return [j for j in close if target.any() and grid.same(sums[-1] - sums[j], target)]


def is_subtotal(grid: Grid, vector: Array) -> bool:
    """Whether `vector` is the sum of some neighbouring sectors' rows."""
    sums = np.vstack([np.zeros(grid.size), grid.flows.cumsum(axis=0)])
    totals = sums.sum(axis=1)
    return any(_runs(grid, vector, sums[:end], totals[:end]) for end in range(2, grid.size + 2))


def _parents(grid: Grid, order: Sequence[int]) -> set[int]:
    """The sectors whose row and column both add up those just before them in `order`."""
    values, codes, kept, parents = grid.values, grid.codes, list[int](), set()
    sums, totals = np.zeros((len(order) + 1, values.shape[1])), np.zeros(len(order) + 1)
    for index in order:
        end = len(kept) + 1
        for start in _runs(grid, values[index], sums[:end], totals[:end]):
            members = [member for member in kept[start:] if values[member].any()]
            # Two sectors may be alike; a parent with one child shows in the code.
            family = len(members) > 1 or any(codes[member].startswith(codes[index]) for member in members)
            if family and grid.same(values[:, kept[start:]].sum(axis=1), values[:, index]):
                parents.add(index)
                break
        else:
            sums[end] = sums[end - 1] + values[index]
            totals[end] = sums[end].sum()
            kept.append(index)
    return parents


def without_subtotals(grid: Grid, report: Report) -> Grid:
    kept = list(range(grid.size))
    for _ in range(0 if grid.literal else 2):
        parents = _parents(grid, kept)
        kept = [index for index in reversed(kept) if index not in parents]
    for index in sorted(set(range(grid.size)).difference(kept)):
        report.leave_out(grid.place, f"{grid.sectors[index].code!r}: its row and column add up other sectors.")
    rows, columns = ([*kept, *range(grid.size, length)] for length in grid.values.shape)
    return replace(grid, sectors=tuple(grid.sectors[i] for i in kept), values=grid.values[np.ix_(rows, columns)])
