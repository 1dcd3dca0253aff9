"""A method fitted to a dataset, ready to project under any assumptions in the caller's own terms."""

from collections.abc import Sequence
from dataclasses import dataclass

from service.arrays import Progress
from service.economy.tables import Dataset
from service.errors import Notice
from service.projection.assumptions.conditions import Assumptions, BaseYear
from service.projection.assumptions.path import MacroPath
from service.projection.method import Method, Options
from service.projection.outcomes.outcomes import OutcomeModels, Outcomes
from service.projection.structure import Structure

# Errors were measured, and intervals calibrated, up to this many years ahead.
_MEASURED_YEARS = 10


@dataclass(frozen=True, repr=False)
class Projected:
    """`years` are the whole tables, per unit of GVA, where they were asked for."""

    years: Sequence[Structure]
    outcomes: Outcomes
    path: MacroPath
    notices: Sequence[Notice]

    @property
    def warnings(self) -> list[Notice]:
        """Of all that has been read so far."""
        return [*self.notices, *self.outcomes.warnings]


class Projector:
    """Making one does all the costly work. `project` changes nothing, so one can serve many callers."""

    def __init__(self, method: Method, dataset: Dataset, options: Options, progress: Progress | None = None) -> None:
        self.fitted, self._horizon = method.fit(dataset, options, progress), options.horizon
        self._base = BaseYear(dataset.sectors, dataset.tables[-1], dataset.flow)
        self._models = OutcomeModels(dataset, options)
        self._warnings = []
        if options.horizon > _MEASURED_YEARS:
            year = dataset.years[-1] + _MEASURED_YEARS + 1
            message = (
                f"Errors were measured up to {_MEASURED_YEARS} years after the last table. From {year} on, trends and "
                "intervals are extrapolated, and the intervals may well be too narrow."
            )
            self._warnings.append(Notice("horizon_not_measured", message, year))

    def project(self, assumptions: Assumptions, *, tables: bool = True) -> Projected:
        conditions = self._base.conditions(assumptions, self._horizon)
        projection = self.fitted.solve(conditions) if tables else None
        allocation = projection.allocation if projection else self.fitted.allocate(conditions)
        notices = (*conditions.warnings, *allocation.warnings, *self._warnings)
        outcomes = Outcomes(self._models, conditions, allocation)
        return Projected(projection.years if projection else (), outcomes, conditions.path, notices)
