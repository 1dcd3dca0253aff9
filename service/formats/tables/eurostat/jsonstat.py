"""Eurostat's tables in JSON-stat."""

from typing import Any

from service.formats.files import jsonstat
from service.formats.files.report import Report
from service.formats.files.sources import Source
from service.formats.tables.eurostat.codes import ROLE_OF, code_of
from service.formats.tables.eurostat.observations import Observations

recognises = jsonstat.recognises


def read(source: Source, found: Observations, report: Report) -> None:
    with jsonstat.opened(source, "an input-output table") as cube:
        _collect(cube, source.name, found)
    report.recognise(source.name, "JSON-stat.")


def _collect(cube: dict[str, Any], file: str, found: Observations) -> None:
    axes = {
        ROLE_OF.get(code_of(name)): (code_of(name), step, [code_of(code) for code in codes])
        for name, step, codes in jsonstat.axes(cube)
    }
    if not {"row", "column", "year"} <= axes.keys():
        raise ValueError("it needs the dimensions time and prd_ava with prd_use, or ind_ava with ind_use")
    found.axes.add((axes["row"][0], axes["column"][0]))
    extension = cube.get("extension") or {}
    found.dataflows[file].update(
        str(name) for name in (extension.get("id"), extension.get("datasetId"), cube.get("label"))
    )
    axes.setdefault("flow", ("", 1, ["TOTAL"]))
    wanted = [axes.get(role, ("", 1, [""])) for role in ("geo", "unit", "row", "column", "flow", "year")]
    years = {code: found.year(code, file) for code in axes["year"][2]}
    for at, value, flag in jsonstat.entries(cube):
        geo, unit, row, column, flow, period = [codes[at // step % len(codes)] for _, step, codes in wanted]
        if found.takes(geo, unit, row, column) and (year := years[period]):
            found.flags.update(filter(str.isalpha, flag[:4].lower()))
            found.pending.append(
                (year, found.flow(flow, lambda: file), found.key(row, column, lambda: file), value, at)
            )
    found.settle(lambda at: f"{file}, value {at}", points_expected=True)
