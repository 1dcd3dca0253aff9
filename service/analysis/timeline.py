"""The tables of several years, as the analyses that span years see them."""

from typing import Protocol

from service.economy.tables import Outline, Table
from service.errors import Notice


class Timeline(Protocol):
    """Observed years, then projected ones. A table is read only when asked for, which may add to `warnings`."""

    outline: Outline
    warnings: list[Notice]

    def is_projected(self, year: int) -> bool: ...
    def require_year(self, year: int, pointer: str) -> None: ...
    def table(self, year: int) -> Table: ...
