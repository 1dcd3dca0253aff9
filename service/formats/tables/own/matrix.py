"""Anyone's own table: a labelled matrix on each sheet or file."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from service.arrays import Array
from service.economy.tables import FINAL_USES, Table
from service.errors import InputError, Notice, listing
from service.formats.files.options import ImportOptions
from service.formats.files.report import Report
from service.formats.files.sources import Source
from service.formats.tables.own import titles
from service.formats.tables.own.accounts import check_unended_line, table_of, vectors_of
from service.formats.tables.own.grid import Grid, without_subtotals
from service.formats.tables.own.layout import Layout, find_layout
from service.formats.tables.own.vocabulary import IMPORTED_INPUTS, text_of
from service.formats.tables.reader import Reader, Reading

_BESIDE_FLOWS = ("investment", "capital")


@dataclass(eq=False)
class _OwnMatrix:
    layout: Layout
    kind: str
    report: Report

    @property
    def place(self) -> str:
        return self.layout.sheet.title

    @cached_property
    def grid(self) -> Grid:
        return without_subtotals(self.layout.grid(), self.report)

    def stated(self, key: str) -> str | None:
        text = titles.stated(self.layout.sheet, range(self.layout.header), key)
        return text and text_of(text)

    def order(self, model: "_OwnMatrix") -> list[int]:
        position = {code: index for index, code in enumerate(self.grid.codes)}
        if odd := sorted(set(position) ^ set(model.grid.codes)):
            detail = f"{self.place} and {model.place} have different sectors: only one has {listing(odd)}."
            raise InputError("mixed_sectors", f"{detail} Make them alike, or choose a `sheet`.", "/files")
        return [position[code] for code in model.grid.codes]

    def flows_like(self, model: "_OwnMatrix") -> Array:
        order = self.order(model)
        return self.grid.flows[np.ix_(order, order)]


def _kind(layout: Layout) -> str:
    sheet = layout.sheet
    if layout.literal:
        return titles.stated(sheet, range(layout.header), "matrix") or "plain"
    kind = titles.kind_in([sheet.name], layout.title, [] if sheet.name else [titles.file_stem(sheet)])
    # A table with its own output is one of flows, whatever "capital" or "investment" in its title refers to.
    if kind in _BESIDE_FLOWS:
        return "plain" if layout.grid().names_output else kind
    return kind


def _only(matrices: Sequence[_OwnMatrix], year: int) -> _OwnMatrix | None:
    if len(matrices) > 1:
        detail = f"{listing([m.place for m in matrices])} each hold a table for {year}. Choose a `sheet`, or send one."
        raise InputError("repeated_year", detail, "/sheet")
    return matrices[0] if matrices else None


def _sum_of_others(matrices: list[_OwnMatrix]) -> list[_OwnMatrix]:
    """Of three tables, the one that adds up the other two."""
    if len(matrices) != 3 or len({frozenset(matrix.grid.codes) for matrix in matrices}) > 1:
        return []
    return [m for m in matrices if m.grid.same(np.sum([o.flows_like(m) for o in matrices], axis=0) / 2, m.grid.flows)]


def _chosen(year: int, matrices: list[_OwnMatrix], options: ImportOptions) -> tuple[_OwnMatrix, _OwnMatrix | None, str]:
    """The year's table, the imports to add to it, and why."""

    def of(*kinds: str) -> list[_OwnMatrix]:
        return [matrix for matrix in matrices if matrix.kind in kinds]

    if options.flow == "domestic" and not any(m.layout.literal and m.stated("flow") == "domestic" for m in matrices):
        if domestic := _only(of("domestic"), year):
            return domestic, None, "it is called domestic"
        detail = f"{matrices[0].place}: no table for {year} is called domestic. Leave `flow` out, or choose a `sheet`."
        raise InputError("option_not_applicable", detail, "/flow")
    if total := _only(of("total"), year):
        return total, None, "it is called the total"
    plain = of("plain")
    if len(plain) > 1 and len(sums := _sum_of_others(of("plain", "domestic", "imports"))) == 1:
        return sums[0], None, "its flows are the sum of the other two"
    domestic, imports = _only(of("domestic"), year), _only(of("imports"), year)
    if only := _only(plain, year):
        if imports and not domestic:
            detail = (
                f"{only.place} may or may not include the imports of {imports.place}. Put `total` or `domestic` in "
                "its name, or choose a `sheet`."
            )
            raise InputError("ambiguous_sheet", detail, "/sheet")
        return only, None, "the others are called something else"
    if domestic:
        return domestic, imports, "it is called domestic"
    if imports and (options.sheet or imports.grid.names_output):
        return imports, None, "no other holds flows"
    first = matrices[0]
    detail = f"{first.place} is called a table of {first.kind}, and nothing holds the flows of {year}. Send the flows."
    raise InputError("coefficients_not_flows" if first.kind == "coefficients" else "missing_flows", detail, "/files")


