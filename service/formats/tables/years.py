"""Which year a table holds, by the names of its file and sheet and by its title."""

import re
from collections.abc import Iterable
from pathlib import PurePosixPath

from service.errors import InputError
from service.formats.files.sheets import Sheet, folded, label

YEAR = r"(?:19\d\d|20\d\d|2100)"
# Years that are not the table's. Between two years, "edition" may belong to either, so it explains neither away.
_OTHER_YEARS = re.compile(
    "|".join(
        (
            rf"{YEAR}[-./]\d\d[-./]\d\d|\d\d?[-./] ?\d\d?[-./] ?{YEAR}|{YEAR} ?[-–] ?{YEAR}",
            rf"{YEAR}[ _]?(?:ed(?![a-z])|(?:edition|release)(?![ _:]*{YEAR}))",
            rf"(?<![a-z\d])(?<!\d[ _])(?:edition|release)[ _:]*{YEAR}",
            rf"(?<![a-z])(?:esa|sna|sec|cpa|nace|isic|naics|prices of|base year|cenach roku|ceny roku)[ _:-]*{YEAR}",
            rf"{YEAR}[ _]?(?:= ?100|(?:constant )?prices)",
        )
    ),
    re.IGNORECASE,
)


def file_name(sheet: Sheet) -> str:
    return PurePosixPath(sheet.file).name


def title_lines(sheet: Sheet, header: int) -> list[str]:
    """The lines above the header that hold something."""
    lines = (" ".join(label(cell) for cell in row if cell != "") for row in sheet.rows[:header])
    return [line for line in lines if line]


def without_other_years(text: str) -> str:
    """The text less its dates, spans of years, editions, standards and price bases."""
    return _OTHER_YEARS.sub(" ", text)


def years_in(text: str) -> set[int]:
    """The years in a name or title that may be the table's."""
    return set(map(int, re.findall(rf"(?<!\d){YEAR}(?!\d)", without_other_years(folded(text)))))


def stated_year(texts: Iterable[str]) -> int | None:
    """The year of the first text that names exactly one."""
    for text in texts:
        if len(years := years_in(text)) == 1:
            return years.pop()
    return None


def year_unknown(sheet: Sheet) -> InputError:
    detail = f"{sheet.title} does not say which year it holds. Put the year in its name, or set `year`."
    return InputError("year_unknown", detail, "/year")
