"""Which lines go together by their labels: rows with columns, and the lines of two parts of one table."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from service.arrays import Array
from service.formats.files.sheets import folded
from service.formats.tables.blocks import Block, Line
from service.formats.tables.vocabulary import BUYERS, code_role, loose_key, plain_role, shape

Pairs = dict[int, int]


def _paired_names(ours: Mapping[int, str], theirs: Mapping[int, str]) -> Pairs:
    """Exact spellings pair first, so 01 and 1 may be two sectors."""
    pairs: Pairs = {}
    for key in (str, folded, lambda text: folded(text).lstrip("0"), loose_key):
        taken, free = set(pairs.values()), defaultdict(list)
        for at, text in theirs.items():
            if at not in taken:
                free[key(text)].append(at)
        for at, text in ours.items():
            if at not in pairs and free[key(text)]:
                pairs[at] = free[key(text)].pop(0)
    return dict(sorted(pairs.items()))


def pairings(ours: Sequence[Line], theirs: Sequence[Line], most: int = 3) -> list[tuple[int, Pairs]]:
    """The ways to pair lines by one label of each, fullest first, each with the level of our label."""

    def levels(lines: Sequence[Line]) -> list[dict[int, str]]:
        return [
            {at: text for at, text in enumerate(texts) if text}
            for texts in zip(*(line.cells for line in lines), strict=True)
        ]

    mine, others = levels(ours), levels(theirs)
    keys = [[set(map(loose_key, level.values())) for level in side] for side in (mine, others)]
    shared = {(a, b): len(keys[0][a] & keys[1][b]) for a, b in product(range(len(mine)), range(len(others)))}
    best = [
        ab for ab in sorted(shared, key=lambda ab: -shared[ab])[:most] if 2 * shared[ab] >= max(*shared.values(), 1)
    ]
    return [(a, _paired_names(mine[a], others[b])) for a, b in best]


def matched(ours: Sequence[Line], theirs: Sequence[Line]) -> Pairs:
    return next((pairs for _, pairs in pairings(ours, theirs, 1)), {})


def names_no_sector(text: str, others: Sequence[str]) -> bool:
    """Whether a name on both axes is an account. P1 is a sector where P3, among `others`, is on both axes too."""
    if role := plain_role(text):
        return role not in BUYERS
    if (role := code_role(text)) is None or role in BUYERS:
        return False
    return not any(
        shape(other) == shape(text) and other[0] == text[0] and code_role(other) in (None, *BUYERS) for other in others
    )


def _has_stray_text(values: Array) -> bool:
    """A column of text alone holds no figures, and does no harm."""
    return bool((np.isnan(values).any(axis=0) & ~np.isnan(values).all(axis=0)).any())


def joined(block: Block, part: Block) -> Block | None:
    """The block with a part that has its rows and more columns, or its columns and more rows."""
    for beside, along, across in ((True, "rows", "columns"), (False, "columns", "rows")):
        ours, theirs = getattr(block, along), getattr(part, along)
        if 2 * len(pairs := matched(ours, theirs)) <= max(len(ours), len(theirs)):
            continue
        old, new = getattr(block, across), getattr(part, across)
        if 2 * len(matched(old, new)) > max(len(new), 2) or _has_stray_text(part.values if beside else part.values.T):
            return None
        depth = max(len(old[0].cells), len(new[0].cells))
        lines = tuple(replace(line, cells=(*line.cells, *[""] * (depth - len(line.cells)))) for line in (*old, *new))
        values, more = (block.values, part.values) if beside else (block.values.T, part.values.T)
        added = np.zeros((len(ours), len(new)))
        added[list(pairs)] = more[list(pairs.values())]
        whole = np.hstack([values, added]) if beside else np.hstack([values, added]).T
        filled = tuple(replace(line, blank=line.blank and not added[at].any()) for at, line in enumerate(ours))
        rows, columns = (filled, lines) if beside else (lines, filled)
        return replace(block, rows=rows, columns=columns, load=whole.view)
    return None
