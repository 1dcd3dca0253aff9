"""`sectoral scenario` and `sectoral compare`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

from api_schemas.comparisons import Comparison
from service.commands.client.assumptions import strict_json
from service.commands.client.connection import connected, find_projection
from service.commands.client.exporting import save
from service.commands.client.terminal import figure, progress_bar, say, show_json, show_table, warn
from service.errors import InputError


def _changes(texts: Sequence[str]) -> list[Any]:
    """Each text is JSON or the path of a JSON file, and holds one change or a list."""
    changes = []
    for text in texts:
        is_json = text.lstrip().startswith(("{", "["))
        if not is_json and not Path(text).exists():
            raise InputError("invalid_json", f"--change takes JSON or a JSON file, and there is no file {text!r}.")
        found = strict_json(text, "--change") if is_json else strict_json(Path(text).read_text("utf-8-sig"), text)
        changes += found if isinstance(found, list) else [found]
    return changes


def scenario(baseline: str, changes: Sequence[str], *, report: Path | None, as_json: bool, **options: Any) -> None:
    with connected() as client:
        baseline = find_projection(client, baseline).id
        with progress_bar("Changing") as update:
            result = client.scenario(baseline, _changes(changes), on_progress=update, **options)
        if as_json:
            show_json(result)
        else:
            _show(client.compare([baseline, result.id]))
            warn(result.warnings)
        say(f"Stored as {result.id}", err=True)
        if report:
            save(client.export_comparison([baseline, result.id], "html"), report)


def compare(
    ids: Sequence[str], scheme: str | None, file: tuple[Path, Literal["csv", "xlsx", "html"]] | None, *, as_json: bool
) -> None:
    with connected() as client:
        ids = [find_projection(client, text).id for text in ids]
        comparison = client.compare(ids, scheme=scheme)
        show_json(comparison) if as_json else _show(comparison)
        if file:
            save(client.export_comparison(ids, file[1], scheme=scheme), file[0])


def _show(comparison: Comparison) -> None:
    names = [each.name or each.id for each in comparison.projections]
    if differing := comparison.assumptions:
        rows = [[each.name, *("-" if value is None else str(value) for value in each.values)] for each in differing]
        show_table("The assumptions that differ", ["Assumption", *names], rows, labels=1 + len(names))
    for name, projection in zip(names[1:], comparison.projections[1:], strict=True):
        rows = []
        for variable in comparison.variables:
            totals = [own.total if (own := year.variables.get(variable.name)) else None for year in projection.years]
            units = {"percent": [("difference", "points")], "share": []}.get(
                variable.measured_in, [("difference", "amount"), ("percent", "%")]
            )
            rows += [
                [variable.label, unit, *(figure(getattr(total, part, None), "+,.2f") for total in totals)]
                for part, unit in units
            ]
        say("")
        if rows:
            title = f"{name} less {names[0]}" + (f", with money in {comparison.unit}" if comparison.unit else "")
            show_table(title, ["The whole economy", "", *map(str, comparison.years)], rows, labels=2)
        else:
            say(f"{name} can be compared in shares only. Ask for --output or --json to see them.")
    warn(comparison.warnings)
