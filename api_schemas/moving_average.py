"""The options of the moving average, and how it chose its lengths."""

from typing import Annotated, Literal

from pydantic import Field

from api_schemas.common import Integer, Item, Request, Response
from api_schemas.figures import Meaning, Numbered

_ByLength = Annotated[list[Item], Meaning(axis="lengths")]
Length = Annotated[Integer, Field(ge=1, le=600)]


class MovingAverageMethod(Request):
    """Fisher's moving average, with the weights k, k - 1, ... 1 on the last k periods (Dobrescu 2013)."""

    name: Literal["moving-average"]
    lengths: dict[str, Length] = Field(default_factory=dict)
    """k by series name. A projection's series are `sra<code>`, `sca<code>`, `wny<code>` and `total`."""
    length: Length | None = None
    """k of every series that `lengths` leaves out. By default the paper's three indices choose each one's."""
    max_length: Annotated[Integer, Field(ge=2, le=60)] = 12
    """The longest that may be chosen. A history of T periods allows at most T - 2."""


class IndexWeights(Response):
    """The weights, adding up to 1, that make `sli` vary least over the lengths."""

    ici: float
    tpi: float
    sii: float


class LengthSelection(Response):
    """Each list has one entry per length tried. The length with the highest `sli` is chosen."""

    lengths: Numbered[int]
    aic: _ByLength[float | None]
    """Akaike's criterion of the gaps between the series and its average."""
    tau: _ByLength[int]
    """Periods until the extrapolation settles."""
    cv: _ByLength[float | None]
    """The extrapolation's coefficient of variation over those periods."""
    ici: _ByLength[float]
    """Information criterion index: 1 - `aic` / its maximum."""
    tpi: _ByLength[float]
    """Temporal persistence index: `tau` / its maximum."""
    sii: _ByLength[float]
    """Structural inertiality index: `cv` / its maximum."""
    sli: _ByLength[float]
    """Selecting length index: the weighted sum of the three."""
    weights: IndexWeights
