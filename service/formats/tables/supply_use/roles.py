"""What the rows and columns around the products and industries of supply and use tables stand for.

Each role is a pattern of whole codes (the BEA's and ESA's) and a pattern of words. The first to match wins.
"""

import re
from collections.abc import Mapping

from service.formats.files.sheets import folded
from service.formats.tables.supply_use.rectangles import Heading

Roles = Mapping[str, tuple[str, str]]

_IMPORTS = (r"f050(00)?|mcif|madj|p7(_\w+)?", r"\bimports?\b|\bcif\b")
TOTAL = (
    r"t0\d\d|total|cpa_total|tu|tfu|ts_\w+|p1",
    r"^(grand |sub-?)?totals?\b|\btotal$|^sum$|^(\w+ )?output( at .*)?$",
)

USE_COLUMNS: Roles = {
    "total_use": (r"tu|t019|t007", r"^total (uses?|demand|supply|(commodity |product )?output)\b"),
    "final_use": (r"tfu|t004", r"^(total )?final (uses?|demand)\b"),
    "imports": _IMPORTS,
    "exports": (r"f040(00)?|p6(_\w+)?|expo?", r"\bexports?\b"),
    "inventories": (r"f030(00)?|p5[23m]|p52_p53|invnt", r"inventor|\bstocks?\b|valuables"),
    "gfcf": (r"f(02|06|07|10)[senri](00)?|f020|p51g?|gfcf", r"fixed capital|investment"),
    "household": (r"f010(00)?|p3_s1[45]|hfce|npish", r"household|npish|non-?profit|(personal|private) consumption"),
    "government": (r"f(06|07|10)c(00)?|p3_s13|ggfc", r"government|public consumption"),
    "consumption": (r"p3", r"^(total )?(final )?consumption"),
    "capital_formation": (r"p5", r"capital formation"),
    "total": TOTAL,
}
USE_ROWS: Roles = {
    "value_added": (r"b1g|vabas|vapro|t006|g?va|valu", r"^(total )?(gross )?value[ -]added"),
    "detail": (r"d11|d12|b3g|t00top|t00sub|p2(_\w+)?", r"^of which|^total intermediate|^intermediate consumption"),
    "wages": (r"v001(00)?|d1", r"compensation|wages"),
    "adjustments": (r"d21x31|d21_m_d31|op_n?res|\w*cif\w*", r"on products|\bcif\b|purchases|^imports|^imported"),
    "surplus": (r"v003(00)?|b2\w*", r"surplus|mixed income|profits"),
    "other_value_added": (r"v002(00)?|t00o(top|sub)|d29\w*|p51c|k1", r"tax|subsid|fixed capital|depreciation"),
    "total": TOTAL,
}
SUPPLY_COLUMNS: Roles = {
    "total": (TOTAL[0], r"^total (?!imports)|^total$|^(\w+ )?output( at .*)?$|^supply at"),
    "valuation": (r"trade|trans|mdty|top|sub|ottm|d21x31|d21_m_d31", r"margin|\btax|subsid|duties"),
    "imports": _IMPORTS,
}
SUPPLY_ROWS: Roles = {"total": TOTAL, "adjustments": (r"op_res|p1[123]\w*", r"\bcif\b|purchases abroad|^of which")}

# The BEA's commodities that no industry has as its own.
_SPECIAL = (r"used|s00(300|401|402|900)", r"^scrap, used|^noncomparable imports")


def matches(heading: Heading, pattern: tuple[str, str]) -> bool:
    codes, words = pattern
    texts = (heading.key, folded(heading.name or ""))
    return bool(re.fullmatch(codes, heading.key.replace(".", ""))) or any(re.search(words, text) for text in texts)


def role_of(heading: Heading, roles: Roles) -> str | None:
    """A known code counts before any words."""
    code = heading.key.replace(".", "")
    by_code = next((role for role, (codes, _) in roles.items() if re.fullmatch(codes, code)), None)
    return by_code or next((role for role, pattern in roles.items() if matches(heading, pattern)), None)


def is_total(heading: Heading) -> bool:
    """Stricter than TOTAL, since P1 or T001 may be a product's code."""
    return matches(heading, (r"total|cpa_total", TOTAL[1]))


def is_special(heading: Heading) -> bool:
    return matches(heading, _SPECIAL)
