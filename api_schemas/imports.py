"""Importing files."""

from typing import Annotated, Literal

from pydantic import Field

from api_schemas.common import Name, Request, Response
from api_schemas.datasets import Dataset, Prices
from api_schemas.series import SeriesSummary


class FileOptions(Request):
    """Form fields beside `files`. None is needed unless the files leave something open."""

    name: Name | None = None
    sheet: Name | None = None
    """Read only this sheet of a workbook."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where the numbers do not show it, as in `1,234`."""
    encoding: Name | None = None
    """Such as `cp1250`, for text that is not Unicode."""
    dry_run: bool = False
    """Read, check and report, but store nothing. The answer is 200, with a null `id`."""


class ImportOptions(FileOptions):
    format: Literal["oecd", "wiod", "eurostat", "supply-use", "long", "matrix"] | None = None
    """By default it is told from the content."""
    year: Annotated[int, Field(ge=1, le=9999)] | None = None
    """Keep only this year; or the year of a table that names none."""
    geo: Name | None = None
    """The country, in a Eurostat file that holds several."""
    unit: Name | None = None
    """The unit to read, in a Eurostat file that holds several. Otherwise a label: nothing is converted."""
    flow: Literal["total", "domestic"] = "total"
    """Total flows include imported inputs, as projections expect."""
    prices: Prices | None = None
    """For files that do not say. The default is `current`."""
    model: Literal["D", "B"] = "D"
    """For supply and use tables: Eurostat's model D gives industries by industries, B products by products."""
    aggregate: Literal["nace-14", "nace-10", "nace-6", "nace-3"] | None = None
    """Also aggregate by this scheme, and answer with the aggregate. Its `parent_id` is the detailed dataset."""


class Finding(Response):
    message: str
    places: list[str]
    """The files or sheets of which it holds."""


class BalanceCheck(Response):
    """A sum of what was read, against the figure that the file states for it."""

    year: int
    identity: str
    balanced: bool
    """Within 0.1% and the rounding of the file's cells."""
    sector: str | None
    """Where the two differ most; `computed` and `stated` are that sector's."""
    computed: float | None
    stated: float | None


class ImportReport(Response):
    format: str
    files: list[str]
    recognised: list[Finding]
    left_out: list[Finding]
    checks: list[BalanceCheck]


class ImportedDataset(Dataset):
    id: str | None  # type: ignore[assignment]
    """`null` after a dry run."""
    report: ImportReport


class ImportedSeries(SeriesSummary):
    id: str | None  # type: ignore[assignment]
    """`null` after a dry run."""
    report: ImportReport
