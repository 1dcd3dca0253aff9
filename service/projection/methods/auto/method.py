"""The default method: move each sector's shares by weighted signals, meet what is known, and complete the table.

    log s(h) - log s(0) = Σ b·x(h) + Σ z(h)·r        for the shares s of value added, h years after the last table
    log q(h) - log q(0) = Σ c·y(h) + e·d + S'd       for the shares q of output, where d is the first line's change

x and y are signals from history, z is the change in each national total's ratio to GVA, and r a sector's response to
it. e is the elasticity of output to the sector's own value added, and S the spillover from the others. `drivers`
defines the signals, `constants` holds their weights, and `stimulus` bounds r. The method is our own.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from service.arrays import Array, Progress, array_record, ratio
from service.economy.tables import Dataset, Outline
from service.projection.assumptions.conditions import Conditions
from service.projection.assumptions.known import Allocation, meet
from service.projection.completion import Technology
from service.projection.final_uses import FinalUses
from service.projection.intervals import Uncertainty
from service.projection.method import Options, Projection, empty_sectors, implausible
from service.projection.methods.auto.constants import LARGEST_SPILLOVER, NARROWED_BY_TOTALS, SPREAD, WEIGHTS, weighted
from service.projection.methods.auto.drivers import Drivers, saturated
from service.projection.methods.auto.exposures import (
    EXPORTS,
    GFCF,
    GOVERNMENT,
    HOUSEHOLD,
    TOTALS,
    change_of_totals,
)
from service.projection.methods.auto.stimulus import safe_responses
from service.projection.methods.no_change import last_structure
from service.projection.shares import LARGEST_MOVE, has_logarithm, moved, relative_change, step_size, summing_to_one
from service.projection.structure import group_members, other_input_share

_MAIN_TOTALS = [HOUSEHOLD, GOVERNMENT, GFCF, EXPORTS]
_HISTORY = ("trend", "cycle", "margins")


def _by_cause(signals: Mapping[str, Array], given: str) -> Array:
    """Shape (3, H, n), in the order of `_HISTORY`."""
    return np.array([weighted({n: s for n, s in signals.items() if n.startswith(cause)}, given) for cause in _HISTORY])


@dataclass(frozen=True)
class Auto:
    """It works from one table up, with gaps between years, and with or without final demand."""

    def check(self, outline: Outline) -> None:
        """One table is enough."""

    def seconds(self, outline: Outline) -> float:
        return 3e-11 * len(outline.codes) ** 3 * (len(outline.years) + 4)

    def fit(self, dataset: Dataset, options: Options, progress: Progress | None = None) -> "FittedAuto":
        return FittedAuto(dataset, options)


@array_record
class _Share:
    """One measure's shares in the last table, and their move by the sum of some causes."""

    last: Array
    size: Array

    def move(self, causes: Array) -> tuple[Array, Array]:
        """From changes in log shares (k, ..., n): the new shares, and each cause's part of the change in them."""
        weights = self.size / self.size.sum()
        causes = causes - (causes @ weights)[..., None]
        total = causes.sum(axis=0)
        share = moved(self.last, self.size, np.minimum(np.maximum(total, -LARGEST_MOVE), LARGEST_MOVE))
        # A cause gets its part of the log change; keeping the sum at 1 is shared out likewise.
        parts = causes * np.where(np.abs(total) > 1e-9, ratio(share - self.last, total), self.size)
        size = np.where(has_logarithm(self.last), share, self.size)
        parts -= parts.sum(axis=-1, keepdims=True) * (size / size.sum(axis=-1, keepdims=True))
        return summing_to_one(share, size), parts


