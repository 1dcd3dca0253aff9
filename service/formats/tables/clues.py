"""What titles and the names of sheets and files say about a table: its year, unit, prices and kind."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath
from typing import cast, get_args

from service.economy.tables import Flow, Prices
from service.errors import InputError, Notice, listing
from service.formats.files.report import Report
from service.formats.files.sheets import Sheet, folded, label
from service.formats.tables.vocabulary import words_of

YEAR = r"(?:19\d\d|20\d\d|2100)"
_STANDARDS = (
    r"esa|sna|sec|scn|esvg|ens|cpa|nace|isic|naics|scian|sic|anzsic|sni|spin|sbi|wz|cnae|ciiu|ateco|naf|pkd|pkwiu|tol|"
    r"prices of|base|base year|ano base|basis|benchmark|referencia|revision|revisie|revision estadistica|cenach roku|"
    r"ceny roku|precios de|precios constantes de|prix de|copyright|©|ocpa|onace|teaor|caen|окпд|оквэд|chained"
)
_MONTHS = r"jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
# Years that are not the table's. Between two years, "edition" may belong to either, so it explains neither away.
_OTHER_YEARS = re.compile(
    "|".join(
        (
            rf"{YEAR}[-./]\d\d[-./]\d\d|\d\d?[-./] ?\d\d?[-./] ?{YEAR}|{YEAR} ?[-–] ?{YEAR}",
            rf"{YEAR}[ _]?(?:ed(?![a-z])|(?:edition|release)(?![ _:]*{YEAR}))",
            rf"(?<![a-z\d])(?<!\d[ _])(?:edition|release|blue book)[ _:]*{YEAR}",
            rf"(?<![a-z])(?:{_STANDARDS})[ _:(-]*{YEAR}",
            rf"{YEAR}[ _]?(?:= ?100|(?:constant )?prices|sna|benchmark revision)",
            rf"(?:©|\b(?:released|published|updated|extracted|revised)\b)[^;]*?{YEAR}",
            rf"(?<!ended )(?<!ending )(?<!\d)\d\d? (?:{_MONTHS})[a-z]* {YEAR}",
        )
    ),
    re.IGNORECASE,
)
_SCALES = {
    "billion": r"billions?|bn|mld|mrd|milliard\w*|miljard\w*|miles de millones|mil millones|млрд",
    "million": r"mill?i[oó]n\w*|millones|milh[oõ]es|miljo\w+|milions?|mil|mill|milj|mio|mln|mn|млн|1[ .]000[ .]000",
    "thousand": r"thousands?|tis|tys|tsd|miles|milliers|migliaia|тыс",
}
_CURRENCIES = {"EUR": r"euros?|€", "GBP": r"pounds|£", "CZK": "Kč", "PLN": "zł", "RON": "lei", "BRL": r"R\$|reais"}
_SCALE = rf"(?:{'|'.join(_SCALES.values())})\b\.?"
_MONEY = rf"(?:(?!IOT)(?-i:[A-Z]{{3}})|{'|'.join(_CURRENCIES.values())}|(?:US )?dollars?|pesos|kron[eo]r|yen|руб\w*|\$)"
_UNITS = [
    re.compile(rf"(?<!\w)(?:{pattern})(?!\w)", re.IGNORECASE)
    for pattern in (
        rf"{_SCALE},? ?(?:of |de |di |d')?{_MONEY}|{_MONEY},? ?{_SCALE}|[€$£] ?m|(?-i:M(?:SEK|EUR|NOK|DKK))|"
        r"[百千]万円|[万亿]元",
        r"(?:million|billion|thousand)s?|(?:mil|mill|mio|mln|mld|mrd|bn|tis|tys)\b\.?",
    )
]
_PRICES: dict[Prices, str] = {
    "previous_year": (
        r"previous years?( s)? prices|prices of (the )?previous year|\bpy prices|\bpyp\b|cen\w+ predchoziho roku|"
        r"vorjahrespreis|(prix|precios|precos|prezzi) .{0,12}(annee precedente|ano anterior|anno precedente)|"
        r"prijzen .{0,12}(voorgaand|vorig)|foregaende ars pris"
    ),
    "constant": (
        r"constant( \d{4})? prices|(?<!current )\d{4} prices(?! current)|stal\w+ cen|(prix|precios|precos|"
        r"prezzi) co(n)?stant|faste? priser|chained|(prices|precios|precos|prix|preisen) (of|de|von) \d{4}|"
        r"prix chaines|encadenad|concatenat|preisbereinigt|[ck]onstanten? pr[ei]|preturi constante|cen\w* stal|"
        r"real terms|постоянных цен|実質|不变价|불변|실질"
    ),
    "current": (
        r"current( basic)? prices|bezn\w+ cen|jeweiligen preis|prix courants|corrientes|correntes|prezzi correnti|"
        r"lopende prijzen|l[oø]b?p?[ae]nde priser|cen\w* biezac"
    ),
}
_KINDS = {
    "coefficients": r"\w*co?ef\w*|\w*koef\w*|leontief|invers\w*|multipli\w+|per ?cent\w*|requirements",
    "total": r"(including|incl|with) imports|(domestic|dom|inland\w*)\b.*\b(imp\w*)",
    "domestic": (
        r"(?<!gross )domestic\w*|dom|tuzem\w+|domaci\w*|inland\w*|excluding imports|interi(or|eure?)|inhemsk\w*|"
        r"krajow\w+|binnenland\w*"
    ),
    "imports": r"import\w*|imp|dovoz\w*|einfuhr\w*|invoer",
    "investment": r"investments?",
    "capital": r"capital(?! formation)",
    "named total": r"total|ttl|celkem",
}


def file_name(sheet: Sheet) -> str:
    return PurePosixPath(sheet.file).name


def title_lines(sheet: Sheet, header: int) -> list[str]:
    """The lines above the header that hold something."""
    lines = (" ".join(label(cell) for cell in row if cell != "") for row in sheet.rows[:header])
    return [line for line in lines if line]


def cover_of(sheet: Sheet, sheets: Sequence[Sheet]) -> list[str]:
    """What heads the sheet, and the text of a workbook's pages of contents and notes: clues of the last resort."""
    pages = [page for page in sheets if page is not sheet and len(page.rows) < 100 and len(page.rows[0]) < 20]
    texts = [cell for row in sheet.rows[:3] if sum(cell != "" for cell in row) < 4 for cell in row]
    texts += [cell for page in pages[:3] for row in page.rows for cell in row]
    return [text for text in texts if isinstance(text, str) and text]


