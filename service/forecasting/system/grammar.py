"""From an equation's text to its terms.

equation = sum "=" product {"+" product}
sum      = product {("+" | "-") product}
product  = factor {("*" | "/") factor}
factor   = "-" factor | atom ["^" factor]
atom     = number | "c" | ("t" | series | "(" sum ")" | function "(" sum ["," order] ")") ["(" "-" lag ")"]
"""

import re
from collections.abc import Collection, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from service.errors import InputError, listing
from service.forecasting.system.expressions import Equation, Node, Term

_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<word>[^\W\d]\w*)"""
    r"""|(?P<quoted>"(?:[^"]|"")+"|'(?:[^']|'')+')|(?P<sign>\S)"""
)
_FUNCTIONS = ("d", "log", "dlog", "exp")
_DEEPEST, _LARGEST, _LONGEST_LAG, _HIGHEST_ORDER, _MOST_TERMS = 20, 150, 120, 4, 1000


class _Token(NamedTuple):
    kind: str
    text: str
    start: int


def written(name: str) -> str:
    """A series' name as an equation spells it."""
    plain = re.fullmatch(r"[^\W\d]\w*", name) and name not in ("c", "t", *_FUNCTIONS)
    return name if plain else '"' + name.replace('"', '""') + '"'


class _Parser:
    def __init__(self, text: str, names: Collection[str], pointer: str | None) -> None:
        self.text, self.names, self.pointer = text, names, pointer
        self.tokens = [_Token(found.lastgroup or "", found[0], found.start()) for found in _TOKEN.finditer(text)]
        self.tokens.append(_Token("end", "", len(text)))
        self.place = self.depth = 0

    @property
    def next(self) -> _Token:
        return self.tokens[self.place]

    def refusal(self, advice: str, token: _Token | None = None, code: str = "invalid_equation") -> InputError:
        start = (token or self.next).start
        marked = f"{self.text[max(start - 60, 0) : start]}▶{self.text[start : start + 30]}"
        return InputError(code, f"At character {start + 1} of `{marked}`: {advice}.", self.pointer)

    def take(self, *signs: str) -> str:
        if (text := self.next.text) not in signs:
            return ""
        self.place += 1
        return text

    def expect(self, sign: str, advice: str = "") -> None:
        if not self.take(sign):
            raise self.refusal(advice or f"expected `{sign}`")

    def end(self, advice: str) -> None:
        if self.next.kind != "end":
            raise self.refusal(advice)

    def whole(self, most: int, what: str) -> int:
        text = self.next.text
        if not re.fullmatch("[0-9]{1,4}", text) or int(text) > most:
            raise self.refusal(f"expected {what}, a whole number up to {most}")
        self.place += 1
        return int(text)

    def joined(self, kind: str, *parts: Node) -> Node:
        if (size := 1 + sum(part.size for part in parts)) > _LARGEST:
            raise self.refusal("this term is too long. Compute it beforehand, as a series of its own")
        return Node(kind, parts, size=size)

    def term(self, whole_sum: bool) -> Term:
        start = self.next.start
        node = self.sum() if whole_sum else self.product()
        return Term(self.text[start : self.next.start].strip(), node)

    def sum(self) -> Node:
        node = self.product()
        while sign := self.take("+", "-"):
            node = self.joined(sign, node, self.product())
        return node

    def product(self) -> Node:
        node = self.factor()
        while sign := self.take("*", "/"):
            node = self.joined(sign, node, self.factor())
        return node

    def factor(self) -> Node:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise self.refusal(f"this is nested more than {_DEEPEST} deep. Simplify it")
        if self.take("-"):
            node = self.joined("-", Node("number"), self.factor())
        else:
            node = self.atom()
            if self.take("^"):
                node = self.joined("^", node, self.factor())
        self.depth -= 1
        return node

    def atom(self) -> Node:
        token = self.next
        if token.kind in ("sign", "end") and token.text != "(":
            unclosed = token.text in ("'", '"')
            raise self.refusal("this quote is not closed" if unclosed else "expected a series, a number, c, t or `(`")
        self.place += 1
        if token.kind == "number":
            return Node("number", number=float(token.text))
        if token.text == "c":
            if self.next.text == "(":
                advice = 'c is the constant. Each term gets a coefficient unasked; a series named c is written "c"'
                raise self.refusal(advice, token)
            return Node("number", number=1.0)
        if token.text == "(":
            node = self.sum()
            self.expect(")")
        elif token.text == "t":
            node = Node("time")
        elif token.text in _FUNCTIONS and not self.lag_follows() and self.take("("):
            node = self.call(token.text)
        else:
            node = self.series(token)
        if self.take("("):
            self.expect("-", "expected a lag, as in x(-1). Leads are not supported, and a product needs `*`")
            node = node.lagged(self.whole(_LONGEST_LAG, "a lag"))
            self.expect(")")
        return node

    def lag_follows(self) -> bool:
        """So `d(-1)` is the lag of a series named d."""
        shape = [token.kind if token.kind == "number" else token.text for token in self.tokens[self.place :][:4]]
        return shape == ["(", "-", "number", ")"]

    def call(self, function: str) -> Node:
        node = self.sum()
        if function != "d":
            node = self.joined(function.removeprefix("d"), node)
        if function in ("d", "dlog"):
            for _ in range(self.whole(_HIGHEST_ORDER, "the order of the difference") if self.take(",") else 1):
                node = self.joined("-", node, node.lagged(1))
        self.expect(")")
        return node

    def series(self, token: _Token) -> Node:
        quote = token.text[0]
        name = token.text[1:-1].replace(2 * quote, quote) if token.kind == "quoted" else token.text
        if name not in self.names:
            known = [written(other) for other in get_close_matches(name, self.names) or self.names]
            advice = f"there is no series {name!r}. The panel has {listing(known)}"
            if self.next.text == "(" and not self.lag_follows():
                advice += f", and the functions are {listing(_FUNCTIONS)}"
            raise self.refusal(advice, token, "unknown_series")
        return Node("series", name=name)


