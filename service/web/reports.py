"""Reports: each is one HTML file that needs nothing else."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from service.economy.tables import TOTALS
from service.errors import InputError, listing
from service.jobs.projected import StoredProjection
from service.web.charts import Chart, Line, heat_map, line_chart
from service.web.projection_view import ProjectionView
from service.web.rendering import render

_CHARTED = ("gva_share", "output_share")
_WIDE = (340, 190)


def _sector_charts(views: Sequence[ProjectionView]) -> dict[str, list[Chart]]:
    longest, charts = max(views, key=lambda view: view.years[0]), {}
    for name in _CHARTED:
        paths = [view.projected_lines(name, style) for view, style in zip(views, ("first", "second"), strict=False)]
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


def comparison_report(first: StoredProjection, second: StoredProjection) -> str:
    views = [ProjectionView(first), ProjectionView(second)]
    if first.dataset.codes != second.dataset.codes:
        odd = sorted(set(first.dataset.codes) ^ set(second.dataset.codes))
        fault = f"only one has {listing(odd)}" if odd else "they are in another order"
        detail = f"The projections need the same sectors, but {fault}. Choose two that match, or a `scheme`."
        raise InputError("not_comparable", detail)
    if not (common := sorted(set(views[0].years[1:]) & set(views[1].years[1:]))):
        raise InputError("not_comparable", "The projections have no year in common. Choose two that overlap.")
    return render(
        "comparison.html",
        views=views,
        sectors=first.dataset.sectors,
        year=common[-1],
        values={name: [view.path(name)[view.years.index(common[-1])] for view in views] for name in (*_CHARTED, "gva")},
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
