"""A stored projection beside its history, in the arrays that its reports draw."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from service.arrays import Array, array_record, ratio
from service.economy.tables import SATELLITE, TOTALS
from service.jobs.projections.stored import StoredProjection
from service.projection.structure import GROUPS, group_members
from service.web.charts import Line


@dataclass(frozen=True)
class Total:
    """A figure of the whole economy in each projected year, and the ends of its interval where it has one."""

    title: str
    values: list[float | None]
    bounds: list[list[float] | None]
    is_rate: bool = False


@array_record
class ProjectionView:
    stored: StoredProjection

    @property
    def entries(self) -> list[dict[str, Any]]:
        years: list[dict[str, Any]] = self.stored.result["years"]
        return years

    @cached_property
    def years(self) -> list[int]:
        """The last observed year, then the projected ones."""
        return [self.stored.dataset.years[-1], *(entry["year"] for entry in self.entries)]

    @property
    def options(self) -> dict[str, Any]:
        options: dict[str, Any] = self.stored.result["provenance"]["options"]
        return options

    @cached_property
    def given(self) -> str:
        """What the caller supplied, in words."""
        macro, known = self.options.get("macro") or [], self.options.get("known")
        totals = any(entry.get(name) is not None for entry in macro for name in TOTALS)
        size = "total GVA" if any(entry["gva"] is not None for entry in macro) else "GDP"
        parts = [
            "history",
            *(["national totals" if totals else size] if macro else []),
            *(["known sector values"] if known else []),
        ]
        return "history alone" if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"

    @property
    def unit(self) -> str:
        return self.stored.unit

    @cached_property
    def macro(self) -> list[dict[str, Any]]:
        """The result's `path`, from the last table's year. It is empty without one, as in results of 0.1.0."""
        path, last = self.stored.result.get("path") or [], self.stored.dataset.tables[-1]
        if path and path[0]["year"] > last.year:
            totals = {name: float(part.sum()) for name in TOTALS if (part := getattr(last, name)) is not None}
            path = [{"year": last.year, "gva": float(last.gva.sum()), "totals": totals, "stated": {}}, *path]
        gva = {entry["year"]: entry["gva"] for entry in path}
        return [entry | {"growth": entry["gva"] / gva.get(entry["year"] - 1, np.nan) - 1} for entry in path]

    @property
    def has_uncertainty(self) -> bool:
        return any(row.get("uncertainty") is not None for row in self.options.get("macro") or ())

    @property
    def last_rates(self) -> list[str]:
        """The growth rates that the last year has."""
        return [name for name in ("gva_growth", "real_gva_growth") if self.entries[-1].get(name)]

    @cached_property
    def totals(self) -> list[Total]:
        """Those that some year has."""

        def total(title: str, name: str, vectors: list[Any], *, is_rate: bool = False) -> Total:
            bounds = [self.stored.total_bounds[entry["year"]].get(name) for entry in self.entries]
            return Total(title, [sum(each) if each else None for each in vectors], bounds, is_rate)

        def field(name: str) -> list[Any]:
            return [entry.get(name) for entry in self.entries]

        gva = self.path("gva").sum(axis=1)
        growth = [None if np.isnan(rate) else rate for rate in (100 * ratio(np.diff(gva), gva[:-1], np.nan)).tolist()]
        found = [
            total("Gross value added", "gva", field("gva")),
            Total("Growth at current prices, %", growth, [], is_rate=True),
            total("Real growth, %", "real_gva_growth", field("real_growth_contribution"), is_rate=True),
            total("Wages", "wages", field("wages")),
            *(
                total(name, SATELLITE + name, [own[name] for own in field("satellites")])
                for name in self.entries[-1].get("satellites") or ()
            ),
        ]
        return [each for each in found if any(value is not None for value in each.values)]

    @cached_property
    def history(self) -> dict[str, Array]:
        """Each measure of a projected year, for the observed ones. Shape (T, n)."""
        tables = self.stored.dataset.tables
        found = {
            name: np.array([getattr(table, name) for table in tables]) for name in ("output", "gva", "final_output")
        }
        found |= {f"{name}_share": ratio(levels, levels.sum(axis=1, keepdims=True)) for name, levels in found.items()}
        return found | {
            "gva_to_output": ratio(found["gva_share"], found["output_share"], np.nan),
            "row_sums": np.array([table.coefficients.sum(axis=1) for table in tables]),
            "column_sums": np.array([table.coefficients.sum(axis=0) for table in tables]),
        }

    def path(self, measure: str) -> Array:
        """The measure in `years`, NaN where it is undefined. Shape (H + 1, n)."""
        last = self.history[measure][-1]
        return np.array([last, *(entry[measure] or np.full_like(last, np.nan) for entry in self.entries)], dtype=float)

    def bound(self, measure: str, side: str) -> Array:
        return np.array([self.history[measure][-1], *(entry["intervals"][measure][side] for entry in self.entries)])

    def observed_lines(self, measure: str) -> list[Line]:
        """One for each sector, in percent."""
        return [Line("observed", self.stored.dataset.years, 100 * series) for series in self.history[measure].T]

    def projected_lines(self, measure: str, style: str) -> list[Line]:
        arrays = (
            100 * array.T for array in (self.path(measure), self.bound(measure, "lower"), self.bound(measure, "upper"))
        )
        return [Line(style, self.years, *parts) for parts in zip(*arrays, strict=True)]

    def group_lines(self, measure: str) -> list[Line]:
        """Empty unless every sector has a group."""
        if (members := group_members(self.stored.dataset.sectors)) is None:
            return []
        observed, projected = 100 * members @ self.history[measure].T, 100 * members @ self.path(measure).T
        return [
            line
            for group, past, ahead in zip(GROUPS, observed, projected, strict=True)
            for line in (Line(group, self.stored.dataset.years, past), Line(f"{group} ahead", self.years, ahead))
        ]
