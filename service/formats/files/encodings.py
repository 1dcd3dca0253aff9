"""Tell a text file's encoding."""

import codecs
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Labels are too short for statistical detection, but their accented letters come from one language.
_ALPHABETS = {
    "cp1250": ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "ăâîşţ", "áéíóöőúüű", "čćđšž"),
    "cp1252": ("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúü", "áàâãçéêíóôõú", "àèéìòù", "åæøéäö", "äöõüšž", "áðéíóúýþæö"),
}
_OTHER_SCRIPTS = ["cp1250", "cp1252", "cp1251", "cp1253", "cp1254", "cp1257", "mac_roman", "cp852", "cp850"]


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
    high = bytes(byte for byte in set(start) if byte > 127)
    fitting = [name for name, alphabets in _ALPHABETS.items() if _fits(high.decode(name, "replace"), alphabets)]
    if len(fitting) == 1:
        return fitting[0]
    from charset_normalizer import from_bytes

    words = b" ".join(dict.fromkeys(word for word in start.replace(b",", b" ").split() if not word.isascii()))
    best = from_bytes(words[:100_000], cp_isolation=fitting or _OTHER_SCRIPTS).best()
    return best.encoding if best else (fitting or _OTHER_SCRIPTS)[0]


def _fits(characters: str, alphabets: tuple[str, ...]) -> bool:
    # Punctuation, spaces and the euro sign belong to every language.
    letters = {c.lower() for c in characters if unicodedata.category(c)[0] not in "PZ" and c not in "€°×"}
    return any(letters <= set(alphabet) for alphabet in alphabets)
