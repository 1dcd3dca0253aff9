"""Reach the service, find what a command names, and turn failures into exit codes."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import NoReturn, TypeVar

import typer

from api_schemas.client import Client, JobError, ProblemError, UnreachableError
from api_schemas.datasets import Dataset
from api_schemas.jobs import JobSummary
from api_schemas.series import SeriesSummary
from service.commands.client.terminal import say
from service.errors import NotFoundError, SectoralError, listing

Found = TypeVar("Found")


class Exit(IntEnum):
    REFUSED = 1
    USAGE = 2
    UNREACHABLE = 3
    BAD_KEY = 4
    INTERRUPTED = 130


def fail(code: Exit, message: str) -> NoReturn:
    first, *others = message.split("\n")
    say(f"Error: {first}", *(f"  {line}" for line in others), err=True)
    raise typer.Exit(code)


@contextmanager
def connected() -> Iterator[Client]:
    try:
        client = Client()
    except ValueError as error:
        fail(Exit.USAGE, str(error))
    try:
        with client:
            yield client
    except JobError as error:
        fail(Exit.REFUSED, str(error))
    except ProblemError as error:
        if error.problem.status in (401, 403):
            fail(Exit.BAD_KEY, f"{error}\nThis command reads its key from SECTORAL_API_KEY.")
        fail(Exit.UNREACHABLE if error.problem.status in (429, 503) else Exit.REFUSED, str(error))
    except UnreachableError as error:
        fail(Exit.UNREACHABLE, str(error))
    except (SectoralError, OSError, UnicodeError) as error:
        fail(Exit.REFUSED, str(error))
    except KeyboardInterrupt as interrupt:
        say("Interrupted.", *getattr(interrupt, "__notes__", ()), err=True)
        raise typer.Exit(Exit.INTERRUPTED) from None


def by_id(get: Callable[[str], Found], text: str) -> Found | None:
    try:
        return get(text) if re.fullmatch(r"[\w-]{1,200}", text, re.ASCII) else None
    except ProblemError as error:
        if error.problem.status != 404:
            raise
        return None


def find_source(client: Client, text: str, *, series: bool = False) -> Dataset | SeriesSummary:
    """The dataset or panel with this id, or else the newest with this name."""
    if with_id := (by_id(client.get_series, text) if series else by_id(client.get_dataset, text)):
        return with_id
    noun, names = "panel" if series else "dataset", []
    for source in client.list_series() if series else client.list_datasets():
        if source.name == text:
            say(f"Using the newest {noun} named {text}: {source.id}, {extent(source)}.", err=True)
            return source
        names.append(source.name)
    stored = f"The names are: {listing(list(dict.fromkeys(names)))}." if names else "Run `sectoral import` first."
    raise NotFoundError("source_not_found", f"No {noun} has the id or name {text!r}. {stored}")


def find_projection(client: Client, text: str) -> JobSummary:
    """The job with this id, or else the newest projection or scenario with this name."""
    if with_id := by_id(client.get_job, text):
        return with_id
    for projection in client.list_projections():
        if projection.name == text:
            say(f"Using the newest projection named {text}: {projection.id}.", err=True)
            return projection
    raise NotFoundError("projection_not_found", f"No projection has the id or name {text!r}.")


def extent(source: Dataset | SeriesSummary) -> str:
    if isinstance(source, SeriesSummary):
        return f"{len(source.series)} series from {source.first_period} to {source.last_period}"
    return f"{len(source.sectors)} sectors, {len(source.years)} tables from {source.years[0]} to {source.years[-1]}"
