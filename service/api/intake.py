"""Read a JSON body at a bounded cost: size it up as bytes first, and make Python objects only of what may fit."""

from dataclasses import dataclass
from functools import cache
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ValidationError
from pydantic_core import SchemaValidator, from_json
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request

from service.errors import InputError, TooLargeError, UnavailableError
from service.settings import Settings

# Up to this size nothing in a body can cost much.
_SMALL_BYTES = 2**17
_IN_MEMORY_BYTES = 2**23
# Room for what no limit counts, such as labels, and commas within them.
_SPARE_VALUES, _SPARE_BYTES = 100_000, 2**24
_BYTES_PER_VALUE = 128
_MOST_FAULTS = 10_000


def _over(what: str, limit: str) -> InputError:
    return InputError("limit_exceeded", f"The body holds {what}. Send less, or raise SECTORAL_{limit.upper()}.")


@dataclass
class _Tally:
    """Counts of punctuation, which bound the size of what a parser would build."""

    settings: Settings
    takes_panel: bool
    packed: bool
    size: int = 0
    values: int = 0
    brackets: int = 0
    quotes: int = 0

    def add(self, chunk: bytes) -> None:
        self.size += len(chunk)
        self.values += chunk.count(b",")
        self.brackets += chunk.count(b"[") + chunk.count(b"{")
        self.quotes += chunk.count(b'"')
        settings, values = self.settings, self.values - _SPARE_VALUES
        if self.takes_panel:
            most, limit = settings.max_series * settings.max_periods, "max_series or SECTORAL_MAX_PERIODS"
            longest, list_limit = max(settings.max_periods, settings.max_series), "max_periods"
        else:
            most, limit = settings.max_cells, "max_cells"
            longest, list_limit = max(settings.max_sectors, settings.max_years), "max_sectors"
        # The margins leave a near miss to the exact checks, which can name the field.
        if values > 1.25 * most:
            raise _over(f"far more values than the limit of {most:,} cells", limit)
        if values > 2 * longest * self.brackets:
            raise _over(f"a list far longer than the limit of {longest:,} values", list_limit)
        if self.brackets + self.quotes // 2 > settings.max_json_parts:
            raise _over(f"over the limit of {settings.max_json_parts:,} objects, lists and texts", "max_json_parts")
        if self.packed and self.size > _SPARE_BYTES + _BYTES_PER_VALUE * self.values:
            detail = (
                f"The body unpacks to over {_SPARE_BYTES:,} bytes of blank space or text, with hardly any values. "
                "Remove the padding: SECTORAL_MAX_UNPACKED_BYTES is a limit for data."
            )
            raise TooLargeError("limit_exceeded", detail)


def _parse(content: bytes) -> Any:
    # This parser bounds nesting, and lets NaN through to validation, which can name its cell.
    try:
        return from_json(content.removeprefix(b"\xef\xbb\xbf"))
    except ValueError as error:
        raise InputError("invalid_json", f"The body is not valid JSON in UTF-8: {error}.") from None


def _failing_fast(schema: Any) -> Any:
    if isinstance(schema, list | tuple):
        return type(schema)(_failing_fast(part) for part in schema)
    if not isinstance(schema, dict):
        return schema
    copy = {name: part if name in ("default", "metadata") else _failing_fast(part) for name, part in schema.items()}
    return copy | {"fail_fast": True} if schema.get("type") in ("list", "tuple", "set", "dict") else copy


@cache
def _impatient_validator(model: type[BaseModel]) -> SchemaValidator:
    """The model's validator, with every list and mapping stopping at its first faulty item."""
    return SchemaValidator(_failing_fast(model.__pydantic_core_schema__), _use_prebuilt=False)


def _validate(spool: IO[bytes], model: type[BaseModel]) -> Any:
    body = _parse(spool.read())
    try:
        return _impatient_validator(model).validate_python(body)
    except ValidationError as error:
        if error.error_count() > _MOST_FAULTS:
            detail = f"The body has {error.error_count():,} unknown or faulty fields. Compare it with /docs."
            raise InputError("invalid_request", detail) from None
        faults = [{**fault, "loc": ("body", *fault["loc"])} for fault in error.errors(include_url=False)]
        raise RequestValidationError(faults, body=body) from None


async def read_json(request: Request, model: type[BaseModel], settings: Settings) -> Any:
    """A small body as plain values, a large one already validated off the event loop, an empty one as None."""
    takes_panel = bool({"series", "columns"} & model.model_fields.keys())
    tally = _Tally(settings, takes_panel, request.scope["packed"])
    with SpooledTemporaryFile(_IN_MEMORY_BYTES) as spool:
        try:
            async for chunk in request.stream():
                tally.add(chunk)
                spool.write(chunk)
            spool.seek(0)
        except ClientDisconnect:
            raise InputError("incomplete_body", "The connection closed before the body ended.") from None
        except OSError:
            detail = "The service cannot write the body to its temporary folder. Try again later."
            raise UnavailableError("no_temporary_space", detail) from None
        if tally.size > _SMALL_BYTES:
            return await run_in_threadpool(_validate, spool, model)
        return _parse(spool.read()) if tally.size else None
