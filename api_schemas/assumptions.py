"""What a caller assumes about the years ahead, in the caller's own terms."""

from typing import Annotated, Literal

from pydantic import Field

from api_schemas.common import Name, Number, Request, Year

Basis = Literal["level", "growth", "real_growth"]


class MacroYear(Request):
    """One year of the aggregate model's path. A total that is left out keeps the previous year's ratio to GVA."""

    year: Year
    basis: Basis = "level"
    """`level` is an amount. `growth` is percent on the previous year at current prices. `real_growth` is percent in
    volume, and needs `inflation`. Rows of different bases may follow each other."""
    gva: Number | None = None
    """Gross value added of the whole economy. Give it or `gdp`; it wins where both are given."""
    gdp: Number | None = None
    """With `link`, or as a growth rate, GVA moves with it. Otherwise it needs `net_taxes`."""
    household: Number | None = None
    """Consumption of households and of the non-profit institutions that serve them."""
    government: Number | None = None
    gfcf: Number | None = None
    """Gross fixed capital formation."""
    inventories: Number | None = None
    """The change in inventories and valuables. It has no growth rate."""
    exports: Number | None = None
    imports: Number | None = None
    """As a positive number."""
    net_taxes: Number | None = None
    """Taxes less subsidies on products."""
    inflation: Annotated[Number, Field(gt=-100)] | None = None
    """Percent change in the deflator of GDP or GVA. Real growth by sector needs it, whatever the `basis`."""
    satellites: dict[Name, Number] | None = None
    """National totals by name, such as `employment`. They follow the row's `basis`, without `inflation`."""
    uncertainty: Annotated[Number, Field(ge=0, le=1000)] | None = None
    """The standard deviation of this year's GVA, in percent of its level. Later rows keep the last one given, and
    rows before the first are taken as published."""


class KnownValue(Request):
    """What is already published or assumed for a sector or a group, as an amount. The projection meets it exactly."""

    year: Year
    sector: Name | None = None
    """A sector's code, a NACE code that covers several (`C`, `B-E`, `M_N`), or `primary`, `secondary` or `tertiary`."""
    sectors: list[Name] | None = None
    """Instead of `sector`, a group of your own. Groups may nest, but not overlap in part."""
    gva: Number | None = None
    output: Annotated[Number, Field(ge=0)] | None = None


class Link(Request):
    """`macro` and `known` are in your own currency and definitions, and `macro` includes the last table's year.

    Each total's growth since that year is applied to the table's own total.
    """

    unit: Name | None = None
    """Such as `million PLN`. Levels come back in it, converted by the ratio of the two GVAs in the linking year."""


class Assumptions(Request):
    macro: list[MacroYear] | None = None
    """The aggregate model's path, up to the last projected year. A path of levels may start late; the years before it
    have shares only. Without `link`, amounts are in the dataset's unit and on its definitions."""
    known: list[KnownValue] | None = None
    """The other sectors make room, and the effect carries on into later years. A year with neither `macro` nor
    `known` has shares and no levels."""
    link: Link | None = None
