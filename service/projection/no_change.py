"""The projection that every other must beat: the last table's structure stays."""

from dataclasses import dataclass, replace

from service.arrays import Progress
from service.economy.leontief import require_productive
from service.economy.tables import Dataset, Outline
from service.projection.method import FixedStructures, Options, empty_sectors, implausible
from service.projection.structure import group_members, other_input_share, structure


@dataclass(frozen=True)
class LastTable:
    """A and every share keep their last values. It needs one table, and reads no other."""

    def check(self, outline: Outline) -> float:
        return 0.0

    def fit(self, dataset: Dataset, options: Options, progress: Progress | None = None) -> FixedStructures:
        last, ahead = dataset.tables[-1], options.years(dataset.years)
        coefficients = last.coefficients
        require_productive(coefficients, dataset.codes)
        first = structure(ahead[0], coefficients, last.output, other_input_share(last), group_members(dataset.sectors))
        years = tuple(replace(first, year=year) for year in ahead)
        warnings = [notice for year in years for notice in implausible(year, dataset.codes)]
        return FixedStructures(years, {}, (*empty_sectors(dataset), *warnings))
