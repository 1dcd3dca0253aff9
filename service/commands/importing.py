"""`sectoral import`: send files to a running service, and show its report."""

import os
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import httpx

from service.errors import InputError, UnavailableError, listing


def import_files(paths: Sequence[Path], fields: Mapping[str, Any], *, series: bool) -> dict[str, Any]:
    url = os.environ.get("SECTORAL_URL", "http://127.0.0.1:8000").rstrip("/")
    headers = {"Authorization": f"Bearer {key}"} if (key := os.environ.get("SECTORAL_API_KEY")) else {}
    given = {name: value for name, value in fields.items() if value is not None}
    with ExitStack() as stack:
        files = [("files", (path.name, stack.enter_context(path.open("rb")))) for path in paths]
        route = f"{url}/v1/{'series' if series else 'datasets'}/import"
        try:
            response = httpx.post(route, files=files, data=given, headers=headers, timeout=None)
        except httpx.TransportError as error:
            detail = f"No service answers at {url} ({error}). Start `sectoral serve`, or set SECTORAL_URL."
            raise UnavailableError("service_unreachable", detail) from None
    answer: dict[str, Any] = response.json()
    if response.is_error:
        raise InputError(answer["code"], answer["detail"])
    return answer


def report_lines(imported: Mapping[str, Any]) -> list[str]:
    report = imported["report"]
    if "years" in imported:
        years = imported["years"]
        extent = f"{len(imported['sectors'])} sectors, {len(years)} tables from {years[0]} to {years[-1]}"
    else:
        extent = f"{len(imported['series'])} series from {imported['first_period']} to {imported['last_period']}"
    balanced = sum(check["balanced"] for check in report["checks"])
    return [
        f"{imported['name']}: {extent} ({report['format']})",
        *(f"Read: {finding['message']}" for finding in report["recognised"]),
        *(f"Left out of {listing(finding['places'], 1)}: {finding['message']}" for finding in report["left_out"]),
        *(
            [f"{balanced} of {len(report['checks'])} checks against the files' totals hold."]
            if report["checks"]
            else []
        ),
        *(f"Warning: {warning['message']}" for warning in imported["warnings"]),
        f"Stored as {imported['id']}" if imported["id"] else "Dry run: nothing was stored.",
    ]
