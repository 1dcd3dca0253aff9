"""The products, or the industries: the lines that two tables share, less those that add up others."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from service.arrays import Array, array_record
from service.economy.tables import Sector
from service.formats.tables.balance import gap_between, rounding_allowance, subtotals
from service.formats.tables.blocks import Block, Line
from service.formats.tables.vocabulary import loose_key, plain_role

# Both tables list these, and no office calls a product so.
_ADJUSTMENTS = frozenset({"adjustment", "abroad", "detail"})
_ACCOUNTS = frozenset({"total", "intermediate", "imports", "net_taxes", "value_added"})


@array_record
class View:
    """A block as it stands, or turned so that its columns are rows."""

    block: Block
    turned: bool = False

    @property
    def rows(self) -> tuple[Line, ...]:
        return self.block.columns if self.turned else self.block.rows

    @property
    def columns(self) -> tuple[Line, ...]:
        return self.block.rows if self.turned else self.block.columns

    @cached_property
    def values(self) -> Array:
        """With 0 for text, which `require_numbers` refuses once it is known which cells count."""
        return np.nan_to_num(self.block.values.T if self.turned else self.block.values)

    @cached_property
    def keys(self) -> dict[str, int]:
        """The first row of each label: industries come before a final use of the same name. Numbers must be unique."""
        keys = [(key, at) for at, row in enumerate(self.rows) for key in set(map(loose_key, row.names))]
        counts = Counter(key for key, _ in keys)
        return {key: at for key, at in keys[::-1] if counts[key] == 1 or not key[:-1].isdecimal()}

    @cached_property
    def other_way(self) -> Self:
        return type(self)(self.block, not self.turned)

    def require_numbers(self, rows: Sequence[int], columns: Sequence[int]) -> None:
        self.block.numbers(*((columns, rows) if self.turned else (rows, columns)))


def shared_rows(ours: View, theirs: View) -> dict[int, int]:
    """Their row for each of ours: by a label, or by its position between two rows that labels pair."""
    pairs, taken = dict[int, int](), set[int]()
    for key in sorted(ours.keys.keys() & theirs.keys.keys(), key=lambda key: (-len(key), key)):
        one, other = ours.keys[key], theirs.keys[key]
        if one in pairs or other in taken:
            continue
        # Where lines are numbered, the imports of one table have the number of the other's households.
        if key[:-1].isdecimal() and _differ(ours.rows[one], theirs.rows[other]):
            continue
        pairs[one] = other
        taken.add(other)
    for (start, first), (end, last) in pairwise([(-1, -1), *sorted(pairs.items())]):
        is_between = end - start == last - first == 2 and first + 1 not in taken
        if is_between and not (ours.rows[start + 1].is_plain or theirs.rows[first + 1].is_plain):
            pairs[start + 1] = first + 1
    return dict(sorted(pairs.items()))


def _differ(one: Line, other: Line) -> bool:
    return one.role != other.role and (one.is_plain or other.is_plain or None not in (one.role, other.role))


def is_account(line: Line, is_made: bool) -> bool:
    if line.given or line.role in _ADJUSTMENTS or (line.role == "visitors" and not is_made):
        return True
    return any(plain_role(name) in _ACCOUNTS for name in line.names)


def parents(made: Array, used: Array) -> list[int]:
    """The lines that add up others in both tables. `made` has shape (n, a) and `used` (n, b).

    Where the parts do not stand beside their whole, the largest lines that fit into it are taken until none is left.
    """
    lines = np.hstack([made, used])
    half = rounding_allowance(lines, 1)

    def is_sum(line: int, parts: list[int]) -> bool:
        whole, total = lines[line], lines[parts].sum(axis=0)
        slack = 1e-3 * np.abs(whole) + half * (len(parts) + 1) * (len(parts) > 1) + 1e-9
        is_near = (np.abs(total - whole) <= slack).all() and gap_between(total, whole) < 0.1
        return bool(is_near and made[line].any() and np.count_nonzero(whole) > 2)

    found, leaves = list(subtotals(lines, half * len(lines), is_sum)), list[int]()
    plain = np.maximum(lines * (lines >= 0).all(axis=0), 0.0)
    peaks = plain.argmax(axis=1)
    for line in np.argsort(plain.sum(axis=1), kind="stable").tolist():
        if line in found or not plain[line].any():
            continue
        left, parts = plain[line] * 1.001 + 2 * half, list[int]()
        fitting = np.array(leaves, int)[plain[leaves, peaks[leaves]] <= left[peaks[leaves]]]
        for part in fitting[::-1].tolist() if plain[fitting, peaks[line]].sum() > 0.9 * plain[line].max() else ():
            if (plain[part] <= left).all():
                left, parts = left - plain[part] + half, [*parts, part]
                if is_sum(line, parts):
                    found.append(line)
                    break
        else:
            leaves.append(line)
    # The last line of a supply table is its total, whatever the use table has under that label.
    if leaves:
        tops = [line for line in leaves if gap_between(made[line], made[leaves].max(axis=0)) < 0.05]
        rest = [line for line in leaves if line not in tops]
        found += [top for top in tops if len(rest) > 1 and gap_between(made[rest].sum(axis=0), made[top]) < 0.05]
    return found


def sectors_of(lines: Sequence[Line]) -> tuple[Sector, ...]:
    """The tersest of the lines' labels are their codes, and the wordiest their names."""
    levels = [level for level in zip(*(line.cells for line in lines), strict=True) if 2 * len(set(level)) > len(lines)]
    levels = [level for level in levels if 2 * sum(map(bool, level)) > len(lines)]
    levels.sort(key=lambda level: sum(map(len, level)) / sum(map(bool, level)))
    if len(levels) > 2:
        levels = [level for level in levels if level != tuple(str(at + 1) for at in range(len(lines)))] or levels
    labels = [[level[at] for level in levels if level[at]] or line.names for at, line in enumerate(lines)]
    return tuple(Sector(texts[0], texts[-1] if len(texts) > 1 else None) for texts in labels)
