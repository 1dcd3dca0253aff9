"""A method fitted to a dataset, ready to project under any assumptions in the caller's own terms."""

from dataclasses import replace

from service.arrays import Progress
from service.economy.tables import Dataset
from service.projection.assumptions.conditions import Assumptions, BaseYear
from service.projection.method import Method, Options, Projection


class Projector:
    """Making one does all the costly work. `project` changes nothing, so one can serve many callers."""

    def __init__(self, method: Method, dataset: Dataset, options: Options, progress: Progress | None = None) -> None:
        self.fitted, self._horizon = method.fit(dataset, options, progress), options.horizon
        self._base = BaseYear(dataset.sectors, dataset.tables[-1])

    def project(self, assumptions: Assumptions) -> Projection:
        conditions = self._base.conditions(assumptions, self._horizon)
        projection = self.fitted.solve(conditions)
        return replace(projection, path=conditions.path, warnings=(*conditions.warnings, *projection.warnings))
