"""Files as the readers and the import routes get them."""

import io
from functools import partial

import xlsxwriter

from service.formats.files.options import ImportOptions
from service.formats.tables.importing import read_dataset
from tests.support.shared import SHARED, shared_path


def published(pattern):
    """The publishers' files that match, as {name: bytes}."""
    folder = shared_path("data/published")
    files = {path.name: path.read_bytes() for path in sorted(folder.glob(pattern))}
    assert files, f"nothing matches {pattern} in {folder.relative_to(SHARED)}"
    return files


def _bytes(content):
    return content.encode() if isinstance(content, str) else content


def openers(files):
    return [(name, partial(io.BytesIO, _bytes(content))) for name, content in files.items()]


def read(files, **options):
    """The dataset and the report, without HTTP."""
    return read_dataset(openers(files), ImportOptions(**options))


def upload(client, files, path="/v1/datasets/import", **fields):
    parts = [("files", (name, _bytes(content))) for name, content in files.items()]
    return client.post(path, files=parts, data=fields)


def workbook(sheets):
    """An xlsx file from {sheet name: rows}."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for position, row in enumerate(rows):
                sheet.write_row(position, 0, row)
    return content.getvalue()
