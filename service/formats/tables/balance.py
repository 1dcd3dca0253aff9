"""The arithmetic by which a table proves itself: what rounding explains, which lines add up others, what balances."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from service.arrays import Array
from service.economy.tables import FINAL_USES, Table
from service.errors import InputError
from service.formats.files.report import Report
from service.formats.files.sheets import Sheet
from service.formats.tables.vocabulary import IMPORTED_INPUTS, TAXES_ON_INPUTS

COSTS = "intermediate inputs + taxes + value added = output"
USES = "intermediate + final uses - imports = output"


def rounding_allowance(values: Array, terms: int) -> float:
    """How far a sum of `terms` such rounded values may stray: five standard deviations of uniform errors."""
    for digits in range(7):
        if np.abs(values - values.round(digits)).max(initial=0.0) < 1e-7:
            return float(10.0**-digits * min(terms / 2, 5 * np.sqrt(terms / 12)))
    return 0.0


def gap_between(ours: Array, theirs: Array) -> float:
    """The differences in all, as a share of `theirs`."""
    return float(np.abs(ours - theirs).sum() / max(np.abs(theirs).sum(), 1e-100))


def agree(ours: Array, theirs: Array, rounding: float) -> bool:
    """Equal within 0.1% and `rounding`, which in all may explain half a percent for each figure, up to 5%."""
    size = np.abs(theirs)
    is_near = (np.abs(ours - theirs) <= 1e-3 * size + 1e-6 * size.sum() + rounding).all()
    return bool(is_near) and gap_between(ours, theirs) <= 5e-3 * min(len(theirs), 10)


def subtotals(
    lines: Array, rounding: float, may_sum: Callable[[int, list[int]], bool] = lambda line, parts: True
) -> dict[int, list[int]]:
    """Each of `lines` (m, n) that adds up those just before or just after it, with those parts.

    Parts are never subtotals themselves, and lines of zeros are neither. Of two equal lines the later is the total.
    """
    totals, found = lines.sum(axis=1), dict[int, list[int]]()
    leaves = np.flatnonzero(lines.any(axis=1)).tolist()
    sizes = np.abs(lines).sum(axis=1)
    slack = np.minimum(0.05 * sizes, (1e-3 + 1e-6 * lines.shape[1]) * sizes + rounding * lines.shape[1])
    idle, step = 0, -1
    while idle < 2:
        idle += 1
        for line in leaves[::-step]:
            at = leaves.index(line)
            near = leaves[at + 1 :] if step > 0 else leaves[:at][::-1]
            gaps = np.abs(totals[near].cumsum() - totals[line])
            for end in sorted(np.flatnonzero(gaps <= slack[line]).tolist(), key=gaps.__getitem__)[:4]:
                parts = sorted(near[: end + 1])
                if agree(lines[parts].sum(axis=0), lines[line], rounding) and may_sum(line, parts):
                    found[line], idle = parts, 0
                    leaves.remove(line)
                    break
        step = -step

    def leaves_of(line: int) -> list[int]:
        return [leaf for part in found[line] for leaf in leaves_of(part)] if line in found else [line]

    return {line: leaves_of(line) for line in sorted(found)}


def signs_reaching(
    target: Array, base: Array, lines: Array, signs: Array, choices: Sequence[Collection[int]], rounding: float
) -> Array:
    """Signs s, each 1, 0 or -1, with base + s'·lines = target. `lines` has shape (m, n).

    It starts from `signs` and changes as few as it can, each to one of its `choices`. Changes that do not close nine
    tenths of the gap prove nothing, and are not made. Fewer are made at once than there are equations.
    """
    best, scale = signs.copy(), max(np.abs(lines).max(initial=0.0), np.abs(target).max(), 1e-100)
    for _ in range(min(5, len(target) // 4 + 1)):
        moves = [(at, to) for at, tos in enumerate(choices) for to in tos if to != best[at] and lines[at].any()]
        if not moves or agree(base + best @ lines, target, rounding):
            break
        gap, moved = (target - base - best @ lines) / scale, np.array([at for at, _ in moves])
        steps = np.array([(to - best[at]) * lines[at] for at, to in moves]) / scale
        # |gap - a - b - c|² for all single, double and triple moves, from their inner products.
        single = (steps**2).sum(axis=1) - 2 * steps @ gap
        cross = np.where(moved[:, None] == moved, np.inf, 2 * steps @ steps.T)
        left = [gap @ gap + single]
        if len(target) > 2:
            left.append(left[0][:, None] + single + cross)
        if len(target) > 4 and len(moves) <= 80:
            left.append(left[1][:, :, None] + single + cross[:, None, :] + cross)
        least = max(min(each.min() for each in left), 0.0) + 1e-13 * (gap @ gap)
        if least > 0.7 * (gap @ gap):
            break
        fewest = next(each for each in left if each.min() <= 1.4 * least)
        for move in np.unravel_index(fewest.argmin(), fewest.shape):
            best[moves[move][0]] = moves[move][1]
    return (
        best if gap_between(base + best @ lines, target) <= 0.1 * gap_between(base + signs @ lines, target) else signs
    )


def check_balance(
    table: Table,
    codes: Sequence[str],
    rounding: float,
    report: Report,
    other_inputs: Array | float | None = 0.0,
    has_uses: bool = True,
) -> bool:
    """Record both identities, as far as the table has their terms, and say whether they hold.

    `other_inputs` are costs that the table does not keep; with None they are unknown, and costs are not checked.
    """
    arrays, holds = table.arrays(), True
    if table.value_added is not None and other_inputs is not None:
        beside = other_inputs + arrays.get(TAXES_ON_INPUTS, 0.0) + arrays.get(IMPORTED_INPUTS, 0.0)
        costs = table.flows.sum(axis=0) + beside + table.value_added
        holds &= report.compare(table.year, COSTS, costs, table.output, codes, rounding)
    if has_uses and (final := [arrays[use] for use in (*FINAL_USES, "other_uses") if use in arrays]):
        uses = table.flows.sum(axis=1) + sum(final) - arrays.get("imports", 0.0) - arrays.get("net_taxes", 0.0)
        holds &= report.compare(table.year, USES, uses, table.output, codes, rounding)
    return holds


def require_last_number(sheet: Sheet, row: int, read: float, expected: float, allowance: float) -> None:
    """A text file that stops without a line end, on a number that its other cells contradict, was cut there."""
    if sheet.ends_mid_line and row == len(sheet.rows) - 1 and abs(read - expected) > 0.01 * abs(expected) + allowance:
        detail = (
            f"{sheet.place(row)} ends in {read:g} where the other cells give {expected:g}. "
            "The file is cut short; download or save it again."
        )
        raise InputError("corrupt_file", detail, "/files")
