"""The `ras` job: balance a matrix to given row and column sums."""

from typing import Literal

from pydantic import Field

from api_schemas.common import Flag, Integer, JobRequest, Matrix, Name, Notice, Number, Request, Response, Vector, Year
from api_schemas.figures import BySector

Balanceable = Literal["coefficients", "flows"]


class FixedCell(Request):
    """A cell whose balanced value is known."""

    row: Integer | Name
    """A number is a position, counted from 0. Text is a sector code of the dataset."""
    column: Integer | Name
    """As `row`."""
    value: Number
    """In the unit of the margins."""


class RasRequest(JobRequest):
    """Give `matrix`, or `dataset_id` and `year`."""

    matrix: Matrix | None = None
    """The starting matrix, by rows. It may be rectangular, and may hold zeros and negative cells."""
    dataset_id: Name | None = None
    year: Year | None = None
    of: Balanceable | None = None
    """Which of the year's matrices to start from. By default, the one whose total is nearer to that of the margins."""
    row_sums: Vector
    column_sums: Vector
    fixed: list[FixedCell] = Field([], fail_fast=True)
    """Cells that take the given values; the others are balanced to what remains."""
    tolerance: float = Field(1e-10, strict=True, ge=1e-14, le=0.1)
    """The largest acceptable `residual`."""
    max_iterations: Integer = Field(10_000, ge=1, le=1_000_000)
    rescale: Flag = False
    """Scale the column sums to the total of the row sums, where unequal totals would be refused."""


class RasResult(Response):
    matrix: BySector[BySector[float]]
    """The balanced matrix, in the unit of the margins."""
    iterations: int
    """Sweeps over rows and columns, plus any Newton steps."""
    residual: float
    """The largest margin error over the largest absolute margin."""
    method: Literal["ras", "gras"]
    """`gras` when a cell that is not fixed is negative."""
    of: Balanceable | None
    """Which of the dataset's matrices was balanced; `null` for a posted `matrix`."""
    sectors: list[str] | None
    """The codes of the rows and columns; `null` for a posted `matrix`."""
    warnings: list[Notice]
