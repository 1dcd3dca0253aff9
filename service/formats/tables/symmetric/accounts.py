"""From a grid to a table's vectors: which line is output, what the others are, and when doubt is a refusal."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from service.arrays import Array, array_record
from service.economy.tables import FINAL_USES, Table
from service.errors import InputError, Notice, listing
from service.formats.files.report import Report
from service.formats.tables.assembly import assemble, field_of
from service.formats.tables.balance import agree, check_balance, gap_between
from service.formats.tables.blocks import Line
from service.formats.tables.symmetric.grid import Grid
from service.formats.tables.symmetric.ledger import LEVIES, Entry, Side, costs, entries_of, uses
from service.formats.tables.vocabulary import (
    BUYERS,
    IMPORTED_INPUTS,
    INCOMES,
    TAXES_ON_INPUTS,
    TOTALS,
    loose_key,
    plain_role,
    shape,
    use_role,
)

_SETTLE = "Say what the lines are with `roles`, or choose the table with `sheet` or `range`."
_EARNED = frozenset({*INCOMES, "value_added", "gdp"})
_OTHER_INPUTS = frozenset({"margins", "adjustment", "abroad", "visitors"})

# A line, the role under which it is kept, and its figures with their sign.
_Kept = list[tuple[Entry, str | None, Array]]


@array_record
class Accounts:
    """A grid as it was read. `other_inputs` are costs that no vector keeps."""

    grid: Grid
    entries: list[Entry]
    output: Entry
    kept: _Kept
    costs: Side
    uses: Side
    other_inputs: Array

    @property
    def proof(self) -> int:
        """How many of the two identities hold."""
        return self.costs.closes + self.uses.closes

    @property
    def vectors(self) -> dict[str, Array]:
        return assemble((role, vector) for _, role, vector in self.kept) | {"output": self.output.vector.copy()}

    @property
    def has_costs(self) -> bool:
        return any(entry.role in _EARNED - {"wages"} for entry in self.costs.counted)

    @property
    def has_uses(self) -> bool:
        return any(entry.vector.any() and entry.role not in ("imports", *LEVIES) for entry in self.uses.counted)

    @property
    def imports_in_all(self) -> float:
        """What the rows of imported inputs hold under sectors and final uses. NaN if they stop at the sectors."""
        rows = [entry for entry, role, _ in self.kept if role == IMPORTED_INPUTS and entry.is_row]
        final = sum(row.corner[use.order] for row in rows for use in self.uses.counted if not use.is_row)
        return float(final + sum(row.vector.sum() for row in rows)) if final else np.nan

    def holds(self, field: str) -> bool:
        return any(field_of(role) == field and vector.any() for _, role, vector in self.kept)

    @property
    def lacks_imports(self) -> bool:
        """Whether the economy exports, and its uses add up to output with no imports in sight."""
        return self.uses.closes and self.holds("exports") and not (self.holds("imports") or self.holds(IMPORTED_INPUTS))

    @property
    def is_domestic(self) -> bool:
        """Imported inputs are a row of their own, or what its costs lack."""
        # Taxes on inputs that are not shown explain a few percent.
        least = 0.99 if self.holds(TAXES_ON_INPUTS) else 0.95
        falls_short = self.has_costs and self.costs.total.sum() < least * self.output.vector.sum()
        return (self.holds(IMPORTED_INPUTS) and not self.holds("imports")) or (self.lacks_imports and falls_short)

    def table(self, year: int, report: Report) -> Table:
        """The table, with each line's fate and the checks in the report."""
        grid, output = self.grid, self.output
        table = Table.from_arrays(year, {"flows": grid.flows.copy(), **self.vectors})
        for code in grid.summed:
            report.leave_out(grid.place, f"{code!r:.80}: its row and column add up other sectors.")
        how = "is `output`" if output.role == "output" else "balances the table, and is taken as `output`"
        report.recognise(grid.place, f"{output.title} {how}.")
        _describe(grid.place, [e for e in self.entries if e is not output], self.kept, self.costs.counted, report)
        check_balance(table, grid.codes, grid.rounding, report, self.other_inputs)
        for entry in self.entries:
            side, name = (self.costs, "inputs") if entry.is_row else (self.uses, "uses")
            sums = grid.flows.sum(axis=0 if entry.is_row else 1)
            if (
                entry.role == "output"
                and output.is_row
                and not entry.is_row
                and entry.line.is_plain
                and not self.uses.closes
            ):
                report.compare(
                    year,
                    "the column of output = the row of output",
                    entry.vector,
                    output.vector,
                    grid.codes,
                    grid.rounding,
                )
            elif entry.role in ("intermediate", "total") and not side.counted and gap_between(sums, entry.vector) < 0.2:
                report.compare(
                    year, f"flows add up to total intermediate {name}", sums, entry.vector, grid.codes, grid.rounding
                )
        return table


