"""A projection as tidy CSV and as a workbook."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from math import isnan
from typing import Any

from service.arrays import Array, array_record
from service.formats.exports.delimited import Value, csv_file
from service.formats.exports.nesting import leaves, provenance_grid, warnings_grid
from service.formats.exports.workbook import AMOUNT, PERCENT, RATIO, Grid, workbook_file

_HEADER = ("year", "variable", "sector", "sector_label", "sector_group", "value", "unit")
_STUBS = ("sector", "label")
_NOT_BY_SECTOR = ("year", "groups", "held_sectors", "adjustments")
# Each measure's sheet, title and number format.
_MEASURES = {
    "gva_share": ("GVA share", "Share of gross value added", PERCENT),
    "output_share": ("Output share", "Share of output", PERCENT),
    "final_output_share": ("Final output share", "Share of final output", PERCENT),
    "gva": ("GVA", "Gross value added", AMOUNT),
    "output": ("Output", "Output", AMOUNT),
    "final_output": ("Final output", "Output less intermediate use", AMOUNT),
    "net_intersectoral_flows": ("Net intersectoral flows", "Intermediate sales less purchases", AMOUNT),
    "other_inputs": ("Other inputs", "Costs that are neither flows nor value added", AMOUNT),
    "gva_to_output": ("GVA to output", "Share of GVA over share of output", RATIO),
    "row_sums": ("Row sums", "Row sums of the technical coefficients", RATIO),
    "column_sums": ("Column sums", "Column sums of the technical coefficients", RATIO),
}
_PARTS = {"intervals": PERCENT, "causes": "0.000%", "demand": AMOUNT}


def _vectors(entry: Mapping[str, Any]) -> dict[str, list[float | None]]:
    return dict(leaves({key: entry[key] for key in entry if key not in _NOT_BY_SECTOR}, into_lists=False))


def _unit(variable: str, money: str | None) -> str | None:
    field = variable.partition("/")[0]
    number_format = _PARTS.get(field) or _MEASURES[field][2]
    return money if number_format == AMOUNT else "ratio" if number_format == RATIO else "share"


def projection_csv(result: Mapping[str, Any]) -> bytes:
    """A row for each projected year, variable and sector."""
    money = result["provenance"]["unit"]
    rows = (
        (entry["year"], variable, sector["code"], sector["label"], sector["group"], value, _unit(variable, money))
        for entry in result["years"]
        for variable, values in _vectors(entry).items()
        for sector, value in zip(result["sectors"], values, strict=True)
    )
    return csv_file(_HEADER, rows)


@array_record
class ProjectionWorkbook:
    """`observed` has the measures of the last table, and `coefficients` has A for that year and each projected one."""

    result: Mapping[str, Any]
    observed: Mapping[str, Array]
    coefficients: Mapping[int, Array]
    dataset_warnings: Sequence[Mapping[str, Any]]
    about: Mapping[str, str]

    def content(self) -> bytes:
        warnings = warnings_grid({"projection": self.result["warnings"], "dataset": self.dataset_warnings})
        provenance = provenance_grid({**self.about, **self.result["provenance"]})
        figures = (*self._measures(), *self._groups(), *self._parts(), *self._coefficients())
        return workbook_file((*figures, self._models(), self._adjustments(), warnings, provenance))

    @cached_property
    def _years(self) -> dict[int, dict[str, list[float | None]]]:
        return {entry["year"]: _vectors(entry) for entry in self.result["years"]}

    @cached_property
    def _sectors(self) -> list[tuple[str, str | None]]:
        return [(sector["code"], sector["label"]) for sector in self.result["sectors"]]

    @property
    def _base(self) -> int:
        return int(self.result["provenance"]["base_year"])

    def _grid(self, name: str, title: str, header: Sequence[Value], rows: Any, stubs: int, look: str | None) -> Grid:
        provenance = self.result["provenance"]
        unit = f", {provenance['unit']}" if look == AMOUNT and provenance["unit"] else ""
        note = f"{provenance['dataset_name']}. Observed to {self._base}, then projected."
        return Grid(name, title + unit, header, rows, stubs, look, note)

    def _path(self, variable: str, position: int) -> list[float | None]:
        return [vectors[variable][position] if variable in vectors else None for vectors in self._years.values()]

    def _last(self, measure: str, position: int) -> float | None:
        return None if isnan(value := float(self.observed[measure][position])) else value

    def _measures(self) -> Iterator[Grid]:
        for measure, (name, title, look) in _MEASURES.items():
            if any(measure in vectors for vectors in self._years.values()):
                seen = measure in self.observed
                rows = [
                    [*sector, *([self._last(measure, position)] if seen else []), *self._path(measure, position)]
                    for position, sector in enumerate(self._sectors)
                ]
                header: list[Value] = [*_STUBS, *([f"{self._base} observed"] if seen else []), *self._years]
                yield self._grid(name, title, header, rows, 2, look)

    def _groups(self) -> Iterator[Grid]:
        entries, sectors = self.result["years"], self.result["sectors"]
        rows = [
            [
                measure,
                group,
                float(self.observed[measure][[sector["group"] == group for sector in sectors]].sum()),
                *(entry["groups"][group][measure] for entry in entries),
            ]
            for measure in _MEASURES
            for group, shares in (entries[0]["groups"] or {}).items()
            if measure in shares
        ]
        if rows:
            header: list[Value] = ["measure", "group", f"{self._base} observed", *self._years]
            yield self._grid("Groups", "Shares of the three groups", header, rows, 2, PERCENT)

    def _parts(self) -> Iterator[Grid]:
        level = self.result["provenance"]["options"]["interval_level"]
        layouts = {
            "intervals": (f"{100 * level:g}% prediction intervals", "measure", "bound"),
            "causes": (f"Each cause's part of the change in a share since {self._base}", "measure", "cause"),
            "demand": ("Each sector's part of the national totals", "total"),
        }
        variables = dict.fromkeys(variable for vectors in self._years.values() for variable in vectors)
        for field, (title, *stubs) in layouts.items():
            own = [variable for variable in variables if variable.startswith(f"{field}/")]
            rows = [
                [*sector, *variable.split("/")[1:], *self._path(variable, position)]
                for position, sector in enumerate(self._sectors)
                for variable in own
            ]
            if rows:
                header: list[Value] = [*_STUBS, *stubs, *self._years]
                yield self._grid(field.capitalize(), title, header, rows, 2 + len(stubs), _PARTS[field])

    def _coefficients(self) -> Iterator[Grid]:
        header: list[Value] = [*_STUBS, *(code for code, _ in self._sectors)]
        for year, matrix in self.coefficients.items():
            title = f"Technical coefficients, {year}: what a column buys from a row per unit of its output"
            rows = [[*sector, *row] for sector, row in zip(self._sectors, matrix.tolist(), strict=True)]
            yield self._grid(f"Coefficients {year}", title, header, rows, 2, RATIO)

    def _models(self) -> Grid:
        rows = [
            (series, *leaf)
            for series, model in self.result["models"].items()
            for leaf in leaves(model, into_lists=True)
        ]
        return self._grid("Models", "The fitted models", ("series", "name", "value"), rows, 2, None)

    def _adjustments(self) -> Grid:
        rows = [
            (entry["year"], *leaf)
            for entry in self.result["years"]
            for leaf in leaves(entry["adjustments"] | {"held_sectors": entry["held_sectors"]}, into_lists=True)
        ]
        return self._grid("Adjustments", "What was done to the raw forecasts", ("year", "name", "value"), rows, 2, None)
