"""Supply (or make) and use tables, paired by year and turned into symmetric tables."""

import re
from collections.abc import Iterator, Sequence

from service.arrays import array_record
from service.economy.supply_use import SupplyUse, model_b, model_d
from service.economy.tables import Sector
from service.errors import InputError, Notice, listing
from service.formats.files.options import ImportOptions
from service.formats.files.report import Report
from service.formats.files.sheets import Sheet, folded
from service.formats.files.sources import Source
from service.formats.tables.reader import Reader, Reading
from service.formats.tables.supply_use.pairs import Pair, checked, match, shared_keys
from service.formats.tables.supply_use.rectangles import Frame, Heading, Rectangle, find_frame
from service.formats.tables.supply_use.roles import is_total
from service.formats.tables.years import file_name, stated_year, title_lines, year_unknown

_KIND = re.compile(r"(?<![a-z])(?:io)?(make|supply|use)(?:table)?(?![a-z])")
_KIND_IN_TITLE = re.compile(r"\b(make|supply|use)(?: tables?\b| matrix\b| of (?:commodities|products|goods)|[\W\d]*$)")
_BOTH = re.compile(r"(supply|make)[ _-]*(and|&)?[ _-]*use")
_SYMMETRIC = re.compile(r"symmetric|\bsiot|product.by.product|industry.by.industry")
_UNIT = re.compile(r"\b(thousand|million|billion)s? (?:of )?(dollars|euros?|(?-i:[A-Z]{3}))\b", re.IGNORECASE)
_CURRENCIES = {"euro": "EUR", "euros": "EUR"}
_BEA = "bureau of economic analysis"


@array_record
class _Part:
    """One of the two tables. `kinds` is what it calls itself: use, or make or supply or both."""

    frame: Frame
    kinds: frozenset[str]
    titles: list[str]

    @property
    def sheet(self) -> Sheet:
        return self.frame.sheet

    @property
    def year(self) -> int | None:
        return stated_year([self.sheet.name, *self.titles, file_name(self.sheet)])

    @property
    def is_bea(self) -> bool:
        return any(_BEA in folded(line) for line in self.titles)

    @property
    def unit(self) -> str | None:
        if not (found := _UNIT.search(" ".join(self.titles))):
            return None
        currency = "USD" if self.is_bea else _CURRENCIES.get(found[2].lower(), found[2])
        return f"{found[1].lower()} {currency}"

    def read(self) -> Rectangle:
        table = self.frame.read()
        totals = (folded(row.name or row.code) for row in table.rows if is_total(row))
        if self.is_bea and not any(re.search("output|supply", total) for total in totals):
            detail = f"{table.rows[-1].place} ends the table before its total output. The file is cut short."
            raise InputError("corrupt_file", detail, "/files")
        return table


def _part(sheet: Sheet) -> _Part | None:
    opening = " ".join(folded(cell) for row in sheet.rows[:15] for cell in row[:6] if cell != "")
    name = folded(file_name(sheet))
    if not _KIND.search(f"{folded(sheet.name)} {name} {opening}") or (frame := find_frame(sheet)) is None:
        return None
    titles = title_lines(sheet, frame.header.start)
    said = [folded(line) for line in (*titles, frame.corner)]
    if any(map(_SYMMETRIC.search, (*said, folded(sheet.name), name))):
        return None
    for pattern, text in ((_KIND, folded(sheet.name)), *((_KIND_IN_TITLE, line) for line in said), (_KIND, name)):
        kinds = frozenset(pattern.findall(_BOTH.sub(" ", text)))
        if kinds and (kinds == {"use"} or "use" not in kinds):
            return _Part(frame, kinds, titles)
    return None


def _recognises(source: Source) -> bool:
    """A sheet named "Energy use" beside a symmetric table does not make a workbook ours."""
    if not source.is_workbook and not _KIND.search(folded(f"{source.name} {source.head[:4000]}")):
        return False
    parts = [(sheet, _part(sheet)) for sheet in source.sheets]
    sides = {"use" in part.kinds for _, part in parts if part}
    return len(sides) == 2 or (bool(sides) and not any(find_frame(sheet) for sheet, part in parts if not part))


def _by_year(parts: Sequence[_Part], option: int | None) -> dict[int, tuple[_Part, _Part]]:
    # Of a single pair, one table may name the year for both.
    named = {part.year for part in parts} - {None}
    default = named.pop() if len(parts) == 2 and len(named) == 1 else option
    found: dict[tuple[int | None, bool], _Part] = {}
    for part in parts:
        if (first := found.setdefault((part.year or default, "use" in part.kinds), part)) is not part:
            detail = (
                f"{first.sheet.title} and {part.sheet.title} are tables of one kind, and name no different years. "
                "Send one supply and one use table for each year."
            )
            raise InputError("repeated_year", detail, "/files")
    pairs = {}
    for (year, is_use), part in found.items():
        if (year, not is_use) not in found and (option in (None, year) or year is None):
            has, lacks = ("use", "supply or make") if is_use else ("supply or make", "use")
            detail = (
                f"{part.sheet.title} is a {has} table, and there is no {lacks} table{f' for {year}' if year else ''}. "
                "Send both together, each with its kind in its name or title. If it is a symmetric table, set `format`."
            )
            raise InputError("table_missing", detail, "/files")
        if year is None:
            raise year_unknown(part.sheet)
        if is_use and (year, False) in found:
            pairs[year] = (found[year, False], part)
    return pairs


