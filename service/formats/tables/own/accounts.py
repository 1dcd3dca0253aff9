"""From a grid to a table: which line is which vector, and whether the accounts add up."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from service.arrays import Array
from service.economy.tables import FINAL_USES, SATELLITE, Table
from service.errors import InputError, Notice
from service.formats.files.report import Report
from service.formats.tables.own.grid import Grid, Item, is_subtotal
from service.formats.tables.own.vocabulary import BUYERS, IMPORTED_INPUTS, TAXES_ON_INPUTS, TOTALS, shape, text_of

Vectors = dict[str, Array]

# A field, and the roles that add up to it. `wages` and `exports` are added up only where no line has the whole.
_ADDED = {"household": ("npish",), "gfcf": ("valuables",)}
_PARTS = {"wages": ("salaries", "contributions"), "exports": ("export_part",)}
_FIELD_OF = {role: field for field, roles in (_ADDED | _PARTS).items() for role in roles}
_UNUSED = {None: "its name is not known", "component": "a part of value added", "consumption": "whose, it does not say"}


def _unused(grid: Grid, line: Item, vector: Array, is_row: bool, report: Report) -> None:
    reason = "a total" if line.role in TOTALS else _UNUSED[line.role]
    if line.role is None and (grid.same(grid.flows.sum(axis=0), vector) or is_subtotal(grid, vector)):
        reason = "it adds up sectors"
    elif line.role is None and vector.any() and line.position != "apart":
        if line.position == "among" or _like_a_sector(grid, line, is_row):
            detail = (
                f"{line.place}: {line.name!r:.80} looks like a sector, but no {'column' if is_row else 'row'} has that "
                "code. The table must be square and whole: spell the code alike on both sides, or delete the line."
            )
            raise InputError("not_square", detail, "/files")
        message = f"{line.place}: {line.name!r:.80} was left out. If it is a sector, give it both a row and a column."
        report.warn(Notice("line_left_out", message))
    report.leave_out(grid.place, f"{'Row' if is_row else 'Column'} {line.name!r:.80}: {reason}.")


def _like_a_sector(grid: Grid, line: Item, is_row: bool) -> bool:
    """It is coded as the sectors are, or has what only a sector has: final uses, value added or an output."""
    values = grid.values[grid.size + grid.rows.index(line)]
    if line.code == line.name and shape(line.code) and shape(line.code) in set(map(shape, grid.codes)):
        return True
    telling = BUYERS if is_row else {"value_added", "wages"}
    across = [(other.role, value) for other, value in zip(grid.columns, values[grid.size :], strict=True) if value]
    if any(role in telling for role, _ in across):
        return not any(grid.same(total, values[: grid.size]) for total in _running_totals(grid, line))
    return any(role == "output" and not np.isclose(value, values[: grid.size].sum(), 1e-3) for role, value in across)


def _running_totals(grid: Grid, line: Item) -> list[Array]:
    above = grid.values[grid.size : grid.size + grid.rows.index(line), : grid.size].sum(axis=0)
    return [above, above + grid.flows.sum(axis=0)]


def _named(grid: Grid, report: Report, taken: Item | None = None) -> Vectors:
    """The vectors by role. Where a row and a column have one role, the row is taken."""
    found: Vectors = {}
    for side, is_row in ((grid, True), (grid.turned, False)):
        by_role: defaultdict[str, list[tuple[Item, Array]]] = defaultdict(list)
        for line, vector in side.lines():
            if line.role == "satellite":
                prefixed = line.name.casefold().startswith(SATELLITE)
                by_role[SATELLITE + text_of(line.name[len(SATELLITE) if prefixed else 0 :])].append((line, vector))
            elif line.role and line.role not in TOTALS and line.role not in _UNUSED:
                by_role[line.role].append((line, vector))
            elif line is not taken:
                _unused(side, line, vector, is_row, report)
        for role, lines in by_role.items():
            wholes = [(line, vector) for line, vector in lines if not line.part and role != "export_part"]
            if other := next((line for line, vector in wholes if not grid.same(vector, wholes[0][1])), None):
                detail = (
                    f"{wholes[0][0].place} and {other.place} both read as {role}, but differ. Rename or delete one."
                )
                raise InputError("ambiguous_line", detail, "/files")
            for line, _ in wholes[:1] or lines:
                name = f"{'Row' if is_row else 'Column'} {line.name!r:.80}"
                if role in found or (role in _PARTS.get(_FIELD_OF.get(role, ""), ()) and _FIELD_OF[role] in by_role):
                    report.leave_out(grid.place, f"{name}: another line gives `{_FIELD_OF.get(role, role)}`.")
                else:
                    report.recognise(
                        grid.place, f"{name} is {'in ' * (role in _FIELD_OF)}`{_FIELD_OF.get(role, role)}`."
                    )
            found.setdefault(role, np.sum([vector for _, vector in wholes[:1] or lines], axis=0))
    return found


def vectors_of(grid: Grid, report: Report, taken: Item | None = None) -> Vectors:
    """The vectors that the grid names, under the names of `Table.arrays`."""
    found = _named(grid, report, taken)
    for field, roles in (_ADDED | _PARTS).items():
        parts = [found.pop(role) for role in roles if role in found]
        if parts and (field in _ADDED or field not in found):
            found[field] = np.sum(parts, axis=0) + found.get(field, 0.0)
    if "net_taxes" in found and not grid.literal:
        _settle_taxes(grid, found, report)
    return found


def _settle_taxes(grid: Grid, found: Vectors, report: Report) -> None:
    """Taxes on products stand by the product taxed, which is `net_taxes`, or by the sector that paid them on inputs."""
    taxes, output = found["net_taxes"], found.get("output")
    if output is not None and any(use in found for use in FINAL_USES):
        imports = found.get("imports", np.zeros(grid.size))
        excess = _uses(grid, found) - output - (imports if imports.sum() >= 0 else -imports)
        on_inputs = np.abs(excess - taxes).sum() > np.abs(excess).sum() / 2
    else:
        on_inputs = any(line.role == "net_taxes" for line in grid.rows)
    if on_inputs and taxes.any():
        found[TAXES_ON_INPUTS] = found.pop("net_taxes")
        report.recognise(
            grid.place, f"The net taxes are those on each sector's inputs, so they are kept as `{TAXES_ON_INPUTS}`."
        )


def _costs(grid: Grid, found: Vectors) -> Array:
    return np.asarray(grid.flows.sum(axis=0) + found.get(TAXES_ON_INPUTS, 0.0) + found.get("value_added", 0.0))


def _uses(grid: Grid, found: Vectors) -> Array:
    """Intermediate and final uses. The file's own total of final uses also covers those that were left out."""
    totals = [vector for line, vector in grid.turned.lines() if line.role == "final_total"]
    named = sum(found.get(use, 0.0) for use in (*FINAL_USES, "other_uses"))
    if len(totals) == 1 and not any(use in found for use in FINAL_USES[:-1]) and grid.columns[-1].role != "exports":
        named = totals[0] + (found.get("exports", 0.0) if _exports_follow(grid) else 0.0)
    return np.asarray(grid.flows.sum(axis=1) + named)


