"""What the client commands show. Results go to standard output, and all else to standard error."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import typer
from pydantic import BaseModel
from rich import box
from rich.console import Console
from rich.progress import BarColumn, FileSizeColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from api_schemas.common import Notice
from api_schemas.jobs import JobSummary

# Control codes, overrides of the text's direction, and halves of characters.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def say(*lines: str, err: bool = False) -> None:
    for line in lines:
        typer.echo(_UNSAFE.sub(" ", line), err=err)


def warn(notices: Iterable[Notice]) -> None:
    say(*(f"Warning: {notice.message}" for notice in notices), err=True)


def show_json(answer: BaseModel) -> None:
    typer.echo(json.dumps(answer.model_dump(mode="json")))


def show_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1) -> None:
    """The first `labels` columns hold text, and the others figures."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for position, name in enumerate(header):
        table.add_column(Text(name), justify="left" if position < labels else "right", max_width=44, overflow="fold")
    for row in rows:
        table.add_row(*(Text(_UNSAFE.sub(" ", cell)) for cell in row))
    say(title)
    # As wide as the table needs, so that no figure is cut short.
    Console(width=10_000).print(table)


def figure(value: float | None, style: str, scale: float = 1) -> str:
    return "-" if value is None else format(value * scale, style)


@contextmanager
def progress_bar(task: str) -> Iterator[Callable[[JobSummary], None]]:
    """A bar on a terminal, and the function that moves it. It also says, once, why a job is waiting."""
    console, said = Console(stderr=True), set()
    columns = TextColumn(task), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        bar = progress.add_task(task, total=None)

        def update(job: JobSummary) -> None:
            progress.update(bar, total=1, completed=job.progress)
            for notice in getattr(job, "warnings", ()):
                if notice.code not in said:
                    said.add(notice.code)
                    warn([notice])

        yield update


@contextmanager
def download_bar(name: str) -> Iterator[Callable[[int], None]]:
    """A bar on a terminal, and the function that tells it how many bytes have come."""
    console, columns = Console(stderr=True), (TextColumn(name), BarColumn(), FileSizeColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        bar = progress.add_task(name, total=None)
        yield lambda size: progress.update(bar, completed=size)
