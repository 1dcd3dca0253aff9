"""Which row goes with which column by name, and which names on both axes are no sectors."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from service.formats.files.sheets import folded
from service.formats.tables.own.vocabulary import BUYERS, esa_role, loose_key, shape, word_role


def paired_names(rows: Mapping[int, str], columns: Mapping[int, str]) -> dict[int, int]:
    """Row to column. Exact spellings pair first, so 01 and 1 may be two sectors."""
    pairs: dict[int, int] = {}
    for key in (str, folded, lambda text: folded(text).lstrip("0"), loose_key):
        taken, free = set(pairs.values()), defaultdict(list)
        for column, text in columns.items():
            if column not in taken:
                free[key(text)].append(column)
        for row, text in rows.items():
            if row not in pairs and free[key(text)]:
                pairs[row] = free[key(text)].pop(0)
    return dict(sorted(pairs.items()))


def names_no_sector(text: str, others: Sequence[str]) -> bool:
    """Whether a name on both axes is an account. P1 is a sector where P3, among `others`, is on both axes too."""
    if role := word_role(text):
        return role not in BUYERS
    if (role := esa_role(text)) is None or role in BUYERS:
        return False
    return not any(
        shape(other) == shape(text) and other[0] == text[0] and esa_role(other) in (None, *BUYERS) for other in others
    )
