"""What every method but `auto` does once it has its own tables: meet `known`, and add final uses and intervals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from service.arrays import Array, array_record, ratio
from service.economy.tables import Dataset
from service.errors import Notice
from service.projection.assumptions.conditions import Conditions
from service.projection.assumptions.known import Allocation, meet
from service.projection.completion import Technology
from service.projection.final_uses import FinalUses, balanced, demand_by_year
from service.projection.intervals import Spread, Uncertainty
from service.projection.method import Options, Projection, implausible
from service.projection.shares import LARGEST_MOVE, ShareHistory, relative_change, step_size
from service.projection.structure import Structure, group_members

# Log output shares move this much as far as log GVA shares.
_ELASTICITY = 0.8


@array_record
class Conditioning:
    codes: Sequence[str]
    members: Array | None
    uncertainty: Uncertainty
    spread: Spread
    uses: FinalUses | None

    @classmethod
    def of(cls, dataset: Dataset, options: Options, spread: Spread) -> Self:
        uncertainty = Uncertainty(ShareHistory.of(dataset), options.interval_level)
        return cls(dataset.codes, group_members(dataset.sectors), uncertainty, spread, FinalUses.last(dataset))

    def apply(
        self,
        tables: Sequence[Structure],
        conditions: Conditions,
        warnings: Sequence[Notice],
        parts: Array | None = None,
    ) -> Projection:
        """Years before the first known value stay as they are. `parts` (H, 7, n) are the method's own final uses."""
        allocation = self.allocate(tables, conditions, warnings)
        notices, tables = list(allocation.warnings), list(tables)
        for h in range(_first_known(conditions), len(tables)):
            own, share, output = tables[h], allocation.gva_share[h, None], allocation.output[h, None]
            (table,) = self._technology(own).complete([own.year], share, output, notices)
            tables[h] = replace(table, held_sectors=own.held_sectors, adjustments=own.adjustments)
        demand: Sequence[Mapping[str, Array] | None] = [None] * len(tables)
        if self.uses:
            parts = self.uses.spread(conditions.ratios) if parts is None else parts
            final_output = np.array([table.levels["final_output"] for table in tables])
            block = balanced(self.uses.block(parts, final_output.sum(axis=1)), final_output, conditions.years, notices)
            demand = demand_by_year(block, conditions.ratios, final_output)
        intervals, cells = self.uncertainty.intervals(allocation, self.spread)
        if min(allocation.gva_share.min(), allocation.output.min()) < 0:
            notices += [notice for table in tables for notice in implausible(table, self.codes)]
        years = tuple(
            replace(table, intervals=intervals[h], known_cells=cells[h], demand=demand[h])
            for h, table in enumerate(tables)
        )
        return Projection(years, allocation.totals, tuple(notices))

    def allocate(self, tables: Sequence[Structure], conditions: Conditions, warnings: Sequence[Notice]) -> Allocation:
        forecast = np.array([table.gva_share for table in tables])
        own_output = np.array([table.levels["output"] for table in tables])
        if not conditions.known:
            return Allocation(forecast, own_output, conditions.gva, warnings=warnings)
        technologies, first = [self._technology(table) for table in tables], _first_known(conditions)

        def output_for(h: int, gva_share: Array) -> Array:
            own, technology = tables[h], technologies[h]
            change = relative_change(own.gva_share, gva_share, step_size(own.gva_share, own.output_share), LARGEST_MOVE)
            output = technology.output * np.exp(_ELASTICITY * change)
            return technology.feasible_output(gva_share, output * (technology.output.sum() / output.sum()))

        allocation = meet(conditions, forecast, output_for, technologies[first].most_margin, self.codes)
        share, output = allocation.gva_share, allocation.output
        share[:first], output[:first] = forecast[:first], own_output[:first]
        for h in range(first, len(tables)):
            feasible = technologies[h].feasible_output(share[h], output[h])
            output[h] = np.where(allocation.output_known[h], output[h], feasible)
        return replace(allocation, warnings=(*warnings, *allocation.warnings))

    def _technology(self, table: Structure) -> Technology:
        output = table.levels["output"]
        other_inputs = ratio(table.levels["other_inputs"], output)
        return Technology(table.coefficients, other_inputs, output, self.codes, self.members)


def _first_known(conditions: Conditions) -> int:
    """The position of the first year with a known value, or the horizon."""
    return min(conditions.known, default=conditions.years[-1] + 1) - conditions.years[0]


@array_record
class FixedStructures:
    """The fit of a method whose shares follow from history alone."""

    years: tuple[Structure, ...]
    models: Mapping[str, Mapping[str, Any]]
    warnings: tuple[Notice, ...]
    conditioning: Conditioning

    def allocate(self, conditions: Conditions) -> Allocation:
        return self.conditioning.allocate(self.years, conditions, self.warnings)

    def solve(self, conditions: Conditions) -> Projection:
        return self.conditioning.apply(self.years, conditions, self.warnings)
