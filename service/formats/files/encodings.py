"""Tell a text file's encoding."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# A few labels are too short for statistical detection, but their accented letters come from one language.
_ALPHABETS = {
    "cp1250": ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "ăâîşţ", "áéíóöőúüű", "čćđšž"),
    "cp1252": ("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åæøéäö", "äöõüšž", "áðéíóúýþæö"),
}
# What spreadsheets and statistical offices write. With every code page allowed, a few labels fit some rare one.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "iso8859-2", "mac-roman", "cp850", "cp852"),
    *("gb18030", "big5hkscs", "cp932", "euc_jis_2004", "cp949"),
)
# Signs that belong to every language, where they can stand: a quotation mark inside a word is a misread letter.
_SIGNS = re.compile(r"[\xa0’–—…•·×€£°²³©®§]|(?<!\w)[„‚“‘«»”]|[“‘«»”](?!\w)")
_FIGURES = re.compile(rb"[\d.,;\t -]{4,}")


def declared_encoding(start: bytes) -> str | None:
    """The Unicode encoding that the bytes show themselves to be in, if any. They may end in mid character."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:200:2], start[1:200:2]
    if odd and odd.count(0) > 0.7 * len(odd) and not even.count(0):
        return "utf-16-le"
    if even and even.count(0) > 0.7 * len(even) and not odd.count(0):
        return "utf-16-be"
    return None


def is_utf8(start: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeDecodeError:
        return False
    return True


def legacy_encoding(start: bytes) -> str:
    """The likeliest code page. It is a guess, which the caller reports."""
    # Figures say nothing of the language, and would crowd the labels out of the detector's sample.
    lines = dict.fromkeys(_FIGURES.sub(b";", line) for line in start.splitlines() if not line.isascii())
    words = b"\n".join(lines) + b"\n"
    fitting = [name for name, alphabets in _ALPHABETS.items() if _fits(words.decode(name, "replace"), alphabets)]
    # One currency's sign may be all that an English file has to show.
    if len(fitting) == 1 or (fitting and re.search(r"\b(Kč|zł)\b", words.decode(fitting[0], "replace"))):
        return fitting[0]
    import chardet

    guess = chardet.detect(words, include_encodings=fitting or _CODE_PAGES, compat_names=False)
    return guess["encoding"] or _CODE_PAGES[0]


def _fits(text: str, alphabets: tuple[str, ...]) -> bool:
    # No Latin script has so many accents in a row, but any other script looks like that.
    if re.search(r"[^\x00-\x7f]{5}", letters := _SIGNS.sub(" ", text).lower()):
        return False
    accented = {letter for letter in set(letters) if not letter.isascii()}
    return any(accented <= set(alphabet) for alphabet in alphabets)
