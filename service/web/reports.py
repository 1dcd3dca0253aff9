"""Reports: each is one HTML file that needs nothing else."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from service.economy.tables import TOTALS
from service.jobs.projections.stored import StoredProjection
from service.web.charts import Chart, Line, heat_map, line_chart
from service.web.projection_view import ProjectionView
from service.web.rendering import render

_CHARTED = ("gva_share", "output_share")
_LETTERS, _STYLES = "ABCDEFGH", ("first", "second", *(f"series{k}" for k in range(2, 8)))
_WIDE = (340, 190)


def _sector_charts(views: Sequence[ProjectionView]) -> dict[str, list[Chart]]:
    longest, charts = max(views, key=lambda view: view.years[0]), {}
    for name in _CHARTED:
        paths = [view.projected_lines(name, style) for view, style in zip(views, _STYLES, strict=False)]
        if len(paths) > 2:
            # More than two bands hide each other.
            paths[1:] = [[Line(line.style, line.x, line.y) for line in lines] for lines in paths[1:]]
        by_sector = zip(longest.observed_lines(name), *paths, strict=True)
        charts[name] = [line_chart(lines, longest.years[0]) for lines in by_sector]
    return charts


def projection_report(stored: StoredProjection) -> str:
    view, tables = ProjectionView(stored), stored.dataset.tables
    shares = view.path("gva_share")
    before, after = tables[-1].coefficients, stored.coefficients[view.years[-1]]
    largest = np.argsort(-np.abs(after - before), axis=None)[:10].tolist()
    return render(
        "projection.html",
        view=view,
        stored=stored,
        sectors=stored.dataset.sectors,
        totals=TOTALS,
        change=shares[-1] - shares[0],
        ranked=np.argsort(shares[0] - shares[-1], kind="stable").tolist(),
        group_charts={
            measure: line_chart(lines, view.years[0], _WIDE)
            for measure in (*_CHARTED, "final_output_share")
            if (lines := view.group_lines(measure))
        },
        sector_charts=_sector_charts([view]),
        heat=heat_map(after - before),
        cells=[(*divmod(cell, len(before)), before.flat[cell], after.flat[cell]) for cell in largest],
    )


def _columns(count: int, *, with_percent: bool) -> list[tuple[int, str, str]]:
    """What a table shows of a variable: the projection's position, the part of `Compared`, and a title."""
    columns = [(0, "value", "A")]
    for position, letter in enumerate(_LETTERS[1:count], 1):
        columns += [(position, "value", letter), (position, "difference", f"{letter} − A")]
        columns += [(position, "percent", f"{letter} − A, %")] * with_percent
    return columns


def comparison_report(projections: Sequence[StoredProjection], comparison: Mapping[str, Any]) -> str:
    views, count = [ProjectionView(stored) for stored in projections], len(projections)
    # A scenario's changes may end before its baseline does.
    differing = [
        position
        for projection in comparison["projections"]
        for position, entry in enumerate(projection["years"])
        if any(any(entry["variables"][name]["difference"]) for name in {"gva", "gva_share"} & {*entry["variables"]})
    ]
    return render(
        "comparison.html",
        views=views,
        comparison=comparison,
        sectors=projections[0].dataset.sectors,
        letters=_LETTERS,
        styles=_STYLES,
        columns={
            unit: _columns(count, with_percent=unit in ("money", "own"))
            for unit in ("money", "own", "share", "percent")
        },
        shown=max(differing, default=len(comparison["years"]) - 1),
        sector_charts=_sector_charts(views),
    )


def backtest_report(job_id: str, source: str, labels: Mapping[str, str | None], result: Mapping[str, Any]) -> str:
    """`source` names the dataset or panel, and `labels` its sectors."""
    lines: dict[str, Line] = {}
    for label in result["ranking"]:
        scored = [entry for entry in result["methods"][label]["by_horizon"] if entry["score"] is not None]
        if scored:
            style = "observed" if label == "no-change" else f"series{len(lines) % 6}"
            lines[label] = Line(style, [entry["horizon"] for entry in scored], [entry["score"] for entry in scored])
    chart = line_chart(list(lines.values()), size=(520, 240), unit="") if lines else None
    return render("backtest.html", job_id=job_id, source=source, labels=labels, result=result, lines=lines, chart=chart)
