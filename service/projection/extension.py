"""Give a projected table the vectors of the last observed one, so that it can be analysed like an observed year."""

from collections.abc import Mapping

import numpy as np

from service.arrays import Array, ratio
from service.economy.tables import FINAL_USES, Flow, Table


def extended(base: Table, projected: Table, demand: Mapping[str, Array], flow: Flow = "total") -> Table:
    """What `projected` lacks keeps its ratio to the sector's output, or for wages to its value added.

    Final uses, unless `demand` has them, are then scaled by product to add up to final output plus imports and net
    taxes. A sector with no output in `base` grows with the economy. Each row of investment keeps its ratio to `gfcf`.
    """
    growth = ratio(projected.output, base.output, projected.output.sum() / base.output.sum())
    arrays = {name: array * growth for name, array in base.arrays().items() if name != "deflator"}
    arrays |= projected.arrays()
    if base.wages is not None and projected.wages is None:
        usable = (base.gva > 0) & (projected.gva > 0)
        arrays["wages"] = base.wages * np.where(usable, ratio(projected.gva, base.gva), growth)
    if demand:
        arrays |= {name: part for name, part in demand.items() if name in arrays}
        if base.other_uses is not None or np.abs(demand["discrepancy"]).max() > 1e-9 * projected.output.sum():
            arrays["other_uses"] = demand["discrepancy"]
    elif all(name in arrays for name in FINAL_USES) and ("imports" in arrays or flow == "domestic"):
        uses, imports = np.array([arrays[name] for name in FINAL_USES]), arrays.get("imports", np.zeros_like(growth))
        gap = projected.final_output + imports + arrays.get("net_taxes", 0.0) - uses.sum(axis=0)
        gap -= arrays.get("other_uses", 0.0)
        # Imports take their part of the gap too, or a product that is mostly imported would get negative uses.
        sizes = np.abs([*uses, imports])
        sizes[FINAL_USES.index("inventories"), ~sizes.any(axis=0)] = 1.0
        parts = gap * sizes / sizes.sum(axis=0)
        arrays |= dict(zip(FINAL_USES, uses + parts[:-1], strict=True))
        if "imports" in arrays:
            arrays["imports"] = imports - parts[-1]
    if base.investment is not None and base.gfcf is not None:
        wanted = base.investment.sum(axis=1) * ratio(arrays["gfcf"], base.gfcf, 1.0)
        arrays["investment"] = arrays["investment"] * ratio(wanted, arrays["investment"].sum(axis=1), 1.0)[:, None]
    return Table.from_arrays(projected.year, arrays)
