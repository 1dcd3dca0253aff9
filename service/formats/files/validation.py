"""Put a request's validation errors in the caller's terms: pointers, years and sector codes."""

from collections.abc import Mapping, Sequence
from typing import Any

from service.errors import json_pointer

_MOST_ERRORS = 50
_MESSAGES = {
    "extra_forbidden": "Unknown field. Check its spelling against /docs, or remove it",
    "missing": "This field is required",
    "finite_number": "NaN and infinity are not accepted. Give a finite number",
    "float_type": "This should be a number, without quotes",
    "string_type": "This should be text, in quotes",
    "string_pattern_mismatch": "This text holds characters that are not allowed here",
}


def _path(location: Sequence[int | str], body: Any, kind: str) -> list[int | str]:
    """The part of a location that exists in the body; the rest names the members of unions."""
    path: list[int | str] = []
    for position, step in enumerate(location):
        if (isinstance(body, Mapping) and step in body) or (isinstance(body, list) and isinstance(step, int)):
            body = body[step]  # type: ignore[index]
            path.append(step)
        elif kind == "missing" and position == len(location) - 1:
            path.append(step)
    return path


def _place(path: Sequence[int | str], body: Any) -> str:
    """The year and sectors that a path points at, as far as a body that is known to be faulty tells."""
    parts = []
    try:
        entry = body[path[0]][path[1]]
        parts.append(f"year {entry['year']:d}")
        positions = [step for step in path[2:] if isinstance(step, int)]
        roles = ("row", "column") if len(positions) == 2 else ("sector",)
        parts += [f"{role} {body['sectors'][step]['code']!r:.40}" for role, step in zip(roles, positions, strict=False)]
    except (LookupError, TypeError, ValueError):
        pass
    return f" ({', '.join(parts)})" if parts else ""


def _message(error: Mapping[str, Any]) -> str:
    if error["type"] in ("less_than_equal", "greater_than_equal") and abs(next(iter(error["ctx"].values()))) >= 1e100:
        return "Give a finite number between -1e100 and 1e100"
    return _MESSAGES.get(error["type"], str(error["msg"]).removeprefix("Value error, ").rstrip("."))[:500]


def field_errors(errors: Sequence[Mapping[str, Any]], body: Any) -> list[dict[str, str]]:
    described: dict[str, str] = {}
    for error in errors[:_MOST_ERRORS]:
        source, *location = error["loc"]
        path = _path(location, body, error["type"]) if source == "body" else [source, *location[:1]]
        pointer = json_pointer(*(str(step)[:200] for step in path))
        described.setdefault(pointer, f"{_message(error)}{_place(path, body)}.")
    return [{"pointer": pointer, "message": message} for pointer, message in described.items()]
