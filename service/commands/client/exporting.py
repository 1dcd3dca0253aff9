"""`sectoral export`: save a result, dataset or panel as a file."""

import sys
from contextlib import suppress
from pathlib import Path
from typing import Literal

from api_schemas.client import Client
from service.commands.client.connection import Exit, by_id, connected, fail, find_projection, find_source
from service.commands.client.terminal import say
from service.errors import NotFoundError

Kind = Literal["job", "projection", "dataset", "series"]


def save(content: bytes, path: Path) -> None:
    path.write_bytes(content)
    say(f"Wrote {path}", err=True)


def _find(client: Client, text: str, of: Kind | None) -> tuple[Kind, str]:
    if of in (None, "job", "projection") and by_id(client.get_job, text) is not None:
        return of or "job", text
    if of in ("dataset", "series"):
        return of, find_source(client, text, series=of == "series").id
    if of is None:
        for series in (False, True):
            try:
                return "series" if series else "dataset", find_source(client, text, series=series).id
            except NotFoundError:
                continue
    if of in (None, "job", "projection"):
        with suppress(NotFoundError):
            return of or "job", find_projection(client, text).id
    raise NotFoundError("not_found", f"There is no {of or 'projection, job, dataset or panel'} {text!r}.")


def export(
    text: str, format: Literal["csv", "xlsx", "html"], output: Path | None, of: Kind | None, scheme: str | None
) -> None:
    with connected() as client:
        kind, id = _find(client, text, of)
        if format == "html" and kind in ("dataset", "series"):
            fail(Exit.USAGE, "Only projections and backtests have an HTML report. Choose csv or xlsx.")
        if scheme and kind in ("dataset", "series"):
            fail(
                Exit.USAGE, "Only a projection takes --scheme. To merge a dataset's sectors, use `import --aggregate`."
            )
        if format == "html":
            content = client.report(id, scheme=scheme)
        else:
            content = client.export(id, format, of=kind, scheme=scheme)
        if output:
            save(content, output)
            return
    sys.stdout.buffer.write(content)