def _oriented(supply: _Part, use: _Part) -> Pair:
    """Which way the supply table lies shows in its labels, or its sums, or its corner, or lastly its name."""
    made, used = supply.read(), use.read()
    ways = (made, made.transposed())

    def paired(way: Rectangle) -> Pair:
        return match(way, used, supply.sheet.title, use.sheet.title)

    shared = [len(shared_keys(used.rows, way.rows)) + len(shared_keys(way.columns, used.columns)) for way in ways]
    if shared[0] != shared[1]:
        return paired(ways[shared[1] > shared[0]])
    pairs: list[Pair] = []
    faults: list[InputError] = []
    for way in ways:
        try:
            pairs.append(paired(way))
        except InputError as fault:
            faults.append(fault)
    if not pairs:
        raise faults[supply.kinds == {"make"}]
    if len(pairs) == 1:
        return pairs[0]
    gaps = [pair.industry_gap() for pair in pairs]
    if gaps[0] is not None and gaps[1] is not None and min(gaps[0], gaps[1]) < 0.1 * max(gaps[0], gaps[1]):
        return pairs[gaps[1] < gaps[0]]
    axes = re.findall(r"industr|product|commodit", supply.frame.corner)
    if len(axes) == 2 and axes.count("industr") == 1:
        return pairs[1] if axes[0] == "industr" else pairs[0]
    if len(supply.kinds) == 1:
        return pairs["make" in supply.kinds]
    detail = (
        f"{supply.sheet.title}: nothing tells whether its rows are products or industries. Name it 'supply' if they "
        "are products, or 'make' if they are industries."
    )
    raise InputError("ambiguous_orientation", detail, "/files")


def _makers(tables: SupplyUse, products: list[Heading], industries: list[Heading], report: Report) -> dict[int, int]:
    """A product that is only imported goes to the industry of the same code."""
    position = {industry.key: at for at, industry in enumerate(industries)}
    makers = {}
    for at, product in enumerate(products):
        used = tables.use[at].any() or any(vector[at] for vector in tables.by_product.values())
        if used and tables.make[:, at].sum() == 0:
            if (industry := position.get(product.key.removeprefix("cpa_"))) is not None:
                makers[at] = industry
                report.recognise(product.place, f"No industry makes {product.code}; its uses go to its namesake.")
            else:
                message = f"No industry makes {product.code}, so model D leaves its uses out. Model B keeps them."
                report.leave_out(product.place, message)
                report.warn(Notice("product_left_out", message))
    return makers


def _reading(year: int, supply: _Part, use: _Part, options: ImportOptions, report: Report) -> Reading:
    place = f"{supply.sheet.title} with {use.sheet.title}"
    if len(units := {part.unit for part in (supply, use) if part.unit}) > 1:
        raise InputError("mixed_unit", f"{place}: the units differ ({listing(sorted(units))}). Convert one.", "/files")
    pair = _oriented(supply, use)
    tables, products = checked(pair, year, place, report)
    headings = products if options.model == "B" else pair.industries
    options.require_size(len(headings), 1)
    if options.model == "B":
        table, shape = model_b(tables), "product by product"
    else:
        table, shape = model_d(tables, _makers(tables, products, pair.industries, report)), "industry by industry"
    counts = f"{len(products)} products and {len(pair.industries)} industries"
    report.recognise(place, f"Supply and use of {counts}, made {shape} by Eurostat's model {options.model}.")
    sectors = tuple(Sector(heading.code, heading.name) for heading in headings)
    return Reading(place, sectors, table, "BEA USA" if use.is_bea else None, next(iter(units), None))


def _read(sources: Sequence[Source], options: ImportOptions, report: Report) -> Iterator[Reading]:
    parts: list[_Part] = []
    for source in sources:
        found = [(sheet, _part(sheet)) for sheet in source.sheets]
        if not any(part for _, part in found):
            detail = f"{source.name} holds no labelled table with 'supply', 'make' or 'use' in its name or title."
            raise InputError("unrecognised_file", detail, "/files")
        for sheet, part in found:
            if part:
                parts.append(part)
            else:
                report.leave_out(sheet.title, "A sheet that is neither a supply nor a use table.")
    pairs = _by_year(parts, options.year)
    for year, (supply, use) in pairs.items():
        if options.year in pairs and year != options.year:
            report.leave_out(use.sheet.title, f"Years other than {options.year}, as `year` asks.")
        else:
            yield _reading(year, supply, use, options, report)


READER = Reader("supply-use", None, _recognises, _read, frozenset({"model"}))
