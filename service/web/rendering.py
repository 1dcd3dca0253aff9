"""Fill the reports' templates. Everything is escaped, so users' text stays text."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import orjson
from jinja2 import Environment, PackageLoader, StrictUndefined

from api_schemas.figures import shape_of
from api_schemas.projections import ProjectedYear
from service import __version__

# A report runs no script and loads nothing.
POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def figure(value: float | None, decimals: int = 2, scale: float = 1, signed: bool = False) -> str:
    if value is None or value != value:
        return "–"
    rounded = round(value * scale, decimals) + 0.0
    return f"{rounded:{'+' if signed and rounded else ''},.{decimals}f}".replace("-", "−")


def by_kind(warnings: Iterable[Mapping[str, Any]]) -> dict[str, list[str]]:
    """The distinct messages of each warning code."""
    messages: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for warning in warnings:
        messages[warning["code"]][warning["message"]] = None
    return {code: list(distinct) for code, distinct in messages.items()}


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("service.web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(figure=figure, by_kind=by_kind, json=lambda value: orjson.dumps(value).decode())
    templates.globals.update(version=__version__, policy=POLICY, zip=zip, declared=shape_of(ProjectedYear).part)
    return templates


def render(template: str, **values: Any) -> str:
    return _templates().get_template(template).render(values)