def _describe(place: str, entries: Sequence[Entry], kept: _Kept, costs: Sequence[Entry], report: Report) -> None:
    for entry in entries:
        if fields := list(dict.fromkeys(field_of(role) for line, role, _ in kept if line is entry)):
            report.recognise(place, f"{entry.title} is in {listing([f'`{field}`' for field in fields])}.")
            if fields == ["other_uses"] and entry.role not in ("other_uses", "final_total", "margins", "adjustment"):
                message = (
                    f"{entry.title} is a final use of no known kind, and is kept in `other_uses`. `roles` can name it."
                )
                report.warn(Notice("unknown_final_use", message))
        elif entry.is_sum or entry.role in (*TOTALS, "output"):
            report.leave_out(place, f"{entry.title}: a total of other lines.")
        elif entry in costs:
            report.leave_out(place, f"{entry.title}: a cost that no vector keeps. It counts in the checks.")
            if entry.role not in _OTHER_INPUTS and entry.vector.any():
                message = f"{entry.title} is a cost of no known kind. If it is imports or taxes, say so with `roles`."
                report.warn(Notice("line_left_out", message))
        else:
            report.leave_out(
                place, f"{entry.title}: {'another line holds it' if entry.role else 'its name is not known'}."
            )
            if entry.role is None and entry.vector.any():
                report.warn(
                    Notice(
                        "line_left_out", f"{entry.title} is in none of the sums, and was left out. `roles` can name it."
                    )
                )


def _doubt(code: str, place: str, fault: str) -> InputError:
    return InputError(code, f"{place} {fault}. {_SETTLE}", "/roles")


def _titles(entries: Sequence[Entry]) -> str:
    return listing([f"{entry.title[0].lower()}{entry.title[1:]}" for entry in entries], 6)


def _unpaired(entry: Entry) -> InputError:
    fault = f"looks like a sector, but no {'column' if entry.is_row else 'row'} goes with it"
    return _doubt("not_square", f"{entry.line.place}: {entry.line.name!r:.80}", fault)


def _require_square(grid: Grid, rows: Sequence[Entry], columns: Sequence[Entry], output: Entry | None) -> None:
    """A line of no plain meaning that has what only a sector has, or is coded as they are, has lost its partner."""
    shapes, has_costs = set(map(shape, grid.codes)) - {None}, any(row.role in _EARNED for row in rows)
    for entries, others, sectors in ((rows, columns, grid.sellers), (columns, rows, grid.buyers)):
        keys, span = {loose_key(text) for line in sectors for text in line.names}, [line.index for line in sectors]
        for entry in (e for e in entries if e.vector.any() and not e.is_sum and e is not output):
            line, across = entry.line, {other.role for other in others if entry.corner[other.order]}
            if not (entry.is_row or line.is_plain or entry.role in TOTALS) and across & {"value_added", "wages"}:
                raise _unpaired(entry)
            if entry.role is None and line.names and keys.issuperset(map(loose_key, line.names)):
                raise _doubt("repeated_sector", f"{line.place}: {line.name!r:.60}", "is there twice")
            is_coded = len(line.names) == 1 and shape(line.name) in shapes and not line.name.isdecimal()
            is_among = line.place.startswith(sectors[0].place.rpartition(", ")[0]) and min(span) < line.index < max(
                span
            )
            if entry.role is None and (is_coded or is_among or ("output" in across and entry.is_row and not has_costs)):
                raise _unpaired(entry)


