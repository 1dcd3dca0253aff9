"""A stored projection's result, summed to a scheme as its fields' declared units ask. Nothing is fitted again."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, Self

import numpy as np

from api_schemas.figures import Shape, shape_of
from api_schemas.projections import ProjectedYear
from service.analysis.volumes.growth import growth_rates, volumes_from
from service.arrays import Array, array_record, ratio, with_nulls
from service.economy.aggregation import Merger, fitting_schemes, merger
from service.economy.tables import SATELLITE, Sector
from service.errors import InputError, listing
from service.projection.intervals import SIDES
from service.projection.structure import GROUPS, group_members
from service.projection.summing import summed_band, summed_coefficients, summed_levels

_YEAR = shape_of(ProjectedYear)
_ADDITIVE = ("share", "money", "own")


def refuse_scheme(scheme: str | None, kind: str) -> None:
    """For the result of a job that is no projection."""
    if scheme:
        detail = f"Only a projection can be summed, and this job's kind is {kind}. Leave `scheme` out."
        raise InputError(
            "not_a_projection", f"{detail} For fewer sectors, aggregate the dataset and run the job on that."
        )


def total_bounds(entry: Mapping[str, Any], matrices: Mapping[str, Array]) -> dict[str, list[float]]:
    """The ends of the intervals of total `gva` and each `satellites/<name>`, except where the total is certain."""
    bands = {"gva": (entry["gva"], entry["intervals"].get("gva"))}
    for name, band in (entry["intervals"].get("satellites") or {}).items():
        bands[SATELLITE + name] = entry["satellites"][name], band
    whole = np.ones((1, len(entry["gva_share"])))
    return {
        name: summed_levels(np.array(levels), np.array(band["lower"]), common, whole, None)[:, 0].tolist()
        for name, (levels, band) in bands.items()
        if band and (common := matrices[f"common/{name}"]).any()
    }


@array_record
class Summing:
    scheme: str
    merger: Merger

    @classmethod
    def of(cls, result: Mapping[str, Any], scheme: str) -> Self:
        sectors = [Sector(**sector) for sector in result["sectors"]]
        try:
            return cls(scheme, merger(sectors, scheme))
        except InputError as error:
            fitting = fitting_schemes(sectors)
            detail = (
                f"The projection cannot be summed to {scheme}. "
                + (f"Ask for one that fits its sectors: {listing(fitting)}. " if fitting else "")
                + f"To use a `mapping`, aggregate its dataset and project that. {error.detail}"
            )
            raise InputError(error.code, detail) from None

    def result(self, result: Mapping[str, Any], years: list[dict[str, Any]]) -> dict[str, Any]:
        """The result around its summed `years`."""
        return {
            **result,
            "sectors": [asdict(sector) for sector in self.merger.sectors],
            "years": years,
            "warnings": [*result["warnings"], *map(asdict, self.merger.notices)],
            "provenance": result["provenance"] | {"scheme": self.scheme},
        }

    def year(self, entry: Mapping[str, Any], matrices: Mapping[str, Array]) -> tuple[dict[str, Any], Array]:
        """The year's entry and its A, from the entry and the matrices that are stored for it."""
        members = self.merger.members
        coefficients = summed_coefficients(matrices["coefficients"], np.array(entry["output_share"]), members)
        relative = ratio(members @ entry["gva_share"], members @ entry["output_share"], np.nan)
        derived = {
            "row_sums": coefficients.sum(axis=1).tolist(),
            "column_sums": coefficients.sum(axis=0).tolist(),
            "gva_to_output": with_nulls(relative),
            "groups": self._groups(entry),
            "intervals": {measure: self._interval(entry, measure, matrices) for measure in entry["intervals"]},
        } | self._growth(entry, matrices)
        if entry.get("real_growth_contribution"):
            derived["real_growth_contribution"] = (members @ entry["real_growth_contribution"]).tolist()
        summed = {
            name: derived[name] if name in derived else self._sum(entry[name], _YEAR.part(name)) for name in entry
        }
        return summed, coefficients

    def _sum(self, value: Any, shape: Shape) -> Any:
        if isinstance(value, Mapping):
            return {key: self._sum(inner, shape.part(key)) for key, inner in value.items()}
        if value is None or shape.axis != "sectors":
            return value
        assert shape.unit in _ADDITIVE, f"{'/'.join(shape.path)} does not add up, and needs a rule in `Summing.year`"
        return (self.merger.members @ value).tolist()

    def _growth(self, entry: Mapping[str, Any], matrices: Mapping[str, Array]) -> dict[str, Any]:
        if not entry.get("gva_growth"):
            return {}
        members, previous = self.merger.members, matrices["previous_gva"]
        amounts = {"gva_growth": entry["gva"]}
        if entry["real_growth_contribution"]:
            amounts["real_gva_growth"] = volumes_from(previous, np.array(entry["real_growth_contribution"]))
        return {name: with_nulls(growth_rates(members @ previous, members @ now)) for name, now in amounts.items()}

    def _interval(self, entry: Mapping[str, Any], measure: str, matrices: Mapping[str, Array]) -> dict[str, Any] | None:
        if (stored := entry["intervals"][measure]) is None:
            return None
        members, known = self.merger.members, matrices if measure.startswith("gva") else None

        def of_levels(name: str, levels: list[float], lower: list[float]) -> dict[str, Any]:
            ends = summed_levels(np.array(levels), np.array(lower), matrices[f"common/{name}"], members, known)
            return dict(zip(SIDES, ends.tolist(), strict=True))

        if measure == "satellites":
            return {n: of_levels(f"satellites/{n}", entry[measure][n], band["lower"]) for n, band in stored.items()}
        if _YEAR.part(measure).unit != "share":
            return of_levels(measure, entry[measure], stored["lower"])
        ends = summed_band(np.array(entry[measure]), np.array([stored[side] for side in SIDES]), members, known)
        return dict(zip(SIDES, ends.tolist(), strict=True))

    def _groups(self, entry: Mapping[str, Any]) -> dict[str, dict[str, float]] | None:
        if (groups := group_members(self.merger.sectors)) is None:
            return None
        measures = _YEAR.part("groups").part().schema["properties"]
        return {
            group: {measure: float(row @ entry[measure]) for measure in measures}
            for group, row in zip(GROUPS, groups @ self.merger.members, strict=True)
        }