def _exports_follow(grid: Grid) -> bool:
    roles = [line.role for line in grid.columns]
    return "exports" in roles[roles.index("final_total") :]


def _total_as_output(grid: Grid) -> tuple[Item, Array] | None:
    """The grand total, where none is called output. With imports it could be supply, so then it must prove itself."""
    found = vectors_of(replace(grid, rows=_apart(grid.rows), columns=_apart(grid.columns)), Report())
    rows, columns = (
        [(line, v) for line, v in side.lines() if line.role in (None, "total", "supply")][::-1]
        for side in (grid, grid.turned)
    )
    imports = found.get("imports", np.zeros(grid.size))
    proofs = [_costs(grid, found)] if "value_added" in found else []
    for lines, side in ((rows, grid), (columns, grid.turned)):
        for line, vector in lines:
            others = [] if imports.any() else [v for _, v in columns if side is grid]
            if line.role and not imports.any():
                others.append(_running_totals(side, line)[1])
            if side is not grid and any(use in found for use in FINAL_USES) and imports.max() <= 0:
                others.append(_uses(grid, found) + imports)
            if not grid.same(side.flows.sum(axis=0), vector) and any(grid.same(v, vector) for v in proofs + others):
                return line, vector
    return None


def _apart(lines: tuple[Item, ...]) -> tuple[Item, ...]:
    return tuple(replace(line, position="apart") for line in lines)


def _refuse_coefficients(grid: Grid, output: Array | None) -> None:
    if grid.literal or not grid.flows.any() or np.abs(grid.flows).max() > 1:
        return
    inputs = grid.flows.sum(axis=0)
    if output is None or np.allclose(output[output != 0], 1, atol=0.01) or inputs.sum() < 0.02 * output.sum():
        detail = f"{grid.place} holds coefficients, not flows. Multiply each column by its output, or choose a `sheet`."
        raise InputError("coefficients_not_flows", detail, "/files")


