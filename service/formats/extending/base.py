"""The dataset that is being extended."""

from functools import cached_property

import numpy as np

from service.arrays import array_record
from service.economy.nace import Coverage
from service.economy.tables import Dataset
from service.formats.extending.matching import known_coverages, match


@array_record
class Base:
    """If its sectors are sums, `summed` holds a stored dataset in detail, and the aggregate that was made of it."""

    dataset: Dataset
    summed: tuple[Dataset, Dataset] | None = None

    @cached_property
    def coverages(self) -> dict[str, Coverage]:
        """By sector. A coverage is empty where the code does not tell what the sector holds."""
        known = known_coverages(self.dataset.sectors)
        covered = {code: known.get(code, frozenset()) for code in self.dataset.codes}
        return covered if self._follows(covered) else dict.fromkeys(covered, frozenset())

    def _follows(self, covered: dict[str, Coverage]) -> bool:
        """Whether the codes explain how the sectors were summed. A `mapping` may have placed some otherwise."""
        if not self.summed:
            return True
        detailed, aggregate = self.summed
        output = dict(zip(detailed.codes, detailed.tables[-1].output, strict=True))
        members = match(covered, known_coverages(detailed.sectors)).members
        sums = [sum(output[code] for code in codes) for codes in members.values()]
        return bool(np.allclose(sums, aggregate.tables[-1].output, rtol=1e-9, atol=0))

    @property
    def way_out(self) -> str:
        """For figures whose codes do not fit."""
        if self.summed:
            return f"Or extend the detailed dataset {self.summed[0].name!r}, and aggregate it again."
        return "Or aggregate the dataset to sectors that the file has, and extend that."
