"""One set of sectors for all years, from codes that may list a parent beside its children."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from service.arrays import Array
from service.errors import InputError
from service.formats.tables.eurostat.codes import extent
from service.formats.tables.eurostat.observations import Cells


def _covered(code: str) -> frozenset[object]:
    return extent(code) or frozenset({code})


def _outermost(codes: Sequence[str]) -> list[str]:
    """Those inside no other. Of two that cover the same, such as L and L68, the first."""
    by_extent = {_covered(code): code for code in reversed(codes)}
    return [code for covered, code in by_extent.items() if not any(covered < other for other in by_extent)]


class Year:
    """Each code's row sum and column sum, by which a parent is compared with its children."""

    def __init__(self, cells: Cells, codes: Sequence[str]) -> None:
        sales, purchases, filled = defaultdict[str, float](float), defaultdict[str, float](float), set[str]()
        for (row, column), value in cells.items():
            if abs(value) > 0:
                sales[row] += value
                purchases[column] += value
                filled.update((row, column))
        self._sums = {code: np.array([sales[code], purchases[code]]) for code in codes if code in filled}

    def holds(self, code: str) -> bool:
        return code in self._sums

    def members(self, sector: str) -> list[str]:
        """The codes that make up a sector this year: its own if that has figures, or else its children's."""
        if self.holds(sector):
            return [sector]
        return _outermost([code for code in self._sums if _covered(code) <= _covered(sector)]) or [sector]

    def adds_up(self, parent: str, children: Sequence[str]) -> bool:
        whole, parts = self._sum([parent]), self._sum(children)
        return bool(np.allclose(parts, whole, rtol=1e-3, atol=min(1.0, 0.05 * np.abs(whole).max())))

    def _sum(self, sectors: Sequence[str]) -> Array:
        codes = [code for sector in sectors for code in self.members(sector) if self.holds(code)]
        return sum((self._sums[code] for code in codes), np.zeros(2))


def finest_sectors(codes: Sequence[str], years: Mapping[int, Year], files: str) -> list[str]:
    """Children where they add up to their parent in every year, and otherwise the parent. In NACE order."""
    filled = [code for code in sorted(codes) if any(year.holds(code) for year in years.values())]
    # An empty code stays as an empty sector only if it gives no second view of any figures.
    empty = [code for code in sorted(codes) if not any(_covered(code) & _covered(other) for other in filled)]
    known = filled + empty

    def split(parent: str) -> list[str]:
        inside = [
            code for code in sorted(codes, key=lambda c: (c not in filled, c)) if _covered(code) < _covered(parent)
        ]
        children = _outermost([code for code in inside if code in known])
        if not children or not all(year.adds_up(parent, children) for year in years.values()):
            return [parent]
        idle = _outermost([code for code in inside if not any(_covered(code) & _covered(c) for c in children)])
        return [sector for child in children for sector in split(child)] + idle

    sectors = [sector for parent in _outermost(known) for sector in split(parent)]
    for one, other in combinations(sectors, 2):
        if _covered(one) & _covered(other):
            detail = f"{files}: {one} and {other} overlap, and neither holds the other. Keep one classification."
            raise InputError("mixed_sectors", detail, "/files")
    return sorted(sectors)
