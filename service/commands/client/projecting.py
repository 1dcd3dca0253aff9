"""`sectoral project` and `sectoral backtest`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from api_schemas.client import Backtest, Client, Projection
from api_schemas.datasets import Dataset
from service.commands.client.assumptions import gather, strict_json
from service.commands.client.connection import connected, find_source
from service.commands.client.exporting import save
from service.commands.client.terminal import figure, progress_bar, say, show_json, show_table, warn

_MEASURES = {"gva_share": "shares of value added", "output_share": "shares of output", "value": "the series"}


def _method(text: str) -> Any:
    return strict_json(text, "--method") if text.lstrip().startswith("{") else text


def project(
    dataset: str,
    *,
    method: str,
    macro: Sequence[Path],
    known: Sequence[Path],
    reading: dict[str, Any],
    name: str | None,
    report: Path | None,
    as_json: bool,
) -> None:
    with connected() as client:
        source = find_source(client, dataset)
        assert isinstance(source, Dataset)
        assumptions = gather(client, source, {"macro": macro, "known": known}, reading)
        with progress_bar("Projecting") as update:
            projection = client.project(source.id, method=_method(method), name=name, on_progress=update, **assumptions)
        show_json(projection) if as_json else show_projection(projection)
        say_stored(client, projection.id, report)


def backtest(
    dataset: str,
    horizon: int,
    *,
    methods: Sequence[str],
    series: bool,
    report: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    with connected() as client:
        source = find_source(client, dataset, series=series)
        options["series" if series else "dataset_id"] = source.id
        with progress_bar("Backtesting") as update:
            result = client.backtest(
                horizon=horizon, methods=[_method(text) for text in methods] or None, on_progress=update, **options
            )
        show_json(result) if as_json else _show_backtest(source.name, result)
        say_stored(client, result.id, report)


def say_stored(client: Client, job_id: str, path: Path | None) -> None:
    say(f"Stored as {job_id}", err=True)
    if path:
        save(client.report(job_id), path)


def show_projection(projection: Projection) -> None:
    years, origin = projection.years, projection.provenance

    def show(title: str, vectors: Sequence[Sequence[float] | None], style: str, scale: float) -> None:
        rows = [
            [sector.code, sector.label or "", *(figure(v[position] if v else None, style, scale) for v in vectors)]
            for position, sector in enumerate(projection.sectors)
        ]
        show_table(f"{origin.dataset_name}: {title}", ["Code", "Sector", *(str(y.year) for y in years)], rows, labels=2)

    show("projected share of value added, %", [year.gva_share for year in years], ".2f", 100)
    if largest := max(abs(level) for year in years for level in year.gva or [0]):
        say("")
        title = "projected value added" + (f", {origin.unit}" if origin.unit else "")
        show(title, [year.gva for year in years], ",.0f" if largest >= 10_000 else ",.2f", 1)
    warn(projection.warnings)


def _show_backtest(name: str, result: Backtest) -> None:
    rows = [
        [
            label,
            figure(overall.error, ".4g"),
            figure(overall.no_change_error, ".4g"),
            figure(overall.score, ".3f"),
            figure(overall.diebold_mariano.p_value, ".3f"),
            figure(overall.coverage, ".0%"),
        ]
        for label in result.ranking
        if (overall := result.methods[label].overall)
    ]
    title = f"{name}: errors in {_MEASURES[result.measure]}, from {len(result.compared_origins)} origins"
    show_table(
        title, ["Method", "Error", "No change", "Score", "p-value", f"In {result.interval_level:.0%} interval"], rows
    )
    say("A score below 1 beats no change.")
    for label, method in result.methods.items():
        if failures := method.failures:
            say(f"Warning: {label} failed at {len(failures)} of the origins. {failures[0].detail}", err=True)
    warn(result.warnings)
