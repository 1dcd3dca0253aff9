"""How much of each sector's output each kind of final demand calls for."""

from typing import Self

import numpy as np

from service.arrays import Array, array_record, ratio
from service.economy.tables import USES_AND_IMPORTS, Dataset
from service.errors import InputError
from service.projection.shares import Path, relative_change

TOTALS = USES_AND_IMPORTS
HOUSEHOLD, GOVERNMENT, GFCF, INVENTORIES, EXPORTS, IMPORTS = range(len(TOTALS))
LARGEST_CHANGE = 1.0


def change_of_totals(before: Array, after: Array) -> Array:
    """z: the log change of each total's ratio to GVA; for inventories, which change sign, the plain one. (..., 6)."""
    change = relative_change(before, after, np.abs(before), LARGEST_CHANGE)
    change[..., INVENTORIES] = np.minimum(np.maximum((after - before)[..., INVENTORIES], -0.2), 0.2)
    return change


@array_record
class Exposures:
    """e = (I - (1 - m)A)^-1 (1 - m)f / Q for each final use f, where m = M / (Q + M) is a product's import share.

    `by_total` has shape (T, 6, n). Its row for imports is the output that competes with them, with f = M, and its row
    for inventories is the output that one unit of GVA put into stocks calls for, spread as stocks have usually moved.
    `ratios` (T, 6) are the totals over GVA. What not every table holds is 0, and is not in `held`.
    """

    by_total: Array
    ratios: Array
    path: Path
    held: tuple[str, ...]
    direct_exports: Array
    excess_inventories: Array

    @classmethod
    def of(cls, dataset: Dataset, total_gva: Array, gaps: Array) -> Self:
        held, nothing = tuple(name for name in TOTALS if name in dataset.outline.fields), np.zeros(len(dataset.codes))
        uses = np.array([[getattr(t, name) if name in held else nothing for name in TOTALS] for t in dataset.tables])
        output = np.array([table.output for table in dataset.tables])[:, None]
        ratios = ratio(uses.sum(axis=2), total_gva[:, None])
        path = Path(change_of_totals(ratios[:-1], ratios[1:]), gaps)
        if not held:
            return cls(uses, ratios, path, held, nothing, nothing)

        imports = np.maximum(uses[:, IMPORTS, None], 0)
        home_share = ratio(output, output + imports)
        usual_stocks = ratio(np.abs(uses[:, INVENTORIES]), total_gva[:, None]).mean(axis=0)
        stocks = ratio(usual_stocks, usual_stocks.sum()) * total_gva[:, None, None]
        demand = home_share * np.concatenate([uses, stocks], axis=1)
        systems = np.array([table.coefficients for table in dataset.tables])
        systems *= -home_share.swapaxes(1, 2)
        systems += np.eye(len(nothing))
        try:
            called_for = ratio(np.linalg.solve(systems, demand.swapaxes(1, 2)).swapaxes(1, 2), output)
        except np.linalg.LinAlgError:
            year = dataset.years[np.abs(np.linalg.det(systems)).argmin()]
            detail = f"I - A is singular in {year}. Correct that table, or leave it out."
            raise InputError("singular_matrix", detail) from None
        by_total = np.clip(called_for[:, :-1], -1, 2)
        excess = by_total[-1, INVENTORIES] - by_total[:, INVENTORIES].mean(axis=0)
        by_total[:, INVENTORIES] = np.clip(called_for[:, -1], 0, 10)
        return cls(by_total, ratios, path, held, np.clip(ratio(demand[-1, EXPORTS], output[-1, 0]), 0, 1), excess)