class FittedAuto:
    """Everything that no assumption changes is folded into a few arrays, so that `solve` is quick."""

    def __init__(self, dataset: Dataset, options: Options) -> None:
        self._years, self._codes = options.years(dataset.years), dataset.codes
        base, last = last_structure(dataset, self._years[0]), dataset.tables[-1]
        members = group_members(dataset.sectors)
        self._technology = Technology(
            base.coefficients, other_input_share(last), base.levels["output"], self._codes, members
        )
        self._gva = _Share(base.gva_share, step_size(base.gva_share, base.output_share))
        self._output = _Share(base.output_share, base.output_share)
        self._warnings = empty_sectors(dataset)

        drivers = Drivers(dataset, np.arange(1.0, options.horizon + 1))
        self._uncertainty = Uncertainty(drivers.history, options.interval_level)
        self._held, self._ratios = drivers.exposures.held, drivers.exposures.ratios[-1]
        self._is_held, self._uses = np.isin(TOTALS, self._held), FinalUses.last(dataset)
        self._alone, self._beside_totals = (_by_cause(drivers.gva_history, given) for given in ("nothing", "macro"))
        responses = weighted(drivers.gva_responses, "macro")
        self._responses = safe_responses(responses, self._ratios, self._gva.size / self._gva.size.sum())[0]
        self._output_history = _by_cause(drivers.output_history, "gva")
        self._elasticity = weighted(drivers.output_elasticities, "gva")
        self._usual = WEIGHTS["gva"]["value_added/usual"]
        self._spillovers = weighted(drivers.output_spillovers, "gva")

    @property
    def models(self) -> Mapping[str, Mapping[str, Any]]:
        responses = self._responses - (self._responses @ self._gva.size / self._gva.size.sum())[:, None]
        return {
            f"gva{code}": {
                "method": "auto",
                "responses": {name: responses[TOTALS.index(name), k] for name in self._held},
                "output_elasticity": self._elasticity[k] + self._usual,
            }
            for k, code in enumerate(self._codes)
        }

    def solve(self, conditions: Conditions) -> Projection:
        years, codes, technology = self._years, self._codes, self._technology
        given = conditions.given[:, : len(TOTALS)] & self._is_held
        change = change_of_totals(self._ratios, np.where(given, conditions.ratios[:, : len(TOTALS)], self._ratios))
        informed = given[:, _MAIN_TOTALS].mean(axis=1)
        history = self._alone + informed[:, None] * (self._beside_totals - self._alone)
        forecast, gva_parts = self._gva.move(np.concatenate([history, change.T[:, :, None] * self._responses[:, None]]))

        if conditions.known:
            allocation = meet(
                conditions, forecast, lambda h, s: self._output_for(h, s)[0], technology.most_margin, codes
            )
            feasible = technology.feasible_output(allocation.gva_share, allocation.output)
            allocation = replace(allocation, output=np.where(allocation.output_known, allocation.output, feasible))
            _, output_parts = self._output_for(slice(None), allocation.gva_share)
        else:
            output, output_parts = self._output_for(slice(None), forecast)
            allocation = Allocation(forecast, output, conditions.gva)
        output_share = allocation.output / allocation.output.sum(axis=1, keepdims=True)
        intervals, cells = self._uncertainty.intervals(allocation, SPREAD, 1 + informed * (NARROWED_BY_TOTALS - 1))

        ever_given = np.asarray(given.any(axis=0))
        gva_causes = dict(zip((*_HISTORY, *TOTALS), gva_parts, strict=True))
        gva_causes = {
            name: part for name, part in gva_causes.items() if name in _HISTORY or ever_given[TOTALS.index(name)]
        }
        output_causes = dict(zip((*_HISTORY, "value_added", "other_sectors"), output_parts, strict=True))
        # What is left is the output that a known value, or a sector's lack of inputs, dictates.
        rest = output_share - self._output.last - output_parts.sum(axis=0)
        if conditions.known:
            gva_causes["known"], output_causes["known"] = allocation.gva_share - forecast, rest
        else:
            output_causes["value_added"] += rest

        warnings = [*self._warnings, *allocation.warnings]
        causes = [
            {
                "gva_share": {name: part[h] for name, part in gva_causes.items()},
                "output_share": {name: part[h] for name, part in output_causes.items()},
            }
            for h in range(len(years))
        ]
        demand = (self._uses, conditions.ratios) if self._uses else None
        by_year: dict[str, Any] = {"intervals": intervals, "causes": causes, "known_cells": cells}
        entries = technology.complete(years, allocation.gva_share, allocation.output, warnings, demand, **by_year)
        if allocation.gva_share.min() < 0:
            warnings += [notice for entry in entries for notice in implausible(entry, codes)]
        return Projection(tuple(entries), allocation.totals, tuple(warnings))

    def _output_for(self, years: int | slice, gva_share: Array) -> tuple[Array, Array]:
        """Output per unit of GVA, whose sum keeps its last value, and the causes of its change in share."""
        change = relative_change(self._gva.last, gva_share, self._gva.size, LARGEST_MOVE)
        spilled = np.minimum(np.maximum(change, -LARGEST_SPILLOVER), LARGEST_SPILLOVER) @ self._spillovers
        share, parts = self._output.move(
            np.array(
                [*self._output_history[:, years], change * self._elasticity + self._usual * saturated(change), spilled]
            )
        )
        return self._technology.feasible_output(gva_share, share * self._technology.output.sum()), parts
