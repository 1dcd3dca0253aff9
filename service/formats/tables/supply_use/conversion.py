"""From a pair of tables to one symmetric table, with a record of what was read and checked."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from service.arrays import Array
from service.economy.supply_use import SupplyUse, model_b, model_d
from service.economy.tables import FINAL_USES, Sector, Table
from service.errors import InputError, Notice, listing
from service.formats.files.options import ImportOptions
from service.formats.files.report import Report
from service.formats.files.sheets import folded
from service.formats.tables.assembly import assemble, field_of
from service.formats.tables.balance import COSTS, USES, gap_between
from service.formats.tables.supply_use.accounts import SOURCES, VALUATION
from service.formats.tables.supply_use.matching import sectors_of
from service.formats.tables.supply_use.pairs import DOUBT, Pair
from service.formats.tables.vocabulary import IMPORTED_INPUTS, loose_key

WAY_OUT = "Send both tables whole, choose them with `sheet` or `range`, or name their lines with `roles`."
_OUTPUTS = frozenset({"total", "output", "supply"})
# Beyond rounding, as a share of output or supply. A smaller gap draws a warning.
_MOST_GAP = 0.002
# The BEA's commodities that no industry has as its own.
_SPECIAL = re.compile(r"used|s00(300|401|402|900)|(scrap, used|noncomparable imports).*")


def _require_known(pair: Pair) -> None:
    """Every cell that counts is a number, and every line that counts has a role."""
    taken = {entry.line for side in (pair.by_product, pair.by_industry) for entry in side.entries}
    for view, rows, columns in (
        (pair.supply, pair.products.made, pair.industries.made),
        (pair.use, pair.products.used, pair.industries.used),
    ):
        view.require_numbers(rows, columns + [at for at, line in enumerate(view.columns) if line in taken])
        view.require_numbers([at for at, line in enumerate(view.rows) if line in taken], columns)
    for view in pair.annexes:
        rows = [at for at, line in enumerate(view.rows) if view.values[at].any()]
        view.require_numbers(rows, [at for at, line in enumerate(view.columns) if line in taken])
    if line := pair.by_industry.doubt or pair.by_product.doubt:
        detail = (
            f"{line.place}: {line.name!r:.60} is in only one of the supply and use tables, and neither its name nor "
            "the sums tell what it is. Label it alike in both, or say what it is with `roles`."
        )
        raise InputError("unmatched_label", detail, "/files")


def _require_balance(
    pair: Pair, year: int, place: str, products: list[str], industries: list[str], report: Report
) -> None:
    made = pair.make.sum(axis=0)
    printed = [entry.vector for entry in pair.totals if entry.is_supply and (entry.is_sum or entry.role in _OUTPUTS)]
    total = min(printed, key=lambda total: gap_between(total, made), default=None)
    # A bare make table has no imports to balance final uses, which then rest on their names and draw a warning.
    is_bare = not any(entry.is_supply and entry.role in SOURCES for entry in pair.seen)
    is_bare &= pair.is_proved and all(entry.role in FINAL_USES for entry in pair.by_product.entries)
    faults = []
    for identity, computed, stated, codes in (
        ("an industry's products = its output", made, None if pair.is_assumed else total, industries),
        (COSTS, pair.by_industry.computed, pair.by_industry.stated, industries),
        (USES, pair.by_product.computed, pair.by_product.stated, products),
    ):
        if computed is not None and stated is not None:
            report.compare(year, identity, computed, stated, codes, pair.rounding)
            gaps = (computed - stated) * (np.abs(computed - stated) > pair.rounding)
            if np.abs(gaps).sum() > _MOST_GAP * np.abs(stated).sum() and not (is_bare and identity == USES):
                at = int(np.abs(gaps).argmax())
                worst = f"{codes[at]!r:.60} adds up to {computed[at]:,.6g} against {stated[at]:,.6g}"
                faults.append((f"{identity} does not hold: {worst}", gaps[gaps != 0]))
    # One misprinted flow shows alike in its row and its column, and leaves no doubt about anything else.
    if [len(gaps) for _, gaps in faults] == [1, 1] and abs(faults[0][1] - faults[1][1])[0] <= pair.rounding:
        return
    if faults:
        causes = "The tables may differ in year, unit or valuation, or lack imports, margins or taxes."
        raise InputError("out_of_balance", f"{place}: {faults[-1][0]}. {causes} {WAY_OUT}", "/files")


def _output(pair: Pair) -> Array:
    """A printed total is nearer the truth than a sum of rounded cells, and the use table's suits its value added."""
    output = np.asarray(pair.make.sum(axis=0))
    near = (entry.vector for entry in pair.totals[::-1] if gap_between(entry.vector, output) < DOUBT)
    return next((total for total in near if np.abs(total - output).max() <= pair.rounding), output)


