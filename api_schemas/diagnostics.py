"""Statistical tests of series, and of a system's residuals."""

from typing import Annotated, Literal

from pydantic import Field

from api_schemas.common import Integer, Item, Name, Notice, Number, Request, Response
from api_schemas.figures import ByName, Meaning, Numbered
from api_schemas.forecast import PanelRequest
from api_schemas.system import SystemOptions

TestName = Literal["correlations", "vif", "breusch_pagan_godfrey", "adf", "phillips_perron", "bds"]
_ByDimension = Annotated[list[Item], Meaning(axis="dimensions")]
Fraction = Annotated[Number, Field(gt=0, lt=1)]


class BdsOptions(Request):
    max_dimension: Annotated[Integer, Field(ge=2, le=10)] = 6
    fraction_of_pairs: Fraction = 0.7
    """The first distance: the one that holds this fraction of all pairs of values."""
    standard_deviations: Annotated[Number, Field(gt=0, le=10)] = 0.7
    """The second distance, in standard deviations."""
    fraction_of_range: Fraction = 0.7
    """The third distance, as a fraction of the largest value less the smallest."""
    replications: Annotated[Integer, Field(ge=0, le=100_000)] | None = None
    """Of the bootstrap; 0 skips it. By default 1,000 for samples of up to 200 observations, and 0 for longer ones."""
    seed: Annotated[Integer, Field(ge=0, le=2**32 - 1)] = 0


class DiagnosticsRequest(PanelRequest):
    columns: Annotated[list[Name], Field(max_length=1000)] | None = None
    """The series to test; by default all, up to 1,000. With `[]`, only the system is tested."""
    system: SystemOptions | None = None
    """Equations to estimate, whose terms and residuals are then tested."""
    tests: Annotated[list[TestName], Field(min_length=1, max_length=6)] | None = None
    """By default all. `vif` and `breusch_pagan_godfrey` need `system`."""
    max_lags: Annotated[Integer, Field(ge=0, le=100)] | None = None
    """The most lags that BIC may choose for ADF. By default min(T / 3, 12)·(T / 100)^¼ for T observations."""
    bandwidth: Annotated[Integer, Field(ge=0, le=1000)] | None = None
    """Of Phillips-Perron's Bartlett kernel. By default Newey and West's (1994) automatic choice."""
    bds: BdsOptions = BdsOptions()


class Noted(Response):
    note: str | None = None
    """Why the test, or a part of it, does not apply. Its figures are then absent or `null`."""


class UnitRootTest(Noted):
    """A statistic below the critical value rejects a unit root."""

    differences: int
    """0 for levels, 1 and 2 for first and second differences."""
    exogenous: Literal["none", "constant", "trend"]
    """`trend` is a constant and a linear trend."""
    statistic: float | None = None
    p_value: float | None = None
    """MacKinnon's (1994) asymptotic value. It is too small in short samples: prefer `critical_values` there."""
    critical_values: dict[str, float] | None = None
    """At `1%`, `5%` and `10%`, for this many observations (MacKinnon 2010)."""
    lags: int | None = None
    """ADF's lagged differences, or Phillips-Perron's bandwidth."""
    observations: int | None = None


class BdsTest(Noted):
    """A small p-value rejects independence. Each list has one entry per dimension."""

    distance: Literal["fraction_of_pairs", "standard_deviations", "fraction_of_range"]
    dimensions: Numbered[int] | None = None
    statistic: _ByDimension[float] | None = None
    z: _ByDimension[float | None] | None = None
    p_normal: _ByDimension[float | None] | None = None
    p_bootstrap: _ByDimension[float] | None = None
    """The one to trust in a short sample."""
    replications: int | None = None


class SeriesTests(Response):
    adf: list[UnitRootTest] | None = None
    phillips_perron: list[UnitRootTest] | None = None
    bds: list[BdsTest] | None = None


class VarianceInflation(Noted):
    term: str
    coefficient_variance: float | None
    centered: float | None
    uncentered: float | None


class Statistic(Response):
    statistic: float | None
    p_value: float | None


class HeteroskedasticityTest(Noted):
    """A small p-value rejects a constant variance."""

    f: Statistic | None = None
    obs_r_squared: Statistic | None = None
    scaled_explained_ss: Statistic | None = None
    degrees_of_freedom: Numbered[int] | None = None
    """The two of F. The first is also that of the two chi-squared statistics."""


class EquationTests(SeriesTests):
    """`adf`, `phillips_perron` and `bds` test the equation's residuals."""

    observations: int
    vif: list[VarianceInflation] | None = None
    breusch_pagan_godfrey: HeteroskedasticityTest | None = None


class Correlations(Noted):
    names: list[str]
    matrix: ByName[ByName[float | None]]
    """Pearson's r, with its sign, over the periods that both series have."""


class DiagnosticsResult(Response):
    correlations: Correlations | None = None
    series: dict[str, SeriesTests]
    equations: dict[str, EquationTests]
    """By the name of the series that each equation explains."""
    residual_correlations: Correlations | None = None
    warnings: list[Notice]
