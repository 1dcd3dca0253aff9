"""What the name of a row or column means. A name must match whole, so "Value added tax" is not value added."""

import json
import re
from contextlib import suppress
from functools import lru_cache

from service.economy.tables import SATELLITE
from service.formats.files.sheets import Cell, folded, label

TAXES_ON_INPUTS = SATELLITE + "taxes_on_inputs"
IMPORTED_INPUTS = SATELLITE + "imported_inputs"
# Sectors bear these names too.
BUYERS = frozenset({"household", "npish", "government", "consumption", "gfcf", "valuables", "inventories", "exports"})
TOTALS = frozenset({"total", "intermediate", "supply", "final_total"})

_SPENDING = r"(final )?(consumption|demand|spending)( expenditures?)?"


def _spending_of(buyer: str) -> str:
    return rf"({buyer})( s)?( {_SPENDING}| expenditures?)?|{_SPENDING} (by|of) ({buyer})"


# Role: (ESA 2010 codes without their points, words without accents or punctuation).
_NAMES = {
    "output": (
        "p1",
        r"outputs?|(domestic |industry )?(output|production)|total (inputs?|outlays)|produkce|produkcia|"
        r"produkcja( globalna)?|productie|productia|produccion|produzione|produktion(swert)?",
    ),
    "value_added": (
        "b1g|b1",
        r"value added|g?va|valu|(hruba )?pridana hodnota|wartosc dodana( brutto)?|(brutto)?wertschopfung|"
        r"valeur ajoutee( brute)?|valoarea? adaugata( bruta)?|valor anadido( bruto)?|valore aggiunto",
    ),
    "wages": (
        "d1",
        r"wages|compensation( of employees)?|(employee|labou?r) compensation|nahrady zamestnancum|arbeitnehmerentgelt",
    ),
    "salaries": ("d11", r"(wages and )?salaries|mzdy( a platy)?"),
    "contributions": ("d12", r"(employers )?social contributions"),
    "net_taxes": (
        "d21-d31|d21x31|d21xd31",
        r"net taxes( on products)?|taxes less subsidies( on products)?|ciste dane na (vyrobky|produkty)",
    ),
    "component": (
        r"d29|d39|d29-d39|d29x39|p51c|k1|b[23][gn]|b2a3[gn]|b2[gn]\+b3[gn]",
        r"(net )?(operating surplus|mixed income)( and mixed income)?|profits?|depreciation|"
        r"payments sectors?|primary inputs|other value added|"
        r"consumption of fixed capital|other (net )?(taxes|subsidies)( less subsidies)? on production",
    ),
    "imports": ("p7", r"(less )?imports?( of goods and services)?|dovoz|importe|importations|importuri|importaciones"),
    "household": (
        "p31?s14",
        _spending_of("households?|private|personal")
        + r"|hfce|domacnosti|gospodarstwa domowe|(private )?haushalte|menages",
    ),
    "npish": (
        "p31?s15",
        _spending_of("npishs?|non ?profits?( (institutions|organi[sz]ations))?( serving households)?")
        + r"|neziskovych instituci|neziskove instituce",
    ),
    "government": (
        "p3s13",
        _spending_of("(general )?government") + r"|public consumption|ggfc|vladnich instituci|vlada|staat",
    ),
    "consumption": ("p3", r"(final )?consumption( expenditure)?"),
    "gfcf": (
        r"p51g?|p51g?\+p53",
        r"gfcf|fixed capital formation|(fixed )?investments?|tvorba hrubeho fixniho kapitalu|bruttoanlageinvestitionen",
    ),
    "valuables": ("p53", r"(acquisitions less disposals of )?valuables"),
    "inventories": (
        r"p52|p52\+p53|p5m",
        r"(changes? in )?(inventories|stocks)( and valuables)?|(inventory|stock) changes?|invnt|zmena stavu zasob",
    ),
    "exports": ("p6", r"exports?( of goods and services)?|vyvoz|eksport|exporte|exportations|exporturi|exportaciones"),
    "export_part": ("p6(1|2|s2[12])", r"exports? (of (goods|services)|(to|intra|extra|eu|non eu)\b.*)"),
    "other_uses": ("", r"other (final )?uses"),
    "deflator": ("", r"((value added|gva) )?deflators?"),
    "intermediate": ("p2", r"intermediate( (consumption|inputs?|uses?|demand|sales))?|mezispotreba"),
    "final_total": ("tfu", r"final (demand|uses?)|konecne uziti"),
    "supply": ("", r"supply|resources|uses?|demand|(uzite )?zdroje"),
    "total": ("", r"(grand |sub ?)?totals?|sum|celkem|spolu|ogolem|razem|insgesamt|summe|totale"),
    "satellite": (
        "",
        r"employment|employees|(persons )?employed( persons)?|jobs|workers|fte|hours( worked)?|pracovnici|"
        r"zamestnanost|zamestnanci|((co2|ghg|greenhouse gas) )?emissions|co2|ghg|(energy|water|land) use",
    ),
}
_CODES = {role: re.compile(codes) for role, (codes, _) in _NAMES.items() if codes}
_WORDS = {role: re.compile(words) for role, (_, words) in _NAMES.items()}
# Names of accounts that sectors bear too: the UK calls its sections B to E "Production".
_EITHER = re.compile(
    r"production|produktion|produkce|produkcia|produkcja|productie|productia|produccion|produzione|"
    r"resources|supply|employment|(energy|water|land) use"
)
_QUALIFIERS = re.compile(r"\b(total|gross|celkem|fob|cif|(at |in )?(basic|current|purchasers?|producers?) prices?)\b")
_ASIDE = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")


