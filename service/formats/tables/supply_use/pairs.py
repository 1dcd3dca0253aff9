"""A supply and a use table of one year, matched by their labels and checked against each other."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from service.arrays import Array, array_record, beyond_rounding
from service.economy.supply_use import SupplyUse
from service.economy.tables import FINAL_USES
from service.errors import InputError, Notice, listing
from service.formats.files.report import Report
from service.formats.tables.sums import as_imports, rounding_allowance
from service.formats.tables.supply_use import roles
from service.formats.tables.supply_use.rectangles import Heading, Rectangle

# Columns that count only where the file lacks their parts.
_PARENTS = {
    "consumption": ("household", "government"),
    "capital_formation": ("gfcf", "inventories"),
    "final_use": ("household", "government", "gfcf", "consumption", "capital_formation"),
}

# The lines around the matrix, by role.
Margins = dict[str, list[tuple[Heading, Array]]]


def shared_keys(ours: Sequence[Heading], theirs: Sequence[Heading]) -> list[str]:
    """The products, or the industries: what both tables list, less totals and trade."""
    known = {heading.key for heading in theirs}
    trade = (r"p7|f050", r"^imports\b|\bcif\b|^direct purchases|^note\b|^sources?\b")
    return [each.key for each in ours if each.key in known and not (roles.is_total(each) or roles.matches(each, trade))]


def _positions(headings: Sequence[Heading], keys: Sequence[str]) -> list[int]:
    wanted, found = set(keys), dict[str, int]()
    for at, heading in enumerate(headings):
        if heading.key in wanted and found.setdefault(heading.key, at) != at:
            detail = f"{heading.place} repeats the code {heading.code!r:.60}. Give each line its own."
            raise InputError("repeated_sector", detail, "/files")
    return [found[key] for key in keys]


def _margins(headings: Sequence[Heading], lines: Array, inner: list[int], known: roles.Roles, other: str) -> Margins:
    found: Margins = defaultdict(list)
    for at in sorted(set(range(len(headings))) - set(inner)):
        heading = headings[at]
        role = roles.role_of(heading, known)
        if role is None and lines[at].any():
            detail = (
                f"{heading.place}: {heading.code!r:.60} is not in {other}, and is no known total, final use or part "
                "of value added. Label it alike in both tables, and check that neither is cut short."
            )
            raise InputError("unmatched_label", detail, "/files")
        if role and (lines[at].any() or role in FINAL_USES):
            found[role].append((heading, lines[at]))
    return dict(found)


def _sum(lines: Sequence[tuple[Heading, Array]], rounding: float) -> Array:
    """The lines' sum, or the one among them that already sums the rest."""
    whole = np.sum([line for _, line in lines], axis=0)
    for heading, line in lines:
        parent = len(lines) > 2 or roles.is_total(heading) or heading.key in ("p5m", "p6", "p7", "p52_p53")
        near = np.abs(whole - 2 * line).max() <= min(rounding, 0.01 * np.abs(line).max()) + 1e-9 * np.abs(line).max()
        if parent and line.any() and near:
            return line
    return np.asarray(whole)


def _nearest(lines: Sequence[tuple[Heading, Array]], computed: Array) -> Array:
    """Of several totals, the one that `computed` is meant to reach; NaN where there is none."""
    totals = [line for _, line in lines]
    return min(totals, key=lambda line: np.abs(line - computed).sum(), default=np.full_like(computed, np.nan))


@array_record
class Pair:
    """Both matrices are products by industries."""

    products: list[Heading]
    industries: list[Heading]
    supply: Array
    use: Array
    supply_columns: Margins
    supply_rows: Margins
    use_columns: Margins
    use_rows: Margins
    rounding: float

    def by_product(self) -> dict[str, Array]:
        vectors = {name: _sum(self.use_columns[name], self.rounding) for name in FINAL_USES if name in self.use_columns}
        if lines := self.supply_columns.get("imports") or self.use_columns.get("imports"):
            vectors["imports"] = as_imports(_sum(lines, self.rounding))
        return vectors

    def by_industry(self) -> dict[str, Array]:
        rows, vectors = self.use_rows, {}
        if "wages" in rows:
            vectors["wages"] = _sum(rows["wages"], self.rounding)
        if "value_added" in rows:
            vectors["value_added"] = _nearest(rows["value_added"], self.supply.sum(axis=0) - self.inputs())
        elif "surplus" in rows:
            parts = [_sum(rows[part], 0.0) for part in ("wages", "surplus", "other_value_added") if part in rows]
            vectors["value_added"] = np.sum(parts, axis=0)
        return vectors

    def inputs(self) -> Array:
        return np.asarray(self.use.sum(axis=0) + sum(line for _, line in self.use_rows.get("adjustments", ())))

    def uses(self) -> Array | None:
        """Intermediate and final uses of each product, where the table has final uses."""
        columns = self.use_columns
        parents = [name for name, parts in _PARENTS.items() if not any(part in columns for part in parts)]
        final = [name for name in (*FINAL_USES, *parents) if name in columns]
        final = ["final_use"] if "final_use" in final else final
        lines = [_sum(columns[name], self.rounding) for name in final]
        return np.asarray(self.use.sum(axis=1) + np.sum(lines, axis=0)) if lines else None

    def industry_gap(self) -> float | None:
        """How far the supply table's industries are from their output in the use table."""
        output = self.supply.sum(axis=0)
        stated = _nearest(self.use_rows.get("total", ()), output)
        if (value_added := self.by_industry().get("value_added")) is not None:
            stated = self.inputs() + value_added
        elif np.isnan(stated).any() or np.allclose(stated, self.use.sum(axis=0)):
            return None
        return float(np.abs(beyond_rounding(stated - output, output)).sum())


