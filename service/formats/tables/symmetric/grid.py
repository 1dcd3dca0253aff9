"""A table's numbers with the sectors first on both axes, and the subtotals of sectors that arithmetic finds."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from service.arrays import Array, array_record
from service.economy.tables import Sector
from service.formats.tables.balance import agree, rounding_allowance, subtotals
from service.formats.tables.blocks import Line
from service.formats.tables.vocabulary import IMPORTED_INPUTS, TOTALS


@array_record
class Grid:
    """`values` has shape (sectors + rows, sectors + columns): `rows` and `columns` are the lines that are no sectors.

    `sellers` and `buyers` are the sectors' own rows and columns, paired `by_name` or else by position. `imported` is a
    matrix of imports that stood under the domestic one. `summed` names the lines that were left out as subtotals.
    """

    place: str
    sectors: tuple[Sector, ...]
    sellers: tuple[Line, ...]
    buyers: tuple[Line, ...]
    rows: tuple[Line, ...]
    columns: tuple[Line, ...]
    values: Array
    by_name: bool = True
    imported: "Grid | None" = None
    summed: tuple[str, ...] = ()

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
    def turned(self) -> Self:
        lines = {"sellers": self.buyers, "buyers": self.sellers, "rows": self.columns, "columns": self.rows}
        return replace(self, values=self.values.T, **lines)  # type: ignore[arg-type]

    @cached_property
    def rounding(self) -> float:
        return rounding_allowance(self.flows, self.size + max(len(self.rows), len(self.columns)))

    def with_imported_inputs(self, inputs: Array) -> Self:
        """With a row for what each sector imports, unless it has one."""
        if any(agree(row[: self.size], inputs, self.rounding) for row in self.values[self.size :]):
            return self
        row = np.append(inputs, np.zeros(len(self.columns)))
        line = Line(("The sum of the imported flows",), self.place, given=IMPORTED_INPUTS)
        return replace(self, rows=(line, *self.rows), values=np.insert(self.values, self.size, row, axis=0))


def sums_of_sectors(flows: Array, lines: Array, rounding: float) -> Iterator[bool]:
    """Whether each of `lines` is the sum of some neighbouring rows of `flows`."""
    scale = max(np.abs(flows).max(initial=0.0), 1e-100)
    sums = np.vstack([np.zeros(flows.shape[1]), flows.cumsum(axis=0)]) / scale
    # |S_b - S_a - line|² for all a and b, from inner products.
    products = sums @ sums.T
    spans = products.diagonal()[:, None] + products.diagonal() - 2 * products
    for line in lines:
        along = sums @ line / scale
        start, end = np.unravel_index((spans - 2 * (along - along[:, None])).argmin(), spans.shape)
        yield bool(start < end) and agree(flows[start:end].sum(axis=0), line, rounding)


def without_subtotals(grid: Grid) -> Grid:
    """Less the sectors whose row and column both add up other sectors'."""
    n, codes = grid.size, grid.codes

    def is_family(parent: int, parts: list[int]) -> bool:
        # Two sectors may be alike; a parent with one child shows in the code.
        return len(parts) > 1 or codes[parts[0]].startswith(codes[parent]) or grid.sellers[parent].role in TOTALS

    both = np.hstack([grid.values[:n], grid.values[:, :n].T])
    parents = set(subtotals(both, grid.rounding, is_family))
    # Totals of groups may also stand together, away from their parts.
    if named := [at for at, line in enumerate(grid.sellers) if line.role in TOTALS and at not in parents]:
        others = both[[at for at in range(n) if at not in parents and at not in named]]
        parents |= {
            at for at, sums in zip(named, sums_of_sectors(others, both[named], grid.rounding), strict=True) if sums
        }
    kept = [at for at in range(n) if at not in parents]

    def reduced(whole: Grid) -> Grid:
        rows, columns = ([*kept, *range(n, length)] for length in whole.values.shape)
        return replace(
            whole,
            sectors=tuple(whole.sectors[at] for at in kept),
            sellers=tuple(whole.sellers[at] for at in kept),
            buyers=tuple(whole.buyers[at] for at in kept),
            values=whole.values[np.ix_(rows, columns)],
            imported=whole.imported and reduced(whole.imported),
            summed=tuple(codes[at] for at in sorted(parents)),
        )

    return reduced(grid)
