"""The weights of the national totals, and the odds of importing, as forecast for the years ahead (Dobrescu 2013).

    w = f / Σf,    odds = M / Q = m / (1 - m)

f is a final use by product, M imports, Q output, and m = M / (Q + M) a product's import share.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, Self

import numpy as np

from service.arrays import Array, array_record, ratio
from service.economy.tables import FINAL_USES, TOTALS, Dataset
from service.errors import Notice, listing
from service.projection.final_uses import IMPORTS, INVENTORIES, FinalUses, parts_of, weights_of

Form = Literal["robust", "printed"]

_LARGEST_IMPORT_SHARE = 0.999


def held_totals(fields: frozenset[str]) -> tuple[str, ...]:
    return tuple(name for name in TOTALS if name in fields)


def _series(form: Form, held: Sequence[str]) -> dict[int, str]:
    """The totals that a forecaster sees, and the stems of their series' names."""
    if form == "printed":
        return {TOTALS.index(name): name for name in held}
    return {k: name for k, name in enumerate(FINAL_USES) if k != INVENTORIES} | {IMPORTS: "import_share"}


def weight_names(form: Form, held: Sequence[str], codes: Sequence[str]) -> tuple[str, ...]:
    return tuple(stem + code for stem in _series(form, held).values() for code in codes)


def weight_history(dataset: Dataset, form: Form) -> Array:
    """The series of `weight_names`, in shape (T, k, n). The import share is m = M / (Q + M)."""
    held = held_totals(dataset.outline.fields)
    parts = np.array([parts_of(table) for table in dataset.tables])
    weights = weights_of(parts)[0]
    if form == "robust":
        imports = np.maximum(parts[:, IMPORTS], 0)
        weights[:, IMPORTS] = ratio(imports, imports + np.array([table.output for table in dataset.tables]))
    return weights[:, list(_series(form, held))]


@array_record
class Distribution:
    """A year's final uses, and the odds (n,) that each product is imported."""

    form: Form
    uses: FinalUses
    import_odds: Array

    @classmethod
    def last(cls, dataset: Dataset, form: Form) -> Self:
        """Of the last table, which has final uses and positive GVA."""
        last, uses = dataset.tables[-1], FinalUses.last(dataset, by_size=form == "robust")
        assert uses is not None
        return cls(form, uses, ratio(np.maximum(uses.parts[IMPORTS], 0), last.output / last.gva.sum()))

    def forecast(
        self, year: int, values: Array, floors: Array, held: Sequence[str], codes: Sequence[str], warnings: list[Notice]
    ) -> Self:
        """The next year's, from raw forecasts (k, n) of `weight_history`. None may fall below its floor (k, n)."""
        parts, weights, odds = self.uses.parts.copy(), self.uses.weights.copy(), self.import_odds
        for (k, stem), raw, floor in zip(_series(self.form, held).items(), values, floors, strict=True):
            is_share = self.form == "robust" and k == IMPORTS
            kept = np.clip(raw, 0, 1) if is_share else np.maximum(raw, floor)
            if cut := [codes[j] for j in np.flatnonzero(np.abs(kept - raw) > 1e-9).tolist()]:
                message = f"The forecast of `{stem}` in {year} is out of range for {listing(cut)}, and is cut back."
                warnings.append(Notice("weights_clipped", message, year))
            if is_share:
                most = np.maximum(self.import_odds / (1 + self.import_odds), _LARGEST_IMPORT_SHARE)
                odds = ratio(np.minimum(kept, most), 1 - np.minimum(kept, most))
            elif self.uses.guessed[k]:
                continue
            elif kept.sum() > 1e-6:
                weights[k] = kept / kept.sum()
                parts[k] = weights[k] * parts[k].sum()
            else:
                message = f"The weights of `{stem}` forecast for {year} add up to {kept.sum():.4g}, so they are held."
                warnings.append(Notice("weights_held", message, year))
        return replace(self, uses=replace(self.uses, parts=parts, weights=weights), import_odds=odds)
