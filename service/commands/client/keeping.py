"""`sectoral extend`, `sectoral rerun` and `sectoral rename`."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from service.commands.client.connection import by_id, connected, find_projection, find_source
from service.commands.client.importing import show_import
from service.commands.client.projecting import say_stored, show_projection
from service.commands.client.terminal import progress_bar, say, show_json
from service.errors import InputError, NotFoundError


def extend(dataset: str, paths: Sequence[Path], options: Mapping[str, Any], *, as_json: bool) -> None:
    with connected() as client:
        source = find_source(client, dataset)
        with progress_bar("Extending"):
            extended = client.extend(source.id, paths, **options)
    show_json(extended) if as_json else show_import(extended)


def rerun(projection: str, on: str, *, name: str | None, report: Path | None, as_json: bool) -> None:
    with connected() as client:
        job = find_projection(client, projection)
        dataset_id = None if job.kind == "scenario" else find_source(client, on).id
        baseline_id = None if dataset_id else find_projection(client, on).id
        with progress_bar("Projecting") as update:
            result = client.rerun(job.id, dataset_id, baseline_id=baseline_id, name=name, on_progress=update)
        show_json(result) if as_json else show_projection(result)
        say_stored(client, result.id, report)


def rename(text: str, name: str, of: str | None) -> None:
    with connected() as client:
        job = dataset = None
        with suppress(NotFoundError):
            job = None if of == "dataset" else by_id(client.get_job, text) or find_projection(client, text)
        with suppress(NotFoundError):
            dataset = None if of == "job" else find_source(client, text)
        if job and dataset:
            raise InputError("ambiguous_name", f"{text!r} is a job and a dataset. Add --of job or --of dataset.")
        if job:
            client.rename_job(job.id, name)
        elif dataset:
            client.rename_dataset(dataset.id, name)
        else:
            raise NotFoundError("source_not_found", f"No {of or 'job or dataset'} has the id or name {text!r}.")
    say(f"Renamed to {name}.", err=True)
