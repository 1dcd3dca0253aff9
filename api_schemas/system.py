"""Systems of equations: their options and estimates."""

from typing import Annotated, Literal

from pydantic import Field

from api_schemas.common import Name, Request, Response, Text, Vector

Estimator = Literal["ols", "wls", "sur", "2sls", "w2sls", "3sls"]


class SystemOptions(Request):
    equations: Annotated[list[Text], Field(max_length=300)] = Field(default_factory=list)
    """Such as `d(wny1) = c + wny1(-1) + t/(t+1)`. Each term gets a coefficient, `c` is the constant, and `t` counts
    from 1. Quote any unusual name. In a projection, a series with no equation gets `d(x) = c + x(-1)`."""
    estimator: Estimator = "ols"
    instruments: Annotated[list[Text], Field(max_length=100)] = Field(default_factory=list)
    """For `2sls`, `w2sls` and `3sls`: terms that serve every equation. The constant is always one; other exogenous
    terms must be listed."""


class SystemMethod(SystemOptions):
    """The caller's equations, estimated and solved together (Dobrescu 2013)."""

    name: Literal["system"]
    exogenous: dict[Name, Vector] = Field(default_factory=dict)
    """The future values of series that have no equation, from the first period ahead."""


class TermEstimate(Response):
    term: str
    coefficient: float | None
    standard_error: float | None
    t_statistic: float | None
    p_value: float | None
    """Two-sided. The degrees of freedom are the system's observations less its coefficients, as in the paper."""


class Determination(Response):
    r_squared: float | None
    """Of the left side, about its mean."""
    adjusted_r_squared: float | None
    observations: int


class EstimatorComparison(Response):
    estimator: Estimator
    equations: dict[str, Determination]
    """By explained series."""
    reason: str | None = None
    """Why this estimator could not be applied."""


class SystemSummary(Response):
    estimator: Estimator
    largest_root: float | None
    """The largest modulus among the roots of the system, linearised at the last period and before normalising."""
    stable: bool | None
    """Whether that root is below 1, so that shocks die out."""
    comparison: list[EstimatorComparison]
    """The fit under each of the six estimators, as in Table 2 of Dobrescu (2013)."""
