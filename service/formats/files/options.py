"""What the caller says about the files, where they do not say it themselves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from service.economy.tables import Prices


@dataclass(frozen=True)
class ImportOptions:
    """The fields of `api_schemas.imports.ImportOptions`, and the service's limits.

    A reader calls `require_size(sectors, years)` before it builds the matrices.
    """

    name: str | None = None
    format: str | None = None
    year: int | None = None
    geo: str | None = None
    unit: str | None = None
    flow: Literal["total", "domestic"] = "total"
    prices: Prices | None = None
    model: Literal["D", "B"] = "D"
    frequency: str | None = None
    satellite: str | None = None
    line: Sequence[str] = ()
    sheet: str | None = None
    range: str | None = None
    roles: Sequence[str] = ()
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    max_unpacked_bytes: int = 1 << 30
    require_size: Callable[[int, int], None] = lambda sectors, years: None
    require_series: Callable[[int], None] = lambda series: None