def _kept_costs(grid: Grid, side: Side, output: Entry) -> _Kept:
    """Value added is its own line, or the sum of its parts where they close the column."""
    counted = [entry for entry in side.counted if side.closes or entry.role == "value_added"]
    earned = [entry for entry in counted if entry.role in _EARNED]
    has_whole = any(entry.role == "value_added" for entry in earned)
    kept: _Kept = []
    unknown = []
    for entry in counted:
        vector = side.signs[entry] * entry.vector
        follows = any(other.order < entry.order for other in earned) and not has_whole
        if entry in earned or (follows and entry.role == "taxes"):
            kept.append((entry, "value_added", vector))
        elif entry.role in ("imports", IMPORTED_INPUTS):
            kept.append((entry, IMPORTED_INPUTS, vector))
        elif entry.role in (*LEVIES, TAXES_ON_INPUTS):
            kept.append((entry, TAXES_ON_INPUTS, vector))
        elif follows and entry.role is None and any(other.order > entry.order for other in earned):
            kept.append((entry, "value_added", vector))
        elif entry.role not in _OTHER_INPUTS and vector.any():
            unknown.append(entry)
    size = sum(np.abs(entry.vector).sum() for entry in unknown) / np.abs(output.vector).sum()
    if len(counted) > 1 and size > 0.001 and unknown[0].order == 0 and unknown[0].is_row and has_whole:
        raise _doubt("doubtful_value_added", grid.place, f"has {_titles(unknown[:1])}, which may be a sector or a cost")
    # One row that closes the columns on its own is all the primary inputs, whatever it is called.
    if len(counted) > 1 and size > (0.05 if has_whole else 0.001):
        fault = f"has costs that may be value added, imports or taxes: {_titles(unknown)}"
        raise _doubt("doubtful_value_added", grid.place, fault)
    return kept


def _kept_uses(place: str, side: Side, is_domestic: bool) -> _Kept:
    counted = side.counted
    named = (entry for entry in side.signs if entry.role in (*FINAL_USES, "imports") and entry.vector.any())
    apart = [entry for entry in named if not (side.signs[entry] or entry.is_sum or entry.is_row)]
    roles = {entry.role for entry in (*counted, *apart) if entry.vector.any()}
    # Consumption beside government's is households', and capital formation beside inventories is fixed.
    means = {"consumption": "household"} if "government" in roles and "household" not in roles else {}
    means |= {"capital_formation": "gfcf"} if "inventories" in roles and all(e.role != "gfcf" for e in apart) else {}
    means |= {} if roles & {"net_taxes", "taxes"} else {"duties": "imports"}
    kept: _Kept = []
    for entry in counted:
        role, vector = means.get(entry.role or "", entry.role), side.signs[entry] * entry.vector + 0.0
        role = use_role(role, entry.line.names)
        is_use = role != "imports" and side.signs[entry] > 0 and vector.sum() > 0.5 * np.abs(vector).sum()
        if role in (*LEVIES, "margins", "imports") and not is_use:
            kept.append((entry, role, 0.0 - vector))
        elif role in BUYERS:
            kept.append((entry, role, vector))
        elif vector.any() and (side.closes or role == "final_total"):
            if role is None and vector.max() <= 0 and "imports" not in roles and not is_domestic:
                raise _doubt("doubtful_final_uses", place, f"deducts {_titles([entry])}, which may be imports")
            kept.append((entry, None, vector))
    held = {field_of(role) for _, role, _ in kept}
    for entry in apart:
        if (field := field_of(entry.role)) in held or (field == "imports" and is_domestic):
            continue
        # It may be named apart from the total that holds it.
        vague = "capital_formation" if field in ("gfcf", "inventories") else "consumption"
        wholes = [each for each in kept if each[0].role == vague] or [e for e in kept if field_of(e[1]) == "other_uses"]
        if field == "imports" or not wholes:
            raise _doubt("doubtful_final_uses", place, f"adds up only without {_titles([entry])}")
        kept += [(entry, field, entry.vector), (*wholes[0][:2], -entry.vector)]
    return kept


