"""What the service tells a caller when something is wrong, or worth a warning."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from http import HTTPStatus


def problem(status: int, code: str, detail: str, errors: Sequence[dict[str, str]] = ()) -> dict[str, object]:
    title = HTTPStatus(status).phrase
    return {"type": "about:blank", "title": title, "status": status, "code": code, "detail": detail, "errors": errors}


class SectoralError(Exception):
    """A refusal with a stable `code`, and a `detail` that names the place and the way out.

    `pointer` is the JSON Pointer of the request field at fault, where there is one.
    """

    status = 500

    def __init__(self, code: str, detail: str, pointer: str | None = None) -> None:
        super().__init__(detail)
        self.code = code
        self.detail = detail
        self.pointer = pointer

    def problem(self) -> dict[str, object]:
        """The RFC 9457 object."""
        errors = [] if self.pointer is None else [{"pointer": self.pointer, "message": self.detail}]
        return problem(self.status, self.code, self.detail, errors)


class InputError(SectoralError):
    """The input is invalid, or asks for something impossible."""

    status = 422


class NotFoundError(SectoralError):
    status = 404


class ConflictError(SectoralError):
    status = 409


class TooLargeError(SectoralError):
    status = 413


class UnsupportedError(SectoralError):
    status = 415


class BusyError(SectoralError):
    status = 429


class UnavailableError(SectoralError):
    status = 503


@dataclass(frozen=True)
class Notice:
    """A warning: the input was accepted, or a result adjusted, and the caller should know."""

    code: str
    message: str
    year: int | None = None
    sector: str | None = None


def listing(items: Sequence[object], most: int = 8) -> str:
    """Join names for a message, cutting a long list short."""
    shown = ", ".join(str(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def json_pointer(*keys: str | int) -> str:
    """The JSON Pointer (RFC 6901) that follows `keys`, which may be a user's own text."""
    return "".join("/" + str(key).replace("~", "~0").replace("/", "~1") for key in keys)


@contextmanager
def options_at(pointer: str) -> Iterator[None]:
    """Lead the pointer of a method's error to where its options stand in the request."""
    try:
        yield
    except InputError as error:
        if error.pointer:
            error.pointer = pointer + error.pointer
        raise
