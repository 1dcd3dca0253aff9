"""`sectoral import`: send files to the service, and show its report."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from api_schemas.imports import ImportedDataset, ImportedSeries
from service.commands.client.connection import connected, extent
from service.commands.client.terminal import progress_bar, say, show_json, warn
from service.errors import listing


def import_files(paths: Sequence[Path], options: Mapping[str, Any], *, series: bool, as_json: bool) -> None:
    with connected() as client, progress_bar("Importing"):
        imported = client.import_series(paths, **options) if series else client.import_dataset(paths, **options)
    show_json(imported) if as_json else show_import(imported)


def show_import(imported: ImportedDataset | ImportedSeries) -> None:
    report = imported.report
    say(f"{imported.name}: {extent(imported)} ({report.format})")
    say(*(f"Read: {finding.message}" for finding in report.recognised))
    say(*(f"Left out of {listing(finding.places, 1)}: {finding.message}" for finding in report.left_out))
    if report.checks:
        balanced = sum(check.balanced for check in report.checks)
        say(f"{balanced} of {len(report.checks)} checks against the files' totals hold.")
    warn(imported.warnings)
    say(f"Stored as {imported.id}" if imported.id else "Dry run: nothing was stored.")
