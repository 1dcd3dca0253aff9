"""Eurostat's names for dimensions, tables and accounting items."""

import re
from functools import lru_cache

from service.economy.nace import coverage
from service.formats.files.sheets import Cell, label

# The product that is available is the row, and its user the column.
_ROLES = {
    "row": ("PROD_NA", "PRD_AVA", "IND_AVA", "PRD_AMO"),
    "column": ("INDUSE", "PRD_USE", "IND_USE", "IND_IMPV"),
    "flow": ("STK_FLOW",),
    "geo": ("GEO",),
    "unit": ("UNIT",),
    "year": ("TIME_PERIOD", "TIME"),
    "value": ("OBS_VALUE", "VALUES", "VALUE"),
    "flag": ("OBS_FLAG", "FLAGS"),
    "confidentiality": ("CONF_STATUS",),
    "dataflow": ("DATAFLOW", "STRUCTURE_ID"),
}
ROLE_OF = {name: role for role, names in _ROLES.items() for name in names}
TABLE_NAME = re.compile(r"naio_10_(cp|pyp)(\d+)", re.IGNORECASE)

# ESA transactions look like NACE codes: D11 is wages and P52 inventories, but D35 is electricity and P85 education.
_ACCOUNTING = re.compile(r"(P[1-7]|B[1-9]|D(?!35)\d|OP_|ADJ_|TS_|EMP).*|TOTAL|TU|TFU|IMP")


def code_of(cell: Cell) -> str:
    """The code in `SK`, `sk` or `SK: Slovakia`."""
    return label(cell).partition(":")[0].strip().upper()


def item_of(code: str) -> str:
    return code.removeprefix("CPA_")


def is_accounting(item: str) -> bool:
    return _ACCOUNTING.fullmatch(item) is not None


@lru_cache(maxsize=4096)
def extent(item: str) -> frozenset[object] | None:
    """What a sector's code covers. None for an accounting item or an unknown code."""
    return None if is_accounting(item) else coverage(item)