def text_of(cell: Cell) -> str:
    """A cell as text. In double quotes it is a JSON string, which can spell anything and never has a meaning."""
    text = label(cell)
    if len(text) > 1 and text[0] == text[-1] == '"':
        with suppress(ValueError):
            return str(json.loads(text).encode().decode())
    return text


def words_of(cell: Cell) -> str:
    return " ".join(re.sub(r"[\W_]+", " ", folded(cell)).split())


@lru_cache(maxsize=4096)
def esa_role(text: str) -> str | None:
    code = re.sub(r"[._ /]", "", folded(text[:40])).replace("–", "-")
    return next((role for role, pattern in _CODES.items() if pattern.fullmatch(code)), None)


@lru_cache(maxsize=4096)
def word_role(text: str) -> str | None:
    if text.casefold().startswith(SATELLITE) and text[len(SATELLITE) :]:
        return "satellite"
    if text.startswith('"') or len(text) > 200:
        return None
    bare = _ASIDE.sub(" ", text)
    # A hyphen joins two words, or breaks one at the end of a line.
    for words in (words_of(bare), words_of(re.sub(r"- ?", "", bare))):
        for name in (words, " ".join(_QUALIFIERS.sub(" ", words).split())):
            if role := next((role for role, pattern in _WORDS.items() if pattern.fullmatch(name)), None):
                return role
    return None


def may_be_sector(text: str) -> bool:
    """Whether a name that reads as an account is also a natural one for a sector."""
    return _EITHER.fullmatch(words_of(_ASIDE.sub(" ", text))) is not None


def role_of(names: list[str]) -> str | None:
    """The meaning of a line that has these names. Words come first: P.3 does not say whose consumption it is."""
    roles = [role for judge in (word_role, esa_role) for name in names if (role := judge(name))]
    return next((role for role in roles if role != "consumption"), roles[0] if roles else None)


@lru_cache(maxsize=8192)
def loose_key(text: str) -> str:
    """What is left of a code after a spreadsheet has taken it for a number, whatever its case and accents."""
    key = folded(text_of(text))
    if number := re.fullmatch(r"(\d+)(?:[.,](\d+))?", key):
        return f"{number[1].lstrip('0') or '0'}.{(number[2] or '').rstrip('0')}"
    return key


def shape(code: str) -> str | None:
    """C10 and A01 have one shape. A word has none."""
    if len(code) > 12 or (len(code) > 1 and not any(character.isdigit() for character in code)):
        return None
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]", "a", code))
