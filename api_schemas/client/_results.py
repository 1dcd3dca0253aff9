"""Results that know their job's id, and give pandas frames."""

from typing import TYPE_CHECKING, Any, Literal

from api_schemas.backtest import Accuracy, BacktestResult
from api_schemas.figures import shape_of
from api_schemas.forecast import ForecastResult
from api_schemas.projections import ProjectedYear, ProjectionResult

if TYPE_CHECKING:
    from pandas import DataFrame

Bound = Literal["lower", "upper"]


def _frame(columns: dict[Any, Any], index: list[Any], down: str, across: str) -> "DataFrame":
    import pandas as pd

    return pd.DataFrame(columns, index=index, dtype=float).rename_axis(index=down, columns=across)


class Projection(ProjectionResult):
    id: str

    def frame(self, variable: str = "gva_share", bound: Bound | None = None) -> "DataFrame":
        """Sector codes down and years across, of a vector such as `gva`, `output_share` or `row_sums`.

        A part goes by its path, as in `demand/exports`. `bound` gives an end of the interval of `gva_share` or
        `output_share`. A year without levels is NaN.
        """
        shape, wanted = shape_of(ProjectedYear), f"intervals/{variable}/{bound}" if bound else variable
        years = {year.year: {name: row for name, _, row in shape.vectors(year.model_dump())} for year in self.years}
        if wanted not in (names := dict.fromkeys(name for vectors in years.values() for name in vectors)):
            raise ValueError(f"{wanted!r} is not one of {', '.join(names)}.")
        columns = {year: vectors.get(wanted) for year, vectors in years.items()}
        if not any(columns.values()):
            raise ValueError(f"This projection has shares and no {variable}. Give `macro` or `known` to get levels.")
        return _frame(columns, [sector.code for sector in self.sectors], "sector", "year")


class Forecast(ForecastResult):
    id: str

    def frame(self, bound: Bound | None = None) -> "DataFrame":
        """Periods down and series across: the forecasts, or an end of their intervals."""
        columns = {name: getattr(ends, bound) for name, ends in self.intervals.items()} if bound else self.forecast
        return _frame(columns, self.index, "period", "series")


class Backtest(BacktestResult):
    id: str

    def frame(self, by: Literal["horizon", "sector", "series"] | None = None) -> "DataFrame":
        """Accuracy by method, best first, and within each method `by` horizon, sector or series."""
        import pandas as pd

        if by not in (None, "horizon", "sector", "series"):
            raise ValueError(f"{by!r} is not one of horizon, sector, series.")
        rows = []
        for label in self.ranking:
            method = self.methods[label]
            if (parts := getattr(method, f"by_{by}") if by else {None: method.overall}) is None:
                raise ValueError(f"This backtest has no errors by {by}.")
            for key, accuracy in parts.items() if isinstance(parts, dict) else ((p.horizon, p) for p in parts):
                rows.append({"method": label} | ({by: key} if by else {}) | _figures(accuracy))
        keys = ["method", by] if by else ["method"]
        frame = pd.DataFrame(rows, columns=[*keys, "forecasts", *_MEASURES, "p_value"]).set_index(keys)
        return frame.astype(dict.fromkeys([*_MEASURES, "p_value"], float))


_MEASURES = ("error", "no_change_error", "score", "theil_u", "coverage")


def _figures(accuracy: Accuracy) -> dict[str, Any]:
    return accuracy.model_dump(include={"forecasts", *_MEASURES}) | {"p_value": accuracy.diebold_mariano.p_value}
