"""Among the blocks of one year, the supply and use tables that prove each other."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from service.arrays import Array, array_record
from service.economy.supply_use import nearest_make
from service.formats.tables.balance import agree, gap_between, rounding_allowance
from service.formats.tables.blocks import Block, Line
from service.formats.tables.supply_use.accounts import SOURCES, Entry, Side, entries_of, industry_side, product_side
from service.formats.tables.supply_use.matching import View, is_account, parents, shared_rows
from service.formats.tables.vocabulary import BUYERS, INCOMES, plain_role

# The share of supply, or of output, by which tables that belong together may fail to balance.
DOUBT = 0.01
_EARNINGS = INCOMES | {"value_added"}
_NEVER_SUPPLIED = frozenset({"exports", "gfcf", "inventories", "value_added", "wages"})
_MOST_ANNEXES = 30


@array_record
class Axis:
    """The products, or the industries: their lines in the use table and in the supply table, and the other lines."""

    used: list[int]
    made: list[int]
    other_used: list[int]
    other_made: list[int]
    sums: list[Line]


@array_record
class Pair:
    """Both views are products by industries. `annexes` are the further blocks that complete them."""

    supply: View
    use: View
    products: Axis
    industries: Axis
    make: Array
    inputs: Array
    by_product: Side
    by_industry: Side
    seen: list[Entry]
    totals: list[Entry]
    annexes: list[View]
    rounding: float
    is_assumed: bool = False

    @property
    def gaps(self) -> list[float]:
        return [gap for side in (self.by_product, self.by_industry) if (gap := side.gap) is not None]

    @property
    def is_proved(self) -> bool:
        """Whether these are supply and use tables at all. An assumed make matrix suits any industries."""
        sides = [self.by_product] if self.is_assumed else [self.by_product, self.by_industry]
        return any(side.gap is not None and side.gap <= DOUBT for side in sides)

    @property
    def is_domestic(self) -> bool:
        has_imports = any(entry.role == "imports" and entry.vector.any() for entry in self.seen if entry.is_supply)
        return (has_imports or self.by_industry.has("imports")) and not self.by_product.has("imports")


def _upright(block: Block) -> View:
    """A use table has its final uses across and its value added down."""
    across, down = (
        sum((line.role in BUYERS) - (line.role in _EARNINGS) for line in lines if line.is_plain)
        for lines in (block.columns, block.rows)
    )
    return View(block, down > across + 1)


def _axis(use: View, supply: View, shared: dict[int, int], used: Array, made: Array) -> Axis:
    """`used` and `made` have a line for each of `shared`."""
    lines = list(shared)
    kept = [
        at
        for at, (ours, theirs) in enumerate(shared.items())
        if not any(is_account(line, made[at].any()) for line in (use.rows[ours], supply.rows[theirs]))
    ]
    sums = {lines[kept[at]] for at in parents(made[kept], used[kept])}
    # A caption stands in both tables too, but has no figures, and no code where the others have one.
    depth = float(np.median([len(use.rows[line].names) for line in lines]))
    captions = {
        line
        for line in lines
        if use.rows[line].blank and supply.rows[shared[line]].blank
        if len(use.rows[line].names) < depth or line == 0
    }
    inner = [lines[at] for at in kept if lines[at] not in sums | captions]
    # The sum of all may be the only line that gives output.
    named = {line for line in sums if use.rows[line].is_plain or line > max(inner, default=0) >= len(lines) - 3}
    gone = {*inner, *captions} | (sums - named)
    other_made = sorted(set(range(len(supply.rows))) - {shared[line] for line in gone})
    other_used = sorted(set(range(len(use.rows))) - gone)
    return Axis(inner, [shared[line] for line in inner], other_used, other_made, [use.rows[at] for at in sorted(sums)])


def _annexes(views: Sequence[View], main: View, axis: Axis, crossing: View) -> Iterator[tuple[View, Array]]:
    """Each block with the rows of `main` and columns of its own, and its values in their order."""
    for view in views:
        if 2 * len(shared := shared_rows(main, view)) < max(len(axis.used), len(view.rows) - 10):
            continue
        common = [at for at in shared_rows(view.other_way, crossing) if not view.columns[at].is_plain]
        if len(common) < max(2, len(crossing.rows) / 4):
            values = np.array([view.values[shared[at]] if at in shared else 0 * view.values[0] for at in axis.used])
            yield view, values.T


def _completed(
    entries: list[Entry], annexes: dict[View, list[Entry]], judge: Callable[[list[Entry]], Side]
) -> tuple[Side, list[Entry], list[View]]:
    """The entries with each annex that brings them nearer to balance."""

    def distance(side: Side) -> float:
        return 1e9 - len(side.entries) if side.gap is None else side.gap

    side, taken = judge(entries), list[View]()
    left = sorted(annexes, key=lambda view: -len({entry.role for entry in annexes[view]}))[:_MOST_ANNEXES]
    while left and distance(side) > 1e-9:
        sides = {}
        for view in left:
            sides[view] = judge(entries + annexes[view])
            if distance(sides[view]) < 1e-9:
                break
        view = min(sides, key=lambda view: round(distance(sides[view]), 9))
        if distance(sides[view]) >= distance(side) - 1e-9:
            break
        left.remove(view)
        side, entries, taken = sides[view], entries + annexes[view], [*taken, view]
    return side, entries, taken


def _paired(supply: View, use: View, others: Sequence[View]) -> Pair | None:
    rows = shared_rows(use, supply)
    if len(columns := shared_rows(use.other_way, supply.other_way)) < 2:
        return None
    if 4 * len(columns) < min(len(use.columns), len(supply.columns)):
        return None
    used, made = (
        use.values[np.ix_(list(rows), list(columns))],
        supply.values[np.ix_([*rows.values()], [*columns.values()])],
    )
    rounding = rounding_allowance(use.values, 2 * (len(use.rows) + len(use.columns)))
    down = _axis(use, supply, rows, used, made)
    across = _axis(use.other_way, supply.other_way, columns, used.T, made.T)
    make, inputs = supply.values[np.ix_(down.made, across.made)], use.values[np.ix_(down.used, across.used)]
    # Most of a product comes from one industry, and industries make more than they use.
    if not make.size or not 0 < inputs.sum() < make.sum() <= 2.5 * make.max(axis=1).sum():
        return None

    def beside(view: View, lines: list[int], inner: list[int], other: list[int]) -> list[Entry]:
        return entries_of(view.columns, view.values[lines].T, inner, other, view.block is supply.block, rounding)

    def annexed(main: View, axis: Axis, crossing: View, wanted: frozenset[str]) -> dict[View, list[Entry]]:
        found = {}
        for view, values in _annexes(others, main, axis, crossing):
            if wanted & (roles := {line.role for line in view.columns}):
                is_supply = bool(roles & SOURCES) and not roles & {
                    "household",
                    "exports",
                    "gfcf",
                    "value_added",
                    "wages",
                }
                found[view] = entries_of(view.columns, values, [], range(len(values)), is_supply, rounding)
        return found

    by_product, seen, annexes = _completed(
        beside(supply, down.made, across.made, across.other_made)
        + beside(use, down.used, across.used, across.other_used),
        annexed(use, down, use.other_way, BUYERS | SOURCES),
        lambda entries: product_side(make.sum(axis=1), inputs.sum(axis=1), entries, rounding),
    )
    has_taxes = by_product.has("net_taxes", "taxes", "duties")
    by_industry, under, more = _completed(
        beside(use.other_way, across.used, down.used, down.other_used),
        annexed(use.other_way, across, use, _EARNINGS),
        lambda entries: industry_side(make.sum(axis=0), inputs.sum(axis=0), entries, has_taxes, rounding),
    )
    totals = beside(supply.other_way, across.made, down.made, down.other_made)
    strays = [entry.line for entry in totals if entry.role is None and not entry.is_sum and entry.vector.any()]
    if strays and not any(agree(entry.vector, make.sum(axis=0), rounding) for entry in totals + under):
        by_industry = replace(by_industry, doubt=strays[0])
    lines = seen + under + totals
    return Pair(
        supply,
        use,
        down,
        across,
        make,
        inputs,
        by_product,
        by_industry,
        lines,
        totals + under,
        annexes + more,
        rounding,
    )


def _with_make(supply: View, use: View) -> View | None:
    """A supply table that gives only each product's output, with the make matrix that is nearest to a diagonal."""
    outputs = [at for at, line in enumerate(use.rows) if line.role == "output" and line.is_plain]
    sources = [at for at, line in enumerate(supply.columns) if line.role == "output"]
    rows = shared_rows(use, supply)
    if not outputs or not sources or len(rows) < 2 or not any(line.role == "imports" for line in supply.columns):
        return None
    rounding = rounding_allowance(use.values, len(use.rows))
    axis = _axis(use, supply, rows, use.values[list(rows)], supply.values[[*rows.values()]])
    by_product, by_industry = supply.values[axis.made, sources[0]], use.values[outputs[-1]]
    columns = [at for at, line in enumerate(use.columns) if line.names][: len(axis.made)]
    if len(columns) < max(2, len(axis.made)) or not agree(
        by_industry[columns].sum(keepdims=True), by_product.sum(keepdims=True), rounding
    ):
        return None
    # With no gap the table is symmetric; with a wide one its rows and columns are different lists.
    if not 1e-4 < gap_between(by_industry[columns], by_product) < 0.4:
        return None
    make = np.zeros((len(supply.rows), len(columns)))
    make[axis.made] = nearest_make(by_product, by_industry[columns]).T
    lines, values = (*(use.columns[at] for at in columns), *supply.columns), np.hstack([make, supply.values])
    supply.require_numbers(axis.made, sources[:1])
    return View(replace(supply.block, rows=supply.rows, columns=lines, load=lambda: values))


def find_pairs(blocks: Sequence[Block]) -> list[Pair]:
    """Every reading of two blocks as a supply and a use table, however well it balances."""
    uses = {block: _upright(block) for block in blocks}
    views = [view for use in uses.values() for view in (use, use.other_way)]
    words = {b: {plain_role(name) for line in (*b.rows, *b.columns) for name in line.names} for b in blocks}
    supplies = [view for view in views if len(words[view.block] & _NEVER_SUPPLIED) < 2]
    tries = [
        (supply, use)
        for supply in supplies
        for use in uses.values()
        if use.block is not supply.block and 4 * len(use.keys.keys() & supply.keys.keys()) >= len(use.rows)
    ]
    pairs = []
    for is_assumed in (False, True):
        for supply, use in tries:
            others = [view for view in views if view.block is not supply.block and view.block is not use.block]
            if (whole := _with_make(supply, use) if is_assumed else supply) and (pair := _paired(whole, use, others)):
                pairs.append(replace(pair, is_assumed=is_assumed))
        if any(pair.is_proved for pair in pairs):
            break
    return pairs
