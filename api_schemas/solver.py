"""The `solver` job: each sector's output, value added and final output for one year."""

from pydantic import Field

from api_schemas.common import JobRequest, Matrix, Name, Notice, Response, Vector, Year
from api_schemas.figures import BySector, Money, Ratio, Share


class SolverRequest(JobRequest):
    """Give `coefficients`, or `dataset_id` and `year`."""

    coefficients: Matrix | None = None
    """A, by rows: `coefficients[i][j]` is what sector j buys from sector i per unit of its own output."""
    dataset_id: Name | None = None
    year: Year | None = None
    final_output_share: Vector
    """Each sector's part of final output. The shares are divided by their sum, and some may be negative."""
    gva: float = Field(strict=True, gt=0, le=1e100)
    """The economy's gross value added, which sets the level of the solution."""


class SolverResult(Response):
    sectors: list[str] | None
    """The order of every vector; `null` for posted `coefficients`."""
    output: Money[BySector[float]]
    gva: Money[BySector[float]]
    """Adds up to the requested `gva`."""
    final_output: Money[BySector[float]]
    """Output less intermediate use, Q - AQ."""
    output_share: Share[BySector[float | None]]
    """A share is `null` when its total is 0."""
    gva_share: Share[BySector[float | None]]
    final_output_share: Share[BySector[float | None]]
    gva_to_output: Ratio[BySector[float | None]]
    """`gva_share` over `output_share`; `null` for a sector with no output."""
    warnings: list[Notice]
