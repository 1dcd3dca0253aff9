"""A dataset's own JSON: the body of `POST /v1/datasets`, sent as a file."""

import re
from collections.abc import Iterator, Sequence

import orjson
from pydantic import ValidationError

from api_schemas.datasets import DatasetRequest
from service.errors import InputError
from service.formats.files import jsonstat, posted
from service.formats.files.options import ImportOptions
from service.formats.files.report import Report
from service.formats.files.sources import Source
from service.formats.files.validation import field_errors
from service.formats.tables.reader import Reader, Reading

_SIGNS = re.compile(r'"(sectors|tables)"\s*:\s*\[')


def _recognises(source: Source) -> bool:
    return source.head.lstrip().startswith("{") and bool(_SIGNS.search(source.head)) and not jsonstat.recognises(source)


def _request(source: Source) -> DatasetRequest:
    if source.is_workbook:
        raise InputError("unrecognised_file", f"{source.name} is a workbook, not JSON. Leave `format` out.", "/files")
    try:
        with source.text() as text:
            body = orjson.loads(text.read())
        return DatasetRequest.model_validate(body)
    except orjson.JSONDecodeError as error:
        detail = f"{source.name}, line {error.lineno}, column {error.colno}, is not valid JSON ({error.msg})."
        raise InputError("corrupt_file", f"{detail} Correct it, or save it again.", "/files") from None
    except ValidationError as error:
        fault = error.errors(include_input=False)[0]
        (first,) = field_errors([{**fault, "loc": ("body", *fault["loc"])}], body)
        raise InputError("invalid_request", f"{source.name}{first['pointer']}: {first['message']}", "/files") from None


def _read(sources: Sequence[Source], options: ImportOptions, report: Report) -> Iterator[Reading]:
    for source in sources:
        request = _request(source)
        options.require_size(len(request.sectors), len(request.tables))
        if options.flow == "domestic" and request.flow == "total" and "flow" in request.model_fields_set:
            detail = f"{source.name} says that its flows are total. Leave `flow` out."
            raise InputError("option_not_applicable", detail, "/flow")
        try:
            dataset = posted.dataset(request)
        except InputError as error:
            raise InputError(error.code, f"{source.name}: {error.detail}", "/files") from None
        report.recognise(source.name, f"A dataset's own JSON, with {len(dataset.sectors)} sectors.")
        name = dataset.name if len(sources) == 1 else None
        prices = dataset.prices if "prices" in request.model_fields_set else None
        flow = "domestic" if options.flow == "domestic" else dataset.flow
        for table in dataset.tables:
            yield Reading(f"{source.name}, year {table.year}", dataset.sectors, table, name, dataset.unit, prices, flow)


READER = Reader("json", None, _recognises, _read, frozenset({"flow"}))