def _settle_imports(grid: Grid, found: Vectors, report: Report) -> None:
    """A row of imports is either each product's imports or each sector's imported inputs; the sums tell which."""
    imports, output = found["imports"], found["output"]
    if imports.sum() < 0:
        found["imports"] = imports = 0.0 - imports
        report.recognise(grid.place, "Imports are written as negative uses. Their sign was changed.")
    if not imports.any() or all(line.role != "imports" for line in grid.rows):
        return
    if "value_added" in found:
        costs = _costs(grid, found)
        are_inputs = np.abs(costs + imports - output).sum() < np.abs(costs - output).sum() / 2
    else:
        are_inputs = grid.same(_uses(grid, found), output)
    if are_inputs:
        found[IMPORTED_INPUTS] = found.pop("imports")
        message = (
            f"{grid.place}: the row of imports adds up as each sector's imported inputs, so the flows are domestic "
            "only. The row is kept as the satellite `imported_inputs`, not as `imports`."
        )
        report.warn(Notice("domestic_flows", message))


def _check(grid: Grid, year: int, found: Vectors, report: Report) -> None:
    def compare(identity: str, computed: Array, stated: Array) -> None:
        report.compare(year, identity, computed, stated, grid.codes, grid.rounding)

    output = found["output"]
    if "value_added" in found:
        costs = _costs(grid, found) + found.get(IMPORTED_INPUTS, 0.0)
        compare("intermediate inputs + taxes + value added = output", costs, output)
    if any(use in found for use in FINAL_USES) or any(line.role == "final_total" for line in grid.columns):
        uses = _uses(grid, found) - found.get("imports", 0.0) - found.get("net_taxes", 0.0)
        compare("intermediate + final uses - imports = output", uses, output)
    for side, name in ((grid, "inputs"), (grid.turned, "uses")):
        sums = side.flows.sum(axis=0)
        if totals := [vector for line, vector in side.lines() if line.role in ("intermediate", "total")]:
            options = [sums, sums + found.get(TAXES_ON_INPUTS, 0.0)]
            ours, theirs = min(((a, b) for a in options for b in totals), key=lambda ab: np.abs(ab[0] - ab[1]).sum())
            if np.abs(ours - theirs).sum() < np.abs(output - theirs).sum() and theirs.sum() < output.sum():
                compare(f"flows add up to total intermediate {name}", ours, theirs)
    columns = [vector for line, vector in grid.turned.lines() if line.role == "output"]
    if columns and any(line.role == "output" for line in grid.rows):
        compare("the column of output = the row of output", columns[0], output)


def table_of(grid: Grid, year: int, report: Report) -> Table:
    named = grid.names_output
    total = None if named else _total_as_output(grid)
    found = vectors_of(grid, report, total[0] if total else None)
    if total:
        found["output"] = total[1]
        report.recognise(grid.place, f"No line is called output. The total {total[0].name!r:.80} is taken as `output`.")
    elif not named and "value_added" in found:
        costs = _costs(grid, found)
        if grid.same(_uses(grid, found) - np.abs(found.get("imports", 0.0)), costs):
            found["output"] = costs
            report.recognise(grid.place, "No line is called output. It is inputs plus value added, which equal uses.")
    _refuse_coefficients(grid, found.get("output"))
    if "output" not in found or (grid.flows.any() and not found["output"].any() and not grid.literal):
        detail = f"{grid.place} gives no output. If the file is whole, fill a row or column named `output` or `P.1`."
        raise InputError("missing_output", detail, "/files")
    if "imports" in found and not grid.literal:
        _settle_imports(grid, found, report)
    _check(grid, year, found, report)
    return Table.from_arrays(year, {"flows": grid.flows.copy(), **found})


def check_unended_line(place: str, sector: str | None, year: int, report: Report) -> None:
    """A text file with no final line end may have lost the last digits of its last number."""
    if any(not check.balanced and (check.year, check.sector) == (year, sector) for check in report.checks):
        detail = (
            f"{place} ends the file with no line end, and {sector!r} does not add up: the file seems cut short. "
            "If it is whole, end it with a new line."
        )
        raise InputError("truncated_file", detail, "/files")
    report.warn(Notice("no_final_line_end", f"{place} has no line end. Check that its last number is whole."))