def parse_equation(text: str, names: Collection[str], pointer: str | None = None) -> Equation:
    """The equation explains the first series that its left side reads without a lag."""
    parser = _Parser(text, names, pointer)
    left = parser.term(whole_sum=True)
    parser.expect("=")
    name = next((name for name, lag in left.node.reads() if lag == 0), None)
    if name is None:
        advice = 'the left side needs a series without a lag. One named c or t is written in quotes, as "c"'
        raise parser.refusal(advice, parser.tokens[0])
    terms = [parser.term(whole_sum=False)]
    while parser.take("+"):
        terms.append(parser.term(whole_sum=False))
    if parser.next.text == "-":
        raise parser.refusal("join terms with `+`, since each gets a coefficient, or bracket a difference: (a - b)")
    parser.end("expected `+` or the end of the equation")
    return Equation(text, name, left, tuple(terms), pointer)


def parse_system(
    equations: Sequence[str], instruments: Sequence[str], names: Collection[str]
) -> tuple[list[Equation], list[Term]]:
    """The equations, one per explained series, and the instruments."""
    parsed: dict[str, Equation] = {}
    count = 0
    for position, text in enumerate(equations):
        equation = parse_equation(text, names, f"/equations/{position}")
        if equation.name in parsed:
            detail = f"Two equations explain {equation.name}. Drop one, or put another series first on its left side."
            raise InputError("duplicate_equation", detail, equation.pointer)
        parsed[equation.name] = equation
        if (count := count + len(equation.terms)) > _MOST_TERMS:
            raise InputError("system_too_large", f"A system may have {_MOST_TERMS} terms. Use fewer.", "/equations")
    terms = []
    for position, text in enumerate(instruments):
        parser = _Parser(text, names, f"/instruments/{position}")
        terms.append(parser.term(whole_sum=True))
        parser.end("expected the end of the instrument. List each one separately")
    return list(parsed.values()), terms
