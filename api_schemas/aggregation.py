"""Merging a dataset's sectors."""

from typing import Literal

from api_schemas.common import Name, Request

Scheme = Literal["nace-14", "nace-10", "nace-6", "nace-3", "nace-a10", "nace-a21"]


class AggregationRequest(Request):
    """Give `scheme`, `mapping` or both."""

    scheme: Scheme | None = None
    """The sectors of Dobrescu (2018), or the branches (`nace-a10`) or sections (`nace-a21`) of national accounts. They
    are made from NACE Rev. 2, ISIC Rev. 4 or CPA codes, or from a finer scheme."""
    mapping: dict[Name, Name] | None = None
    """Each sector's target, by code. Alone, it names every sector; beside `scheme`, only those to place by hand."""
    name: Name | None = None
    """The new dataset's name. By default, the parent's with the number of sectors."""
