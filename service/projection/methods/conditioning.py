"""What every method but `auto` does once it has a structure for each year: meet `known`, and add intervals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from service.arrays import Array, array_record, ratio
from service.economy.tables import Dataset
from service.errors import Notice
from service.projection.assumptions.known import KnownLevels, meet
from service.projection.assumptions.path import Assumptions
from service.projection.completion import Technology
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

    @classmethod
    def of(cls, dataset: Dataset, options: Options, spread: Spread) -> Self:
        uncertainty = Uncertainty(ShareHistory.of(dataset), options.interval_level)
        return cls(dataset.codes, group_members(dataset.sectors), uncertainty, spread)

    def apply(
        self, structures: Sequence[Structure], assumptions: Assumptions, warnings: Sequence[Notice]
    ) -> Projection:
        """`assumptions` are checked. Years before the first known value stay as the method left them."""
        years, totals, notices = [entry.year for entry in structures], assumptions.gva(), list(warnings)
        pins = (
            KnownLevels.of(assumptions, years, self.codes, self.uncertainty.history.total_gva[-1])
            if assumptions.known
            else None
        )
        if pins:
            structures, totals = self._through(pins, structures, notices)
        shares = [np.array([getattr(entry, name) for entry in structures]) for name in ("gva_share", "output_share")]
        intervals = self.uncertainty.intervals(shares[0], shares[1], self.spread, pins)
        if min(shares[0].min(), shares[1].min()) < 0:
            notices += [notice for entry in structures for notice in implausible(entry, self.codes)]
        entries = tuple(replace(entry, intervals=band) for entry, band in zip(structures, intervals, strict=True))
        return Projection(entries, totals, tuple(notices))

    def _through(
        self, pins: KnownLevels, structures: Sequence[Structure], warnings: list[Notice]
    ) -> tuple[list[Structure], dict[int, float]]:
        technologies = []
        for entry in structures:
            output = entry.levels["output"]
            other_inputs = ratio(entry.levels["other_inputs"], output)
            technologies.append(Technology(entry.coefficients, other_inputs, output, self.codes, self.members))

        def output_for(h: int, gva_share: Array) -> Array:
            own, technology = structures[h], technologies[h]
            change = relative_change(own.gva_share, gva_share, step_size(own.gva_share, own.output_share), LARGEST_MOVE)
            output = technology.output * np.exp(_ELASTICITY * change)
            return technology.feasible_output(gva_share, output * (technology.output.sum() / output.sum()))

        forecast, years = np.array([entry.gva_share for entry in structures]), [entry.year for entry in structures]
        allocation = meet(pins, forecast, output_for, technologies[pins.first].most_margin, years, self.codes)
        warnings += allocation.warnings
        bent = list(structures)
        for h in range(pins.first, len(years)):
            own, technology = structures[h], technologies[h]
            output = technology.feasible_unless_known(allocation.gva_share[h], allocation.output[h], pins.output[h])
            (table,) = technology.complete([own.year], allocation.gva_share[h, None], output[None], warnings)
            bent[h] = replace(table, held_sectors=own.held_sectors, adjustments=own.adjustments)
        return bent, allocation.totals


@array_record
class FixedStructures:
    """The fit of a method whose shares follow from history alone."""

    years: tuple[Structure, ...]
    models: Mapping[str, Mapping[str, Any]]
    warnings: tuple[Notice, ...]
    conditioning: Conditioning

    def solve(self, assumptions: Assumptions) -> Projection:
        years = [entry.year for entry in self.years]
        assumptions.check(years, self.conditioning.codes)
        return self.conditioning.apply(self.years, assumptions, (*self.warnings, *assumptions.unused(years)))
