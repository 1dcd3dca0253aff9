"""From uploaded files to one panel of time series."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from service.errors import InputError, Notice, listing
from service.forecasting.panel import Panel, Period
from service.forecasting.periods import check_index, require_consecutive
from service.formats.files.options import ImportOptions
from service.formats.files.report import Report
from service.formats.files.sheets import folded
from service.formats.files.sources import Opener, Source, open_sources
from service.formats.panels.cubes import choose_country, sheets_of
from service.formats.panels.exported import marked_columns, tidy_columns
from service.formats.panels.lines import Column, Line
from service.formats.panels.reading import read_lines

_LONGEST_NAME = 200


def read_panel(files: Iterable[tuple[str, Opener]], options: ImportOptions) -> tuple[Panel, Report]:
    """All the series of all the sheets, joined by period."""
    report = Report()
    columns = [
        column for source in open_sources(files, options, report) for column in _columns(source, options, report)
    ]
    names = tuple(dict.fromkeys(column.name for column in columns))
    index = _index(columns, report)
    # A short file in long form can describe a vast, nearly empty panel.
    if 8 * len(names) * len(index) > options.max_unpacked_bytes:
        detail = (
            f"{listing(report.files, 3)}: {len(names):,} series by {len(index):,} periods is too large. Send fewer."
        )
        raise InputError("limit_exceeded", detail, "/files")
    transformations = {column.name: column.transformation for column in columns if column.transformation}
    panel = Panel(index, names, np.full((len(index), len(names)), np.nan), transformations)
    _fill(panel, columns)
    report.format = "fred-md" if transformations else "series"
    for notice in _holes(panel):
        report.warn(notice)
    return panel, report


def _columns(source: Source, options: ImportOptions, report: Report) -> list[Column]:
    if tidy := tidy_columns(source, report):
        return tidy
    lines: list[Line] = []
    exported: list[Column] = []
    for sheet in sheets_of(source, options, report):
        if marked := marked_columns(sheet, report):
            exported += marked
        else:
            lines += read_lines(sheet, options.frequency, report, strict=True)
    lines = _chosen(lines, source.name, options, report)
    options.require_series(len({line.name for line in lines}))
    columns = [
        Column(name, line.place, line.periods, line.values(), line.transformation)
        for line, name in zip(lines, _names(lines), strict=True)
    ]
    if not exported and all(np.isnan(column.values).all() for column in columns):
        detail = (
            f"{source.name} holds no time series. It needs a header row, numbers, and a column or a row of periods "
            "such as 2019, 2019Q3 or 2019-09."
        )
        raise InputError("unrecognised_file", detail, "/files")
    return exported + columns


def _chosen(lines: list[Line], file: str, options: ImportOptions, report: Report) -> list[Line]:
    if options.geo:
        geo = choose_country(file, list({line.geo: None for line in lines if line.geo}), options.geo, report)
        lines = [line for line in lines if line.geo in (geo, None)]
    if options.unit:
        units = [{folded(text) for role, text in line.labels if role == "unit"} for line in lines]
        lines = [line for line, own in zip(lines, units, strict=True) if folded(options.unit) in own]
        if not lines:
            held = listing([repr(unit) for unit in sorted(set().union(*units))], 40) or "not stated"
            raise InputError("unit_not_found", f"{file} has nothing in that `unit`. Its units are {held}.", "/unit")
        report.leave_out(file, f"Any other unit, as `unit` asks for {options.unit}.")
    return lines


def _names(lines: Sequence[Line]) -> list[str]:
    """Where lines share a name and a period, what else tells them apart goes before the name."""
    alike: dict[str, list[int]] = {}
    for at, line in enumerate(lines):
        alike.setdefault(line.name, []).append(at)
    names = [line.name for line in lines]
    for name, group in alike.items():
        if len({period for at in group for period in lines[at].periods}) < sum(len(lines[at].periods) for at in group):
            said = {
                at: [*reversed(lines[at].context.headings), *(one.text for one in lines[at].labels)] for at in group
            }
            common = set.intersection(*map(set, said.values()))
            for at in group:
                whole = " / ".join([*(text for text in said[at] if text not in common), name])
                names[at] = whole if len(whole) <= _LONGEST_NAME else re.sub(r" \([^()]{40,}\)", "", whole)
    return names


def _in_time(period: Period) -> tuple[bool, Period]:
    return isinstance(period, str), period


def _index(columns: Sequence[Column], report: Report) -> tuple[Period, ...]:
    index = tuple(sorted({period for column in columns for period in column.periods}, key=_in_time))
    try:
        check_index(index)
    except InputError:
        starts = {len(str(column.periods[0])): f"{column.place} has {column.periods[0]}" for column in columns}
        where = listing(list(starts.values()) if len(starts) > 1 else report.files)
        detail = f"The sheets or files differ in frequency: {where}. Choose a `sheet` or a `frequency`."
        raise InputError("mixed_frequencies", detail, "/files") from None
    if unsorted := next(
        (column for column in columns if list(column.periods) != sorted(column.periods, key=_in_time)), None
    ):
        report.recognise(unsorted.place, "Periods that were not earliest first. They were sorted.")
    return index


def _fill(panel: Panel, columns: Sequence[Column]) -> None:
    """Files may hold different stretches of one series, but no period of it twice."""
    row_of = {period: row for row, period in enumerate(panel.index)}
    position = {name: position for position, name in enumerate(panel.names)}
    earlier: dict[str, list[Column]] = {}
    for column in columns:
        if len(column.name) > _LONGEST_NAME:
            detail = f"{column.place}: the name {column.name!r:.60} has over {_LONGEST_NAME} characters. Shorten it."
            raise InputError("bad_series_name", detail, "/files")
        if repeated := [period for period, count in Counter(column.periods).items() if count > 1]:
            detail = f"{column.place}: series {column.name!r} has {listing(repeated)} more than once. Keep one of each."
            raise InputError("repeated_period", detail, "/files")
        for other in earlier.setdefault(column.name, []):
            if shared := sorted(set(other.periods) & set(column.periods), key=_in_time):
                detail = (
                    f"{other.place} and {column.place} both hold series {column.name!r} for {listing(shared, 3)}. "
                    "Rename or remove one, or choose a `sheet`."
                )
                raise InputError("repeated_series", detail, "/files")
        if column.transformation not in (None, panel.transformations.get(column.name)):
            detail = f"{column.place}: series {column.name!r} has another transformation code elsewhere. Use one."
            raise InputError("invalid_transformation", detail, "/files")
        earlier[column.name].append(column)
        panel.values[[row_of[period] for period in column.periods], position[column.name]] = column.values


def _holes(panel: Panel) -> Iterator[Notice]:
    missing = np.isnan(panel.values)
    if names := [repr(name) for name, holed in zip(panel.names, np.asarray(missing.any(axis=0)), strict=True) if holed]:
        yield Notice("missing_values", f"Values missing: {missing.sum():,}, in {listing(names)}. They stay missing.")
    try:
        require_consecutive(panel.index, "An autoregression")
    except InputError as error:
        yield Notice(error.code, error.detail)
