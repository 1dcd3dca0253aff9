"""CSV in which text stays text."""

import csv
import io
from collections.abc import Iterable, Sequence

Value = str | float | None

# What a spreadsheet takes for a formula, and the apostrophe itself, so that a reader can always remove one.
_GUARDED = ("=", "+", "-", "@", "\t", "\r", "'")


def csv_file(header: Sequence[str], rows: Iterable[Sequence[Value]], *, quote_text: bool = False) -> bytes:
    """RFC 4180 in UTF-8. A number has the digits that give it back exactly, and None is an empty cell."""
    text = io.TextIOWrapper(content := io.BytesIO(), "utf-8", newline="")
    csv.writer(text).writerow(header)
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC if quote_text else csv.QUOTE_MINIMAL).writerows(
        ["'" + cell if isinstance(cell, str) and cell.startswith(_GUARDED) else cell for cell in row] for row in rows
    )
    text.flush()
    return content.getvalue()
