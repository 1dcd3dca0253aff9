"""The check of Dobrescu (2018, II.5-6): one-step fitted values against the very data that they were fitted to.

    sre = (fitted / observed - 1)²,    ste = sqrt(mean sre)

The mean is over one period's series, or over the row sums, the column sums or the cells of its coefficients A.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from service.arrays import Array, ratio
from service.backtest.accuracy import MARGINS, squared_relative_errors
from service.backtest.tables import margin_errors
from service.economy.tables import Dataset
from service.errors import InputError, Notice
from service.forecasting.forecaster import Forecaster, Task
from service.forecasting.no_change import NoChange
from service.forecasting.panel import Panel, Period
from service.projection.method import Method
from service.projection.methods.no_change import LastTable
from service.projection.methods.sectoral_module.history import history
from service.projection.methods.sectoral_module.margins import MatrixPath
from service.projection.methods.sectoral_module.method import SectoralModule


@dataclass(frozen=True)
class InSample:
    """For each period with fitted values, `ste` and each sector's part of it; or the `reason` for having none."""

    periods: Sequence[Mapping[str, Any]] = ()
    warnings: Sequence[Notice] = ()
    reason: str | None = None


def _entry(period: Period, squares: Mapping[str, Array], counts: Mapping[str, float]) -> dict[str, Any]:
    totals = {name: np.nansum(values) for name, values in squares.items()}
    return {
        "period": period,
        "ste": {name: float(np.sqrt(ratio(total, counts[name], np.nan))) for name, total in totals.items()},
        "error_parts": {name: ratio(values, totals[name], np.nan) for name, values in squares.items()},
    }


def _fitted(forecaster: Forecaster, panel: Panel, columns: int, in_projection: bool) -> tuple[Array, list[int]]:
    """The fitted values of the first `columns` series, and the later rows in which all of those have one."""
    forecaster.check(panel.index, panel.names)
    fitted = forecaster.forecast(panel, Task(1, in_sample=True, in_projection=in_projection)).fitted
    rows = [] if fitted is None else [t for t in range(1, len(fitted)) if np.isfinite(fitted[t, :columns]).all()]
    if fitted is None or not rows:
        raise InputError("no_fitted_values", "No period has a fitted value of every series.")
    return fitted[:, :columns], rows


def of_series(forecaster: Forecaster, panel: Panel) -> InSample:
    try:
        fitted, rows = _fitted(forecaster, panel, len(panel.names), in_projection=False)
    except InputError as error:
        return InSample(reason=error.detail)
    squares = squared_relative_errors(fitted, panel.values)
    counts = (~np.isnan(squares)).sum(axis=1)
    return InSample([_entry(panel.index[t], {"series": squares[t]}, {"series": counts[t]}) for t in rows])


def of_tables(method: Method, dataset: Dataset) -> InSample:
    """Fitted row and column sums are balanced (equations 8 and 9), and A follows by RAS from the previous table."""
    if isinstance(method, LastTable):
        method = SectoralModule(NoChange())
    if not isinstance(method, SectoralModule):
        return InSample(reason="This method fits no model of A's row and column sums.")
    split, periods, warnings = 2 * len(dataset.codes) + 1, [], list[Notice]()
    try:
        panel = history(dataset)
        if method.shares is not None:
            panel = replace(panel, names=panel.names[:split], values=panel.values[:, :split])
        fitted, rows = _fitted(method.forecaster, panel, split, in_projection=True)
        for t in rows:
            path = MatrixPath(dataset.tables[t - 1].coefficients, dataset.codes, False, warnings)
            path.advance(dataset.years[t], fitted[t])
            errors = margin_errors(path.coefficients, dataset.tables[t].coefficients)
            counts = {name: (~np.isnan(errors[name])).sum() for name in MARGINS}
            counts["coefficients"] = errors["cells"].sum()
            periods.append(_entry(dataset.years[t], {name: errors[name] for name in MARGINS}, counts))
    except InputError as error:
        return InSample(reason=error.detail)
    return InSample(periods, warnings)
