"""What a table's title, sheet name and file name say: the year, the unit, the prices and the kind of table."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import cast, get_args

from service.economy.tables import Flow, Prices
from service.errors import InputError, listing
from service.formats.files.report import Report
from service.formats.files.sheets import Sheet
from service.formats.tables.own.vocabulary import words_of
from service.formats.tables.years import years_in

_SCALE = r"(?:(?:million|billion|thousand)s?|mil|mill|mio|mln|mld|mrd|bn|tis|tys)\b\.?"
_MONEY = r"(?:(?!IOT)(?-i:[A-Z]{3})|Kč|zł|lei|euros?|(?:US )?dollars|pounds|[€$£])"
_UNIT = re.compile(rf"(?<!\w)(?:{_SCALE} ?(?:of )?{_MONEY}|{_MONEY} ?{_SCALE}|{_SCALE})(?!\w)", re.IGNORECASE)
_PRICES: dict[Prices, str] = {
    "previous_year": r"previous years?( s)? prices|prices of the previous year|cen\w+ predchoziho roku",
    "constant": r"constant( \d{4})? prices|(?<!current )\d{4} prices(?! current)|stal\w+ cen",
    "current": r"current( basic)? prices|bezn\w+ cen",
}
_KINDS = {
    "coefficients": r"coef\w*|koef\w*|leontief|inverse|multipliers?|per ?cent\w*|direct requirements",
    "total": r"(including|incl|with) imports|(domestic|dom)\b.*\bimp\w*",
    "domestic": r"(?<!gross )domestic|dom|tuzem\w+|domaci\w*|inland\w*|excluding imports",
    "imports": r"imports?|imported|imp|dovoz\w*",
    "investment": r"investments?",
    "capital": r"capital(?! formation)",
    "named total": r"total|ttl|celkem",
}


def file_stem(sheet: Sheet) -> str:
    return PurePosixPath(sheet.file).stem


def stated(sheet: Sheet, rows: range, key: str) -> str | None:
    """The text after `key`, as in "Unit: EUR" in one cell or two."""
    for row in rows:
        first, second, *_ = [*(str(cell) for cell in sheet.rows[row] if cell != ""), "", ""]
        name, _, rest = first.partition(":")
        if words_of(name) in (key, key + "s") and (rest.strip() or second):
            return rest.strip() or second
    return None


def unit_in(title: Sequence[str]) -> str | None:
    return next((found[0] for text in title if (found := _UNIT.search(text))), None)


def prices_in(title: Sequence[str]) -> Prices | None:
    words = " ; ".join(map(words_of, title))
    return next((prices for prices, pattern in _PRICES.items() if re.search(pattern, words)), None)


def prices_named(text: str | None, place: str) -> Prices | None:
    if not text:
        return None
    if (name := words_of(text).replace(" ", "_")) in get_args(Prices):
        return cast(Prices, name)
    if prices := prices_in([text, text + " prices"]):
        return prices
    raise InputError("bad_prices", f"{place}: prices are {listing(get_args(Prices))}, not {text!r:.60}.", "/files")


def flow_named(text: str | None, place: str) -> Flow:
    if (name := words_of(text or "total")) not in get_args(Flow):
        raise InputError("bad_flow", f"{place}: the flows are total or domestic, not {text!r:.60}.", "/files")
    return cast(Flow, name)


def kind_in(*clues: Sequence[str]) -> str:
    """The kind of table, by the first group of texts that tells."""
    for texts in clues:
        words = " ; ".join(re.sub(r"\d+", " ", words_of(text)) for text in texts)
        if kind := next((kind for kind, pattern in _KINDS.items() if re.search(rf"\b({pattern})\b", words)), None):
            return kind.removeprefix("named ")
    return "plain"


def year_of(sheet: Sheet, title: Sequence[str], alone: bool, option: int | None, report: Report) -> int:
    """The one year on which the sheet's name, the title and (for a table `alone` in its file) the file's name agree."""
    texts = {"the sheet's name": sheet.name, "the title": " ; ".join(title), "the file's name": file_stem(sheet)}
    clues = {where: years for where, text in texts.items() if (years := years_in(text))}
    if not alone and len(clues) > 1:
        clues.pop("the file's name", None)
    agreed = set.intersection(*clues.values()) if clues else set()
    if len(agreed) == 1:
        report.recognise(sheet.title, f"The year is taken from {' and '.join(clues)}.")
        return agreed.pop()
    if option is not None and (alone or not clues or any(option in years for years in clues.values())):
        report.recognise(sheet.title, "The year is taken from `year`.")
        return option
    if not clues:
        detail = f"{sheet.title} names no year. Set `year`, or put it in the title or the name of the sheet or file."
        raise InputError("missing_year", detail, "/year")
    found = "; ".join(f"{where} has {listing(sorted(years))}" for where, years in clues.items())
    raise InputError("ambiguous_year", f"{sheet.title} names several years: {found}. Set `year`.", "/year")
