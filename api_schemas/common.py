"""Building blocks of every request and response."""

from typing import Annotated, Generic, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

Item = TypeVar("Item")


def _whole(value: object) -> object:
    # Languages with one number type write a year as 2016.0.
    return int(value) if isinstance(value, float) and value.is_integer() else value


# The bound keeps sums of products finite.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False, ge=-1e100, le=1e100)]
Integer = Annotated[int, Field(strict=True), BeforeValidator(_whole)]
Year = Annotated[int, Field(strict=True, ge=1, le=9999), BeforeValidator(_whole)]
Flag = Annotated[bool, Field(strict=True)]
Vector = Annotated[list[Number], Field(fail_fast=True)]
Matrix = Annotated[list[Vector], Field(fail_fast=True)]

_NO_CONTROL_CHARACTERS = r"^[^\x00-\x08\x0b\x0c\x0e-\x1f]*$"
Name = Annotated[str, Field(min_length=1, max_length=200, pattern=_NO_CONTROL_CHARACTERS)]
Text = Annotated[str, Field(max_length=2000, pattern=_NO_CONTROL_CHARACTERS)]


class Request(BaseModel):
    """A request body. An unknown field is an error, so that a misspelt option is never ignored."""

    model_config = ConfigDict(extra="forbid", use_attribute_docstrings=True)


class JobRequest(Request):
    name: Name | None = None
    """What lists and reports call the job. It changes no number."""


class Rename(Request):
    name: Name


class Response(BaseModel):
    """A response body. Fields that a later version adds are kept."""

    model_config = ConfigDict(extra="allow", use_attribute_docstrings=True)


class Notice(Response):
    """A warning about accepted input or an adjusted result."""

    code: str
    message: str
    year: int | None = None
    sector: str | None = None


class FieldError(Response):
    pointer: str
    """JSON Pointer into the request body, or `/query/<name>`, `/path/<name>` or `/header/<name>`."""
    message: str


class Problem(Response):
    """An error, as in RFC 9457."""

    type: str = "about:blank"
    title: str
    status: int
    code: str
    """Stable: programs may depend on it."""
    detail: str
    """Names the place and the way out."""
    errors: list[FieldError] = []


class Page(Response, Generic[Item]):
    """A part of a list, newest first."""

    items: list[Item]
    next_cursor: str | None
    """Pass it as `cursor` for the next page; `null` on the last."""