def _with_imports(table: Table, domestic: _OwnMatrix, imports: _OwnMatrix, report: Report) -> Table:
    order, arrays = imports.order(domestic), table.arrays()
    uses = {
        use: vector[order]
        for use, vector in vectors_of(imports.grid, report).items()
        if use in (*FINAL_USES, "other_uses")
    }
    for name, array in {"flows": imports.flows_like(domestic), **uses}.items():
        arrays[name] = array + arrays.get(name, 0.0)
    arrays["imports"] = imports.flows_like(domestic).sum(axis=1) + sum(uses.values())
    arrays.pop(IMPORTED_INPUTS, None)
    report.warnings = [w for w in report.warnings if w.code != "domestic_flows" or domestic.place not in w.message]
    report.recognise(imports.place, "Imported flows and final uses are added to the domestic ones, and give `imports`.")
    return Table.from_arrays(table.year, arrays)


def _reading(year: int, matrices: list[_OwnMatrix], options: ImportOptions, report: Report) -> Reading:
    main, imports, reason = _chosen(year, matrices, options)
    layout, grid, used = main.layout, main.grid, [main, imports]
    report.recognise(main.place, f"A matrix of {grid.size} sectors, whose rows and columns are matched by name.")
    table = table_of(grid, year, report)
    sheet = layout.sheet
    if sheet.ends_mid_line and sheet.widths and any(sheet.rows[-1][layout.stub + 1 :]):
        last = (len(sheet.rows) - 1, sheet.widths[-1] - 1)
        codes = [
            label
            for pair, label in zip(layout.pairs.items(), layout.grid().codes, strict=True)
            if pair[0] == last[0] or pair[1] == last[1]
        ]
        check_unended_line(sheet.place(*last), codes[0] if codes else None, year, report)
    if imports:
        table = _with_imports(table, main, imports, report)
    elif main.kind in ("domestic", "imports") and options.flow == "total":
        report.warn(Notice("partial_flows", f"{main.place} is called {main.kind}: its flows are not the total.", year))
    for name in _BESIDE_FLOWS:
        if extra := _only([matrix for matrix in matrices if matrix.kind == name], year):
            table = Table.from_arrays(year, table.arrays() | {name: extra.flows_like(main)})
            report.recognise(extra.place, f"The matrix `{name}`.")
            used.append(extra)
    for matrix in matrices:
        if matrix not in used:
            report.recognise(main.place, f"Chosen among the year's tables, because {reason}.")
            report.leave_out(matrix.place, f"Another table of the same year ({matrix.kind}).")
    if layout.literal:
        prices = titles.prices_named(main.stated("price"), main.place)
        flow = titles.flow_named(main.stated("flow"), main.place)
        if flow == "domestic":
            # Its columns need not state their imported inputs, so `check_dataset` alone judges its balance.
            report.checks = [check for check in report.checks if check.year != year]
        return Reading(main.place, grid.sectors, table, main.stated("name"), main.stated("unit"), prices, flow)
    unit = main.stated("unit") or titles.unit_in(layout.title)
    prices = titles.prices_in([*layout.title, f"{main.stated('price')} prices"])
    return Reading(main.place, grid.sectors, table, None, unit, prices)


def _year(layout: Layout, alone: bool, options: ImportOptions, report: Report) -> int:
    sheet = layout.sheet
    if not layout.literal:
        return titles.year_of(sheet, layout.title, alone, options.year, report)
    # The sheet's name alone says the year, so that a copy needs only renaming.
    first = sheet.name.split(" ")[0]
    if first.isdecimal() and len(first) <= 4:
        return int(first)
    return titles.year_of(sheet, [], alone, options.year, report)


def _read(sources: Sequence[Source], options: ImportOptions, report: Report) -> Iterator[Reading]:
    by_year: defaultdict[int, list[_OwnMatrix]] = defaultdict(list)
    for source in sources:
        layouts = {sheet: find_layout(sheet) for sheet in source.sheets}
        matrices = [_OwnMatrix(layout, _kind(layout), report) for layout in layouts.values() if layout]
        for sheet in (sheet for sheet, layout in layouts.items() if layout is None):
            if not matrices or sheet.name.isdecimal():
                detail = f"{sheet.title} has no header row and column that name the same sectors. Mend or delete it."
                raise InputError("unrecognised_file", detail, "/files")
            report.leave_out(sheet.title, "No matrix: no header row and column name the same sectors.")
        flows = [matrix for matrix in matrices if matrix.kind != "coefficients"]
        if not flows and len(sources) == 1:
            detail = f"{matrices[0].place} is called a table of coefficients. Send the flows, in money."
            raise InputError("coefficients_not_flows", detail, "/files")
        for matrix in matrices:
            if matrix in flows:
                by_year[_year(matrix.layout, len(flows) == 1, options, report)].append(matrix)
            else:
                report.leave_out(matrix.place, "Coefficients, not flows.")
    for year, matrices in by_year.items():
        if options.year in by_year and year != options.year:
            report.leave_out(matrices[0].place, f"Years other than {options.year}, as `year` asks.")
            continue
        reading = _reading(year, matrices, options, report)
        yield reading if len(sources) == 1 else replace(reading, economy=None)


def _recognises(source: Source) -> bool:
    return any(find_layout(sheet) for sheet in source.sheets)


READER = Reader("matrix", None, _recognises, _read, frozenset({"flow"}))