def stated(sheet: Sheet, rows: range, key: str) -> str | None:
    """The text after `key`, as in "Unit: EUR" in one cell or two."""
    for row in rows:
        first, second, *_ = [*(str(cell) for cell in sheet.rows[row][:10] if cell != ""), "", ""]
        name, _, rest = first.partition(":")
        if words_of(name) in (key, key + "s") and (rest.strip() or second):
            return rest.strip() or second
    return None


def without_other_years(text: str) -> str:
    """The text less its dates, spans of years, editions, standards and price bases."""
    return _OTHER_YEARS.sub(" ", text)


def years_in(text: str) -> set[int]:
    """The years in a name or title that may be the table's. The financial year 2017-18 may be either."""
    found = re.findall(rf"(?<!\d)({YEAR})(?:[-–/](\d\d))?(?!\d)", without_other_years(folded(text[:5000])))
    ends = {int(year) + 1 for year, end in found if end and int(end) == (int(year) + 1) % 100}
    return {int(year) for year, _ in found} | ends


def stated_year(texts: Iterable[str]) -> int | None:
    """The year of the first text that names exactly one."""
    return next((years.pop() for text in texts if len(years := years_in(text)) == 1), None)


def year_of(sheet: Sheet, title: Sequence[str], cover: Sequence[str], option: int | None, report: Report) -> int:
    """The sheet's name and the title come first, and must agree; then the file's name, `year`, and the cover."""
    texts = {"the sheet's name": sheet.name, "the title": " ; ".join(title), "the file's name": file_name(sheet)}
    if option is None:
        texts["the cover"] = " ; ".join(cover)
    clues = {where: years for where, text in texts.items() if (years := years_in(text))}
    first = [where for where in ("the sheet's name", "the title") if where in clues] or list(clues)[:1]
    years = set.intersection(*(clues[where] for where in first)) if first else set()
    named = clues.get("the file's name", set())
    if len(years) == 2 and f"{min(years)}-{max(years) % 100:02}" in re.sub("[–/]", "-", texts[first[0]]):
        years = years & {option} or {min(years)}
        report.recognise(sheet.title, "A financial year counts as its first year, unless `year` names its second.")
    elif len(years) > 1:
        years = years & named
    if len(years) == 1:
        report.recognise(sheet.title, f"The year is taken from {' and '.join(first)}.")
        if len(named) == 1 and named != years and not sheet.name:
            message = f"{sheet.title} is taken to hold {min(years)}, as its title says, and not {min(named)}."
            report.warn(Notice("year_from_title", message, min(years)))
        return years.pop()
    if option is not None and (first in ([], ["the file's name"]) or any(option in each for each in clues.values())):
        report.recognise(sheet.title, "The year is taken from `year`.")
        return option
    if not clues:
        detail = f"{sheet.title} names no year. Set `year`, or put it in the title or the name of the sheet or file."
        raise InputError("missing_year", detail, "/year")
    found = "; ".join(f"{where} has {listing(sorted(years))}" for where, years in clues.items())
    raise InputError("ambiguous_year", f"{sheet.title} names several years: {found}. Set `year`.", "/year")


def year_unknown(sheet: Sheet) -> InputError:
    detail = f"{sheet.title} does not say which year it holds. Put the year in its name, or set `year`."
    return InputError("year_unknown", detail, "/year")


def unit_in(texts: Sequence[str]) -> str | None:
    """As it is written. A scale with a currency comes before a scale alone."""
    return next((found[0] for unit in _UNITS for text in texts if (found := unit.search(text[:500]))), None)


def standard_unit(unit: str) -> str:
    """`£ million` and `millions of pounds` are both `million GBP`. What is not known stays as it is."""

    def named(patterns: dict[str, str]) -> str | None:
        return next((name for name, p in patterns.items() if re.search(rf"(?<!\w)({p})(?!\w)", unit, re.I)), None)

    code = re.search(r"\b[A-Z]{3}\b", unit)
    scale, currency = named(_SCALES), named(_CURRENCIES) or (code and code[0])
    return f"{scale} {currency}" if scale and currency else unit


def prices_in(*clues: Sequence[str]) -> Prices | None:
    """By the first group of texts that tells."""
    for texts in clues:
        # Folding takes Hangul syllables apart.
        words = unicodedata.normalize("NFC", " ; ".join(map(words_of, texts)))
        if prices := next((prices for prices, pattern in _PRICES.items() if re.search(pattern, words)), None):
            return prices
    return None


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
    """The kind of symmetric table, by the first group of texts that tells."""
    for texts in clues:
        words = " ; ".join(re.sub(r"\d+", " ", words_of(text)) for text in texts)
        if kind := next((kind for kind, pattern in _KINDS.items() if re.search(rf"\b({pattern})\b", words)), None):
            return kind.removeprefix("named ")
    return "plain"
