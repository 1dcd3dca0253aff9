"""The interface of a reader of input-output tables."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from service.arrays import array_record
from service.economy.tables import Flow, Prices, Sector, Table
from service.formats.files.options import ImportOptions
from service.formats.files.report import Report
from service.formats.files.sources import Source


@array_record
class Reading:
    """One year as a reader found it. `economy`, `unit`, `prices` and `flow` are None where the file does not say."""

    place: str
    sectors: tuple[Sector, ...]
    table: Table
    economy: str | None = None
    unit: str | None = None
    prices: Prices | None = None
    flow: Flow | None = None


@dataclass(frozen=True)
class Reader:
    """`recognises` judges a file by its content. `read` gets all the files at once, since a year may span several.

    `read` honours the options that it lists in `options`; `geo`, `flow` or `model` is otherwise refused. Where `year`
    is given it may skip the other years, and must use it for a table that names none. `recognises_together` is for
    files that only show what they are beside each other.
    """

    name: str
    publisher: str | None
    recognises: Callable[[Source], bool]
    read: Callable[[Sequence[Source], ImportOptions, Report], Iterable[Reading]]
    options: frozenset[str] = frozenset()
    recognises_together: Callable[[Sequence[Source], ImportOptions], bool] | None = None
