"""The branches of national accounts by name, for files that have labels in place of NACE codes."""

import re
from functools import lru_cache

from service.economy.nace_names import SECTIONS
from service.formats.files.sheets import folded

# How a name starts and ends, without punctuation, "and", "of" or "manufacture". `~` stands for any words between.
_NAMES = """
A agriculture|agriculture~fishing|agriculture~fisheries; A01 crop animal production~; A02 forestry logging
A03 fishing aquaculture; B mining; B-E industry except construction|industry excluding construction
B-E industry excl construction|industry including energy; B-F industry including construction|industry construction
C10-C12 food products beverages~; C13-C15 textiles wearing apparel~; C16-C18 wood paper printing~
C16 wood products wood cork~; C17 paper paper products; C18 printing reproduction~; C19 coke refined~
C20 chemicals chemical products; C21 basic pharmaceutical~; C22 rubber plastic products; C24 basic metals
C22_C23 rubber plastic products other non metallic~; C23 other non metallic mineral products
C24_C25 basic metals fabricated~; C25 fabricated metal products~; C26 computer electronic optical products
C27 electrical equipment; C28 machinery equipment n e c; C29 motor vehicles trailers semi trailers
C29_C30 motor vehicles~other transport equipment; C30 other transport equipment; C31_C32 furniture other manufacturing
C31-C33 furniture~repair installation~; C33 repair installation machinery equipment; D electricity gas steam~supply
E water supply sewerage~; E36 water collection~; E37-E39 sewerage waste~; G wholesale retail trade
G wholesale retail trade repair motor vehicles motorcycles; G-I wholesale retail trade transport~food service~
G-I trade transport accommodation~; G46 wholesale trade except~; G47 retail trade except~; H transportation storage
H49 land transport~; H50 water transport; H51 air transport; H52 warehousing~; H53 postal courier~
I accommodation food service activities; J58-J60 publishing motion picture~; J58 publishing activities
J59_J60 motion picture~broadcasting activities
J61 telecommunications; J62_J63 computer programming~information service~
K financial insurance activities; K64 financial service activities except~; K65 insurance reinsurance~
K66 activities auxiliary to financial~; L real estate activities; L68A ~imputed rents owner occupied dwellings
M professional scientific technical activities; M_N professional scientific technical~administrative support~
M69-M71 legal accounting~architectural~; M69_M70 legal accounting~consultancy activities
M71 architectural engineering~; M72 scientific research development; M73 advertising market research
M73-M75 advertising market research other~; M74_M75 other professional scientific~veterinary activities
N administrative support service activities
N77 rental leasing activities; N78 employment activities; N79 travel agency~; N80-N82 security investigation~support~
O public administration defence compulsory social security; O-Q public administration defence education~health~
Q human health social work activities; Q86 human health activities; Q87_Q88 residential care~social work~
R-U arts entertainment recreation other service~; R90-R92 creative arts~gambling~; R93 sports activities~
S other service activities; S94 activities membership organi~; S95 repair computers~
S96 other personal service activities; T activities households as employers~; U activities extraterritorial~
"""
_PATTERNS = [
    (code, re.compile(names.replace("~", ".*")))
    for code, _, names in (entry.strip().partition(" ") for entry in re.split("[;\n]", _NAMES) if entry)
]


def plain_name(text: str) -> str:
    words = re.findall(r"[^\W\d_]+", folded(text))
    return " ".join(word for word in words if word not in ("and", "of", "manufacture"))


# "Other services" is section S in some accounts, and R to U in others.
_SECTIONS = {plain_name(name): code for code, (*_, name) in SECTIONS.items() if code != "S"}


@lru_cache(maxsize=1024)
def code_named(text: str) -> str | None:
    # Division 45 and its section differ by one word.
    if re.fullmatch(r"wholesale and retail trade and repair of motor vehicles and motorcycles", folded(text)):
        return "G45"
    name = plain_name(text[:400])
    return _SECTIONS.get(name) or next((code for code, pattern in _PATTERNS if pattern.fullmatch(name)), None)
