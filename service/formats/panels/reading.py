"""The lines of a file, whatever its layout."""

from collections.abc import Iterator

from service.formats.files.report import Report
from service.formats.files.sheets import Sheet
from service.formats.panels.across import lines_across
from service.formats.panels.axes import find_axis
from service.formats.panels.down import lines_down
from service.formats.panels.layouts import Page
from service.formats.panels.lines import Line


def read_lines(sheet: Sheet, frequency: str | None, report: Report, *, strict: bool) -> Iterator[Line]:
    if axis := find_axis(sheet):
        yield from (lines_across if axis.across else lines_down)(Page(sheet, frequency, strict, report), axis)
    else:
        report.leave_out(sheet.title, "A sheet with no periods under or along a header.")
