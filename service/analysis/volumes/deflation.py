"""Double deflation: a table at current prices, restated at the prices of a base year."""

import numpy as np

from service.arrays import Array, ratio
from service.economy.tables import FINAL_USES, MATRICES, Table


def deflate(table: Table, prices: Array, import_prices: Array | None = None) -> Table:
    """Deflate output by `prices` p (n,), 1 in the base year, and each product's uses by the price q of its supply.

    With `import_prices` pm, exports E come first from domestic output, and the rest is sold with imports M at
    q = (Q - E + M) / ((Q - E)/p + M/pm), so a row that balanced still does. Otherwise q = p. Value added is deflated
    output less deflated inputs (Eurostat manual, chapter 9). Wages have no volume and are left out.
    """
    none = np.zeros_like(prices)
    imports = none if table.imports is None else table.imports
    abroad = prices if import_prices is None else np.where(imports > 0, import_prices, prices)
    exported = none if table.exports is None else np.clip(table.exports, 0, table.output)
    home, bought = table.output - exported, np.maximum(imports, 0)
    supply = np.where(bought > 0, ratio(home + bought, home / prices + bought / abroad), prices)

    given = table.arrays()
    arrays = {name: given[name] / supply for name in (*FINAL_USES, "net_taxes") if name in given}
    arrays |= {name: given[name] / supply[:, None] for name in MATRICES if name in given}
    arrays["output"] = table.output / prices
    if table.imports is not None:
        arrays["imports"] = imports / abroad
    if table.exports is not None:
        arrays["exports"] = exported / prices + (table.exports - exported) / supply
    if table.value_added is not None:
        # What a column holds beside flows and value added, mostly taxes on inputs, moves with its inputs.
        size = np.abs(table.flows).sum(axis=0)
        shrink = np.where(size > 0, ratio(np.abs(arrays["flows"]).sum(axis=0), size), 1 / prices)
        arrays["value_added"] = arrays["output"] - arrays["flows"].sum(axis=0) - table.other_inputs * shrink
    return Table(year=table.year, satellites=table.satellites, **arrays)
