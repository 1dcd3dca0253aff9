"""Forecast a panel from each origin, and set the forecast beside the values that were left out.

Each series' errors are divided by no change's mean absolute error on it, so that all count alike whatever their units.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from service.arrays import Array, array_record, beyond_rounding, ratio
from service.backtest.accuracy import mean
from service.backtest.origins import Origin
from service.backtest.trials import Trial, covered
from service.errors import InputError, Notice, listing
from service.forecasting.forecaster import Forecaster, Task
from service.forecasting.panel import Panel


@array_record
class SeriesTrials:
    """A forecaster is handed a panel that ends at the origin. Only the series at the positions `targets` are scored."""

    panel: Panel
    normalize: bool
    interval_level: float
    targets: list[int]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(self.panel.names[k] for k in self.targets)

    @cached_property
    def _scored(self) -> Array:
        return self.panel.values[:, self.targets]

    def baseline(self, origin: Origin) -> Trial:
        return Trial({"error": self._scored[origin.size - 1] - self._scored[origin.future]})

    def attempt(self, forecaster: Forecaster, origin: Origin) -> Trial:
        seen = slice(origin.size)
        past = replace(self.panel, index=self.panel.index[seen], values=self.panel.values[seen].copy())
        forecaster.check(past.index, past.names)
        task = Task(origin.steps[-1], self.normalize, interval_level=self.interval_level)
        forecast, truth = forecaster.forecast(past, task), self._scored[origin.future]
        values = forecast.values[origin.rows][:, self.targets]
        if lost := [self.names[k] for k in np.flatnonzero(~np.isfinite(values).all(axis=0))]:
            detail = f"The method gave no forecast of {listing(lost)}. Name the others in `targets`."
            raise InputError("no_forecast", detail)
        cells = np.ix_(origin.rows, self.targets)
        lower, upper = (None if bound is None else bound[cells] for bound in (forecast.lower, forecast.upper))
        shown = {"index": self.panel.index[origin.future], "values": values, "misallocation": None}
        terms = {"error": beyond_rounding(values - truth, truth), "covered": covered(lower, truth, upper)}
        return Trial(terms, shown, forecast.warnings)

    def weights(self, baseline: Array) -> tuple[Array, list[Notice]]:
        """What frees the series of their units: 1 / (k · no change's mean absolute error). NaN leaves a series out."""
        scale = np.array([mean(np.abs(column)) for column in baseline.T])
        usable, warnings = scale > 1e-300, []
        if flat := [self.names[k] for k in np.flatnonzero(~usable)]:
            message = f"No change makes no error on {listing(flat)}, so the overall figures leave those series out."
            warnings.append(Notice("series_not_scored", message))
        if missing := int(np.isnan(baseline).sum()):
            message = f"{missing} forecasts are not scored, because the outcome or the value at the origin is missing."
            warnings.append(Notice("missing_outcomes", message))
        return ratio(1.0, np.where(usable, scale * usable.sum(), 0), np.nan), warnings