def _memoranda(entries: Sequence[Entry], kept: _Kept, spent: Side) -> _Kept:
    """Wages, satellites, and rows of imports and taxes that no identity has placed."""
    used = {entry for entry, _, _ in kept} | set(spent.counted if spent.closes else ())
    paid = [entry for entry in entries if entry.role == "wages" and (entry.is_row or entry.line.is_plain)]
    parts = [e for e in entries if e.role in ("salaries", "contributions") and e.is_row and not e.is_sum]
    paid = [entry for entry in paid if entry.is_sum][-1:] or [e for e in paid if e.line.is_plain][:1] or paid or parts
    found: _Kept = [(entry, "wages", entry.vector) for entry in paid]
    inputs = {} if spent.closes else {"net_taxes": TAXES_ON_INPUTS, "imports": IMPORTED_INPUTS}
    for entry in (entry for entry in entries if entry not in used):
        if entry.is_satellite and all(role != entry.role for _, role, _ in found):
            found.append((entry, entry.role, entry.vector))
        elif entry.is_row and not entry.is_sum and entry.role in inputs and all(e.role != entry.role for e in used):
            found.append((entry, inputs[entry.role], entry.vector))
    return found


def _require_output(accounts: Accounts) -> None:
    """A line that is not plainly called output must balance both sides, or the only side that the table has."""
    grid, output, spent, sold = accounts.grid, accounts.output, accounts.costs, accounts.uses
    if accounts.proof == 2 or output.is_plain_output:
        return
    if spent.closes:
        is_proven = output.role is not None or (output.order >= 0 and grid.size > 2 and not accounts.has_uses)
    else:
        # The total uses in a matrix of imports add up too, but cover no costs.
        covers = np.maximum(grid.flows.sum(axis=0) - output.vector, 0).sum() < 0.01 * output.vector.sum()
        stops = any(entry.is_row and entry.role == "intermediate" for entry in accounts.entries)
        across = (entry.vector for entry in accounts.entries if entry.is_row != output.is_row)
        is_twice = not accounts.holds("imports") and any(agree(v, output.vector, grid.rounding) for v in across)
        is_plain = all(entry.line.is_plain for entry in sold.counted)
        is_supply = output.role == "supply" and accounts.holds("exports")
        is_reached = sold.closes and is_plain and not (accounts.has_costs or stops or is_supply)
        # A total that holds the row of imports may be output or supply.
        imports = sum(entry.vector for entry in spent.signs if entry.role == "imports" and not spent.signs[entry])
        is_twice &= not (np.any(imports) and gap_between(spent.total + imports, output.vector) < spent.gap)
        is_proven = output.role is not None and covers and (is_twice or is_reached)
    if not is_proven:
        raise _doubt("missing_output", grid.place, "has no line of output that balances it, or is cut short")


def _require_symmetry(accounts: Accounts) -> None:
    grid, output, spent, sold = accounts.grid, accounts.output, accounts.costs, accounts.uses
    if not grid.by_name and not (sold.closes and (spent.closes or (output.is_row and not accounts.has_costs))):
        raise _doubt("not_square", grid.place, "has rows and columns that neither their labels nor their sums pair")
    misses = not sold.closes or (
        not grid.by_name and sold.gap > 2e-3 and not agree(sold.total, output.vector, grid.rounding)
    )
    is_even = abs(sold.total.sum() - output.vector.sum()) < 1e-3 * output.vector.sum()
    if accounts.has_uses and misses and is_even and grid.size > 2 and not output.line.given:
        fault = "balances in total but not by sector, as a use table does, which needs its supply table"
        raise _doubt("not_symmetric", grid.place, fault)


