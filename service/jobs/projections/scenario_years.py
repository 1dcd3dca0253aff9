"""A baseline's years after a scenario's changes, in the shape of `ProjectedYear`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from service.analysis.volumes.growth import contributions, growth_rates, volumes_from
from service.arrays import Array, beyond_rounding, ratio
from service.jobs.projections.years import table_entry
from service.projection.final_uses import SIGNS
from service.projection.intervals import SIDES
from service.projection.scenario import Response, at_baseline_prices, moved_bounds
from service.projection.structure import structure

Entry = dict[str, Any]


def changed_year(baseline: Entry, coefficients: Array, response: Response, members: Array | None) -> Entry:
    """All but the growth rates. `coefficients` are the scenario's, and `members` the groups'."""
    before = np.array(baseline["output"])
    output, other = beyond_rounding(before + response.output, 1e3 * before), ratio(baseline["other_inputs"], before)
    table = structure(baseline["year"], coefficients, output, other, members)
    entry = baseline | table_entry(table, float(output @ (1 - coefficients.sum(axis=0) - other)))
    entry |= {name: baseline[name] for name in ("held_sectors", "adjustments")}
    growth = ratio(output, before, 1.0)
    if baseline.get("wages"):
        entry["wages"] = growth * baseline["wages"]
    if baseline.get("satellites"):
        entry["satellites"] = {name: growth * amounts for name, amounts in baseline["satellites"].items()}
    if demand := baseline.get("demand"):
        unnamed = entry["final_output"] - baseline["final_output"] - SIGNS @ np.array(list(response.totals.values()))
        changes = response.totals | {"discrepancy": beyond_rounding(unnamed, np.abs(before).max())}
        entry["demand"] = {name: change + (demand.get(name) or 0.0) for name, change in changes.items()}
    if causes := baseline.get("causes"):
        entry["causes"] = {name: parts | {"scenario": entry[name] - baseline[name]} for name, parts in causes.items()}
    return entry | {"intervals": _intervals(baseline["intervals"], baseline, entry)}


def _intervals(intervals: Mapping[str, Any], before: Entry, after: Entry, *, own_names: bool = False) -> Entry:
    moved: Entry = {}
    for name, bounds in intervals.items():
        if bounds is None:
            moved[name] = None
        elif name == "satellites" and not own_names:
            moved[name] = _intervals(bounds, before[name], after[name], own_names=True)
        else:
            ends = moved_bounds(np.array([bounds[side] for side in SIDES]), np.array(before[name]), after[name])
            if name.endswith("_share") and not own_names:
                ends = np.minimum(ends, np.maximum(after[name], 1))
            moved[name] = dict(zip(SIDES, ends, strict=True))
    return moved


def gva_of(entry: Entry) -> Array:
    """NaN in a year without levels."""
    return np.full(len(entry["gva_share"]), np.nan) if entry["gva"] is None else np.array(entry["gva"])


def growth_of(entry: Entry, previous: Array, baseline: Entry, baseline_previous: Array) -> Entry:
    """The growth rates that the baseline has, on the scenario's own `previous` value added."""
    gva, found = gva_of(entry), {}
    if baseline.get("gva_growth"):
        found["gva_growth"] = growth_rates(previous, gva)
    if parts := baseline.get("real_growth_contribution"):
        volume = at_baseline_prices(gva, gva_of(baseline), volumes_from(baseline_previous, np.array(parts)))
        found["real_gva_growth"] = growth_rates(previous, volume)
        found["real_growth_contribution"] = contributions(previous, volume)
    return found
