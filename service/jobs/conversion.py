"""From validated request fields to the arrays and dataclasses of the mathematics."""

import numpy as np

from api_schemas import datasets
from api_schemas.series import SeriesData
from service.economy.tables import MATRICES, Dataset
from service.errors import InputError, json_pointer
from service.forecasting.panel import Panel
from service.forecasting.periods import check_index
from service.formats.files import posted
from service.settings import Settings


def require_dataset_size(settings: Settings, sectors: int, years: int, cells: int) -> None:
    settings.require_within("max_sectors", sectors, "sectors", "/sectors")
    settings.require_within("max_years", years, "years", "/tables")
    settings.require_within("max_cells", cells, "cells in one dataset", "/tables")


def dataset(request: datasets.DatasetRequest, settings: Settings) -> Dataset:
    """The posted tables as arrays of the right shapes, sorted by year."""
    size = len(request.sectors)
    matrices = sum(getattr(table, name) is not None for table in request.tables for name in MATRICES)
    satellites = sum(len(table.satellites or ()) for table in request.tables)
    require_dataset_size(settings, size, len(request.tables), (matrices * size + satellites) * size)
    return posted.dataset(request)


def require_panel_size(settings: Settings, series: int, periods: int, pointer: str = "") -> None:
    settings.require_within("max_series", series, "series", f"{pointer}/columns")
    settings.require_within("max_periods", periods, "periods", f"{pointer}/index")


def panel(data: SeriesData, settings: Settings, pointer: str = "") -> Panel:
    require_panel_size(settings, len(data.columns), len(data.index), pointer)
    index = tuple(data.index)
    try:
        check_index(index)
    except InputError as error:
        raise InputError(error.code, error.detail, f"{pointer}/index") from None
    columns = [
        posted.vector(values, len(index), pointer + json_pointer("columns", name), f"Series {name!r}")
        for name, values in data.columns.items()
    ]
    for name in data.transformations or ():
        if name not in data.columns:
            detail = f"`transformations` names {name!r}, which is not among the `columns`. Correct or remove it."
            raise InputError("unknown_series", detail, pointer + json_pointer("transformations", name))
    return Panel(index, tuple(data.columns), np.column_stack(columns), data.transformations or {})