def _require_certainty(accounts: Accounts) -> None:
    """An identity may fail, with a warning, only where every line that it takes is plainly named."""
    output, spent, sold = accounts.output, accounts.costs, accounts.uses
    # A total that the uses do not reach, or costs well above output, show that lines are not what they seem.
    totals = [e for e in sold.signs if e.role in ("total", "supply") and accounts.has_uses]
    exceeds = np.maximum(spent.total - output.vector, 0).sum() > 0.1 * output.vector.sum() and not output.line.given
    for side, what, is_there, odd in (
        (spent, "value added", accounts.has_costs, spent.counted if exceeds and accounts.has_costs else []),
        (sold, "final uses", accounts.has_uses, totals),
    ):
        lines = [entry for entry in side.counted if entry.vector.any()]
        vague = [entry for entry in lines if not entry.line.is_plain] or odd
        is_aside = output.is_plain_output and len(lines) < 3 and all(entry.role is None for entry in lines)
        if vague and not side.closes and not is_aside and (is_there or len(vague) > 2):
            fault = f"has flows and {what} that miss output by {side.gap:.1%}, so {_titles(vague)} may be misread"
            raise _doubt(f"doubtful_{what.replace(' ', '_')}", accounts.grid.place, fault)
    # A textbook names incomes after those who get them.
    paid = [e for e in accounts.entries if e.is_row and e.role in ("household", "government") and e.vector.any()]
    if not accounts.has_costs and (paid := [entry for entry in paid if entry not in sold.counted]):
        raise _doubt("doubtful_value_added", accounts.grid.place, f"has no value added, unless it is {_titles(paid)}")
    grid = accounts.grid
    for line, sales in zip(grid.sellers, grid.flows.sum(axis=1), strict=True):
        if not accounts.has_costs and plain_role(line.name) == "household" and sales > 0.2 * grid.flows.sum():
            raise _doubt("doubtful_value_added", grid.place, f"has no value added, unless it is row {line.name!r:.60}")
    unknown = [entry for entry in spent.counted if entry.role is None]
    if accounts.lacks_imports and spent.closes and sum(e.vector.sum() for e in unknown) > 0.01 * output.vector.sum():
        raise _doubt("doubtful_value_added", accounts.grid.place, f"has no imports, unless they are {_titles(unknown)}")


def _with_output(grid: Grid, rows: list[Entry], columns: list[Entry], output: Entry) -> Accounts:
    spent = costs(grid, rows, columns, output if output.order >= 0 else None)
    kept = _kept_costs(grid, spent, output)
    copies = [c for c in columns if c.role in (None, *TOTALS) and agree(c.vector, output.vector, grid.rounding)]
    taken = {output, *copies, *(spent.counted if spent.closes else ())}
    if not spent.closes and any(entry.role == "value_added" for entry in spent.counted):
        # Costs that fall short, as where taxes are not shown, still come much nearer with imported inputs.
        imports = [entry for entry in spent.counted if entry.role == "imports"]
        taken.update(e for e in imports if 2 * spent.gap < gap_between(spent.total - e.vector, output.vector))
    sold = uses(grid, rows, columns, output.vector, taken)
    unsure = [e for e in sold.counted if e.is_row and e.role == "imports" and not e.line.given and e.vector.any()]
    if unsure and output.role != "output" and not any(entry.role == "supply" for entry in (*rows, *columns)):
        raise _doubt("missing_output", grid.place, f"names no output, and {_titles(unsure)} may or may not be in it")
    kept += _kept_uses(grid.place, sold, any(role == IMPORTED_INPUTS for _, role, _ in kept))
    kept += _memoranda([entry for entry in (*rows, *columns) if entry is not output], kept, spent)
    placed = {entry for entry, _, _ in kept}
    other = sum(
        (spent.signs[e] * e.vector for e in spent.counted if e not in placed and spent.closes), np.zeros(grid.size)
    )
    accounts = Accounts(grid, [*rows, *columns], output, kept, spent, sold, other)
    _require_symmetry(accounts)
    _require_output(accounts)
    _require_certainty(accounts)
    return accounts


def _outputs(grid: Grid, rows: list[Entry], columns: list[Entry]) -> Iterator[list[Entry]]:
    """The lines that may be output: first those so called, then any total, and last the sum of the costs."""
    entries = [entry for entry in (*rows, *columns) if entry.vector.any()]
    named = [entry for entry in entries if entry.role == "output"]
    if given := [entry for entry in named if entry.line.given]:
        yield given
        return
    named = [entry for entry in named if entry.vector.sum() > grid.flows.sum()] or named
    yield sorted(named, key=lambda entry: not entry.line.is_plain)
    if not any(entry.line.is_plain for entry in named):
        least = 1.02 * grid.flows.sum()
        totals = [
            e for e in entries if e.role in (None, "total", "supply") and e.vector.sum() > least and e.vector.min() >= 0
        ]
        yield sorted(totals, key=lambda entry: (not entry.is_row, -entry.order))
        if any(entry.role in _EARNED for entry in entries):
            line = Line(("the sum of each sector's costs",), grid.place)
            yield [Entry(line, True, -1, costs(grid, rows, columns, None).total, np.zeros(0), None)]