def match(supply: Rectangle, use: Rectangle, supply_title: str, use_title: str) -> Pair:
    """`supply` is products by industries."""
    products, industries = shared_keys(use.rows, supply.rows), shared_keys(supply.columns, use.columns)
    if not products or not industries:
        detail = f"{supply_title} and {use_title} share no {'industry' if products else 'product'}. Label them alike."
        raise InputError("unmatched_label", detail, "/files")
    made_rows, made_columns = _positions(supply.rows, products), _positions(supply.columns, industries)
    rows, columns = _positions(use.rows, products), _positions(use.columns, industries)
    rounding = rounding_allowance(use.values, 2 * (len(use.rows) + len(use.columns)))
    return Pair(
        [use.rows[at] for at in rows],
        [supply.columns[at] for at in made_columns],
        supply.values[np.ix_(made_rows, made_columns)],
        use.values[np.ix_(rows, columns)],
        _margins(supply.columns, supply.values[made_rows].T, made_columns, roles.SUPPLY_COLUMNS, use_title),
        _margins(supply.rows, supply.values[:, made_columns], made_rows, roles.SUPPLY_ROWS, use_title),
        _margins(use.columns, use.values[rows].T, columns, roles.USE_COLUMNS, supply_title),
        _margins(use.rows, use.values[:, columns], rows, roles.USE_ROWS, supply_title),
        rounding,
    )


def _valuation(pair: Pair, supplied: Array, uses: Array, report: Report) -> Array | None:
    """Margins and taxes on each product, if the use table turns out to include them."""
    if "valuation" not in pair.supply_columns:
        return None
    valuation = np.sum([line for _, line in pair.supply_columns["valuation"]], axis=0)
    if np.abs(uses - supplied - valuation).sum() >= (1 - 1e-9) * np.abs(uses - supplied).sum():
        return None
    message = (
        "The use table is at purchasers' prices, so flows and final uses include margins and taxes on products, and "
        "`net_taxes` holds both. For a table at basic prices, send the use table at basic prices."
    )
    report.warn(Notice("purchasers_prices", message))
    return np.asarray(valuation)


def checked(pair: Pair, year: int, place: str, report: Report) -> tuple[SupplyUse, list[Heading]]:
    """The arrays and their products, once the pair is compared with its own totals."""

    def compare(identity: str, computed: Array, stated: Array, headings: list[Heading]) -> bool:
        return report.compare(year, identity, computed, stated, [each.code for each in headings], pair.rounding)

    output, made = pair.supply.sum(axis=0), pair.supply.sum(axis=1)
    stated = _nearest(pair.supply_rows.get("total", ()), output)
    compare("an industry's products = its output", output, stated, pair.industries)
    # A printed total is nearer the truth than a sum of rounded cells, and the use table's goes with its value added.
    printed = (_nearest(pair.use_rows.get("total", ()), output), stated)
    output = next((total for total in printed if np.abs(total - output).max() <= pair.rounding), output)
    by_product, by_industry = pair.by_product(), pair.by_industry()
    supplied = made + by_product.get("imports", 0.0)
    totals = pair.supply_columns.get("total", ())
    # The only total may be of supply, with imports and taxes, rather than of output.
    sums = (made, supplied, supplied + sum(line for _, line in pair.supply_columns.get("valuation", ())))
    reached = min(sums, key=lambda each: np.nansum(np.abs(_nearest(totals, each) - each)))
    compare("a product's sources = its total", reached, _nearest(totals, reached), pair.products)
    if "value_added" in by_industry:
        costs = pair.inputs() + by_industry["value_added"]
        compare("intermediate inputs + taxes + value added = output", costs, output, pair.industries)
    if (uses := pair.uses()) is not None:
        if (valuation := _valuation(pair, supplied, uses, report)) is not None:
            by_product["net_taxes"], supplied = valuation, supplied + valuation
        compare("intermediate uses + final uses = output + imports", uses, supplied, pair.products)
    _describe(pair, place, report)
    kept = [at for at, product in enumerate(pair.products) if not roles.is_special(product)]
    if special := [product.code for product in pair.products if roles.is_special(product)]:
        message = f"The products {listing(special)} (scrap, used goods, noncomparable imports) belong to no sector."
        report.leave_out(place, message)
    by_product = {name: vector[kept] for name, vector in by_product.items()}
    tables = SupplyUse(year, pair.supply[kept].T, pair.use[kept], output, by_product, by_industry)
    return tables, [pair.products[at] for at in kept]


def _describe(pair: Pair, place: str, report: Report) -> None:
    read = {*pair.by_product(), *pair.by_industry()}
    for margins in (pair.supply_columns, pair.supply_rows, pair.use_columns, pair.use_rows):
        for role, lines in margins.items():
            codes = listing([heading.code for heading, _ in lines], 20)
            if role in read:
                report.recognise(place, f"`{role}` comes from {codes}.")
            else:
                report.leave_out(place, f"{codes}: not a sector, and no vector of a dataset.")
