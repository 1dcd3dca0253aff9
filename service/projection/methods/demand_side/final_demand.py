"""How each national total falls on the sectors, in the last table and in the years ahead (Dobrescu 2013, I.6, I.8).

    f = f0 + (T - Σf0)·w

f0 is a final use by product in the last table, T its new total, and w the weights, which add up to 1.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, Self

import numpy as np

from service.arrays import Array, Mask, array_record, ratio
from service.economy.tables import FINAL_USES, Dataset, Table
from service.errors import Notice, listing

Form = Literal["robust", "printed"]

TOTALS = (*FINAL_USES, "imports", "net_taxes")
INVENTORIES, IMPORTS, NET_TAXES = (TOTALS.index(name) for name in ("inventories", "imports", "net_taxes"))
# Final output is SIGNS @ parts (I.9).
SIGNS = np.array([1.0 if name in FINAL_USES else -1.0 for name in TOTALS])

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


def _parts(table: Table, held: Sequence[str]) -> Array:
    return np.array([getattr(table, name) if name in held else np.zeros_like(table.output) for name in TOTALS])


def _weights(parts: Array) -> tuple[Array, Mask]:
    """Each row over its sum, and the rows that have a sum. The others are 0."""
    sums = parts.sum(axis=-1)
    defined = np.abs(sums) > 1e-9 * np.abs(parts).sum(axis=-1)
    return ratio(parts, (sums * defined)[..., None]), defined


def weight_history(dataset: Dataset, form: Form) -> Array:
    """The series of `weight_names`, in shape (T, k, n). The import share is m = M / (Q + M)."""
    held = held_totals(dataset.outline.fields)
    parts = np.array([_parts(table, held) for table in dataset.tables])
    weights = _weights(parts)[0]
    if form == "robust":
        imports = np.maximum(parts[:, IMPORTS], 0)
        weights[:, IMPORTS] = ratio(imports, imports + np.array([table.output for table in dataset.tables]))
    return weights[:, list(_series(form, held))]


@array_record
class Distribution:
    """A total's parts are `parts` + (the total - its last value)·`weights`, all per unit of GVA and in shape (7, n).

    `import_odds` (n,) is M / Q, and `discrepancy` (n,) the final output that the last table's uses do not explain.
    `guessed` (7,) marks the totals that added up to nothing, so that their weights are a stand-in.
    """

    form: Form
    parts: Array
    weights: Array
    import_odds: Array
    discrepancy: Array
    guessed: Mask

    @classmethod
    def last(cls, dataset: Dataset, form: Form) -> Self:
        """Of the last table, whose GVA is positive."""
        last, held = dataset.tables[-1], held_totals(dataset.outline.fields)
        parts = _parts(last, held) / last.gva.sum()
        weights, defined = _weights(parts)
        sizes = np.abs(parts)
        if form == "robust":
            # Parts of both signs can add up to nearly nothing, and dividing by that explodes.
            sizes[INVENTORIES] = sum(
                ratio(np.abs(_parts(table, held)[INVENTORIES]), abs(table.gva.sum())) for table in dataset.tables
            )
            for k in (INVENTORIES, NET_TAXES):
                weights[k], defined[k] = _weights(sizes[k])
        weights[~defined] = _weights(np.where(sizes.any(axis=1, keepdims=True), sizes, last.output))[0][~defined]
        odds = ratio(np.maximum(parts[IMPORTS], 0), last.output / last.gva.sum())
        return cls(form, parts, weights, odds, last.final_output / last.gva.sum() - SIGNS @ parts, ~defined)

    def forecast(
        self, year: int, values: Array, floors: Array, held: Sequence[str], codes: Sequence[str], warnings: list[Notice]
    ) -> Self:
        """The next year's, from raw forecasts (k, n) of `weight_history`. None may fall below its floor (k, n)."""
        parts, weights, odds = self.parts.copy(), self.weights.copy(), self.import_odds
        for (k, stem), raw, floor in zip(_series(self.form, held).items(), values, floors, strict=True):
            is_share = self.form == "robust" and k == IMPORTS
            kept = np.clip(raw, 0, 1) if is_share else np.maximum(raw, floor)
            if cut := [codes[j] for j in np.flatnonzero(np.abs(kept - raw) > 1e-9).tolist()]:
                message = f"The forecast of `{stem}` in {year} is out of range for {listing(cut)}, and is cut back."
                warnings.append(Notice("weights_clipped", message, year))
            if is_share:
                most = np.maximum(self.import_odds / (1 + self.import_odds), _LARGEST_IMPORT_SHARE)
                odds = ratio(np.minimum(kept, most), 1 - np.minimum(kept, most))
            elif self.guessed[k]:
                continue
            elif kept.sum() > 1e-6:
                weights[k] = kept / kept.sum()
                parts[k] = weights[k] * parts[k].sum()
            else:
                message = f"The weights of `{stem}` forecast for {year} add up to {kept.sum():.4g}, so they are held."
                warnings.append(Notice("weights_held", message, year))
        return replace(self, parts=parts, weights=weights, import_odds=odds)

    def spread(self, totals: Array) -> Array:
        """Each sector's part (7, n) of the totals (7,)."""
        return np.asarray(self.parts + (totals - self.parts.sum(axis=1))[:, None] * self.weights)