def _refuse_coefficients(grid: Grid, output: Array | None) -> None:
    largest, flows = np.abs(grid.flows).max(), grid.flows
    is_inverse = (
        flows.diagonal().min() >= 1 - 1e-6 and np.abs(flows - np.diag(flows.diagonal())).max() < 1 < largest < 3
    )
    if output is None:
        found = 0 < largest <= 1 or is_inverse
    else:
        levels = (1,) if grid.size < 5 else (1, 100, 1000)
        found = any(np.allclose(output[output != 0], level, 0.01) for level in levels)
        found |= 0 < largest <= 1 and flows.sum() < 0.02 * output.sum()
    if found:
        detail = f"{grid.place} holds coefficients, not flows. Send the flows, in money, or choose a `sheet`."
        raise InputError("coefficients_not_flows", detail, "/files")


def _read(grid: Grid) -> Accounts:
    rows, columns = entries_of(grid, True), entries_of(grid, False)
    named = [entry for entry in (*rows, *columns) if entry.role == "output" and entry.vector.any()]
    _refuse_coefficients(grid, named[0].vector if named else None)
    faults: list[InputError] = []
    for lines in _outputs(grid, rows, columns):
        found: list[Accounts] = []
        lines = [
            e for at, e in enumerate(lines) if not any(agree(e.vector, o.vector, grid.rounding) for o in lines[:at])
        ]
        for output in lines[:6]:
            try:
                _require_square(grid, rows, columns, output)
                found.append(_with_output(grid, rows, columns, output))
            except InputError as fault:
                faults.append(fault)
        if found:
            # Output with imports or taxes on top balances too, and is larger.
            best = min(found, key=lambda each: (-each.proof, not each.output.is_row, each.output.vector.sum()))
            rivals = [each.output for each in found if each.output.is_row == best.output.is_row]
            if len(rivals) > 1 and not best.proof:
                raise _doubt(
                    "ambiguous_line", grid.place, f"has {_titles(rivals)}, which differ and may each be output"
                )
            _refuse_coefficients(grid, best.output.vector)
            return best
    _require_square(grid, rows, columns, None)
    raise faults[0] if faults else _doubt("missing_output", grid.place, "gives no output, or is cut short")


def read_accounts(grid: Grid) -> Accounts:
    """A table whose rows buy from its columns is turned, if both identities then hold."""
    if any(line.role in _EARNED for line in grid.columns) and any(
        line.role in (*BUYERS, "final_total") for line in grid.rows
    ):
        with suppress(InputError):
            if (turned := _read(grid.turned)).proof == 2:
                return turned
    return _read(grid)


def imported_uses(grid: Grid, report: Report) -> dict[str, Array]:
    """The final uses in a matrix of imports, which must add up to its own totals, if it has any."""
    entries = entries_of(grid, False)
    totals = [e for e in entries if e.role in ("imports", "total", "supply", "output") and e.vector.any()]
    totals = [] if any(entry.is_sum for entry in totals) else totals
    columns = [entry for entry in entries if entry.role not in ("imports", "output")]
    sides = [uses(grid, [], columns, np.sign(e.vector.sum()) * e.vector) for e in totals] or [
        uses(grid, [], columns, None)
    ]
    side = min(sides, key=lambda each: each.gap)
    if side.counted and not side.closes and any(entry.vector.any() for entry in side.counted):
        raise _doubt(
            "doubtful_final_uses", grid.place, f"has imports whose uses miss {_titles(totals)} by {side.gap:.1%}"
        )
    kept = _kept_uses(grid.place, side, True)
    _describe(grid.place, entries, kept, (), report)
    return assemble((role, vector) for _, role, vector in kept)


def check_unended_line(place: str, sector: str | None, year: int, report: Report) -> None:
    """A text file with no final line end may have lost the last digits of its last number."""
    if any(not check.balanced and (check.year, check.sector) == (year, sector) for check in report.checks):
        detail = (
            f"{place} ends the file with no line end, and {sector!r} does not add up: the file seems cut short. "
            "If it is whole, end it with a new line."
        )
        raise InputError("truncated_file", detail, "/files")
    report.warn(Notice("no_final_line_end", f"{place} has no line end. Check that its last number is whole."))
