"""How much of each sector's output each kind of final demand calls for.

    e = (I - (1 - m)A)^-1 (1 - m)f / Q

f is one final use by product, Q output, A the coefficients, and m = M / (Q + M) a product's import share. It is the
Leontief model on domestic flows (Miller and Blair 2009, chapter 4), so a sector's exposures add up to about 1.
"""

from typing import Self

import numpy as np

from service.arrays import Array, array_record, ratio
from service.economy.tables import USES_AND_IMPORTS, Dataset
from service.errors import InputError
from service.projection.methods.auto import constants as tuned
from service.projection.shares import Path, relative_change

TOTALS = USES_AND_IMPORTS
HOUSEHOLD, GOVERNMENT, GFCF, INVENTORIES, EXPORTS, IMPORTS = range(len(TOTALS))


def change_of_totals(before: Array, after: Array) -> Array:
    """z: the log change of each total's ratio to GVA; for inventories, which change sign, the plain one. (..., 6)."""
    change = relative_change(before, after, np.abs(before), tuned.LARGEST_TOTAL_CHANGE)
    change[..., INVENTORIES] = (after - before)[..., INVENTORIES].clip(
        -tuned.LARGEST_STOCKS_CHANGE, tuned.LARGEST_STOCKS_CHANGE
    )
    return change


@array_record
class Exposures:
    """Each year's exposures e, and the path of the totals.

    `by_total` has shape (T, 6, n). Its row for imports is the output that competes with them, with f = M, and its row
    for inventories is the output that one unit of GVA put into stocks calls for, spread as stocks have usually moved.
    `ratios` (T, 6) are the totals over GVA. What not every table holds is 0, and is not in `held`.
    """

    by_total: Array
    ratios: Array
    path: Path
    held: tuple[str, ...]
    import_share: Array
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
            return cls(uses, ratios, path, held, nothing, nothing, nothing)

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
        by_total = np.clip(called_for[:, :-1], *tuned.EXPOSURE_RANGE)
        excess = by_total[-1, INVENTORIES] - by_total[:, INVENTORIES].mean(axis=0)
        by_total[:, INVENTORIES] = np.clip(called_for[:, -1], *tuned.STOCKS_EXPOSURE_RANGE)
        exported = np.clip(ratio(demand[-1, EXPORTS], output[-1, 0]), 0, 1)
        return cls(by_total, ratios, path, held, ratio(imports, output + imports)[-1, 0], exported, excess)