def _describe(pair: Pair, place: str, report: Report) -> None:
    read: dict[str, list[str]] = {}
    kept = [
        *pair.by_product.entries,
        *(e for e in pair.by_industry.entries if field_of(e.role) in ("value_added", "wages")),
    ]
    for entry in kept:
        read.setdefault(field_of(entry.role), []).append(entry.line.name)
    for field, names in read.items():
        report.recognise(place, f"`{field}` comes from {listing(names, 20)}.")
    lines = {entry.line for entry in kept}
    if rest := [entry.line.name for entry in pair.seen if entry.line not in lines and entry.vector.any()]:
        report.leave_out(place, f"{listing([*dict.fromkeys(rest)], 40)}: totals, details, or no vector of a dataset.")
    if sums := [line.name for line in (*pair.products.sums, *pair.industries.sums)]:
        report.leave_out(place, f"{listing(sums, 40)}: each adds up other products or industries.")
    if unknown := [e.line.name for e in pair.by_product.entries if e.role != field_of(e.role) == "other_uses"]:
        message = f"The final uses {listing(unknown)} are kept as `other_uses`. Name them with `roles` to place them."
        report.warn(Notice("unknown_final_use", message))
    if pair.by_product.has(*VALUATION):
        message = (
            "The use table is not at basic prices, so flows and final uses include margins or taxes on products, and "
            "`net_taxes` holds both. For a table at basic prices, send the use table at basic prices."
        )
        report.warn(Notice("purchasers_prices", message))
    elif not pair.by_industry.has("value_added") and any(entry.role in VALUATION for entry in pair.seen):
        message = "The use table gives neither value added nor taxes on inputs, so value added includes those taxes."
        report.warn(Notice("value_added_derived", message))
    if pair.is_assumed:
        message = (
            "There is no make matrix, only output by product and by industry. Each industry is assumed to make as much "
            "of its own product as both allow, and the rest is shared in proportion. Totals are as published."
        )
        report.warn(Notice("make_matrix_assumed", message))


def _makers(
    tables: SupplyUse, products: Sequence[Sector], industries: Sequence[Sector], report: Report
) -> dict[int, int]:
    """A product that is only imported goes to the industry of the same code, where codes are shared at all."""
    position = {loose_key(industry.code): at for at, industry in enumerate(industries)}
    namesakes = [position.get(loose_key(re.sub("(?i)^cpa_", "", product.code))) for product in products]
    made = tables.make.any(axis=0)
    is_shared = 2 * (tables.make.argmax(axis=0) == np.array(namesakes))[made].sum() > made.sum()
    makers = {}
    for at in np.flatnonzero(~made).tolist():
        if tables.use[at].any() or any(vector[at] for vector in tables.by_product.values()):
            lead = f"No industry makes {products[at].code}, so model D"
            if is_shared and (industry := namesakes[at]) is not None:
                makers[at] = industry
                report.warn(Notice("product_assigned", f"{lead} gives its uses to the industry of the same code."))
            else:
                report.warn(Notice("product_left_out", f"{lead} leaves its uses out. Model B keeps them."))
    return makers


def converted(
    pair: Pair, year: int, place: str, options: ImportOptions, report: Report
) -> tuple[tuple[Sector, ...], Table]:
    products = sectors_of([pair.use.rows[at] for at in pair.products.used])
    industries = sectors_of([pair.supply.columns[at] for at in pair.industries.made])
    _require_known(pair)
    codes = [[sector.code for sector in sectors] for sectors in (products, industries)]
    if twice := [code for each in codes for code, count in Counter(each).items() if count > 1]:
        raise InputError("repeated_sector", f"{place} repeats the code {twice[0]!r:.60}. Give each its own.", "/files")
    _require_balance(pair, year, place, codes[0], codes[1], report)
    _describe(pair, place, report)
    names = [{folded(each.code), folded(each.label or "")} for each in products]
    is_special = [any(map(_SPECIAL.fullmatch, texts)) for texts in names]
    # Without its description, `Other` is known by following `Used`.
    is_special[-1] |= "other" in names[-1] and any("used" in texts for texts in names[-2:-1])
    if special := [product.code for product, flag in zip(products, is_special, strict=True) if flag]:
        report.leave_out(
            place, f"The products {listing(special)} (scrap, used goods, noncomparable imports) belong to no sector."
        )
    kept = np.flatnonzero(np.logical_not(is_special))
    products = tuple(products[at] for at in kept)
    roles = {"imports": IMPORTED_INPUTS if pair.is_domestic else None} | {
        role: role for role in ("value_added", "wages", "salaries", "contributions")
    }
    by_industry = assemble((roles[e.role], e.vector) for e in pair.by_industry.entries if e.role and roles.get(e.role))
    by_product = assemble((entry.role, entry.vector[kept]) for entry in pair.by_product.entries)
    tables = SupplyUse(year, pair.make[kept].T, pair.inputs[kept], _output(pair), by_product, by_industry)
    sectors, shape = (products, "product by product") if options.model == "B" else (industries, "industry by industry")
    options.require_size(len(sectors), 1)
    counts = f"{len(products)} products and {len(industries)} industries"
    report.recognise(place, f"Supply and use of {counts}, made {shape} by Eurostat's model {options.model}.")
    if options.model == "B":
        return sectors, model_b(tables)
    return sectors, model_d(tables, _makers(tables, products, industries, report))
