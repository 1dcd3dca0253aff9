"""Old workbooks that the usual library cannot open."""

import struct

import pytest

from service.errors import InputError
from service.formats.files import xls
from service.formats.files.options import ImportOptions
from service.formats.files.report import Report
from service.formats.files.sheets import workbook_sheets
from service.formats.files.sources import open_sources
from tests.support.files import openers
from tests.support.shared import shared_path


def sheets(content):
    return open_sources(openers({"t.xls": content}), ImportOptions(), Report())[0].sheets


def record(kind, data):
    return struct.pack("<HH", kind, len(data)) + data


def test_a_sheet_of_excel_2_keeps_its_errors_apart_from_its_numbers(capfd):
    cells = [(4, b"\x05P\xeache"), (3, struct.pack("<d", 12.5)), (5, b"\x07\x01"), (5, b"\x01\x00")]
    row = b"".join(record(kind, struct.pack("<HH3x", 0, at) + data) for at, (kind, data) in enumerate(cells))
    content = record(9, struct.pack("<HH", 2, 0x10)) + row + record(10, b"")
    assert sheets(content)[0].rows == [["Pêche", 12.5, "#DIV/0!", "True"]]
    assert capfd.readouterr().out == ""


def test_a_workbook_with_an_irregular_directory():
    content = shared_path("data/offices/eurostat-sut-xls/ITA_Supply.xls").read_bytes()
    assert len(sheets(content)) == 10
    with pytest.raises(InputError, match="cannot be opened as a workbook"):
        sheets(content[: len(content) // 2])


def test_both_libraries_read_the_same_numbers():
    content = shared_path("data/offices/ibge-tru/12_tab1_2019.xls").read_bytes()

    def numbers(rows):
        return {(i, j): cell for i, row in enumerate(rows) for j, cell in enumerate(row) if isinstance(cell, float)}

    usual = [numbers(sheet.rows) for sheet in workbook_sheets("t.xls", content, None)]
    assert all(usual)
    assert [numbers(rows) for rows in xls.grids(content).values()] == usual
