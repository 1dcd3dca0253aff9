"""Arithmetic on lagged series: values and derivatives."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from service.arrays import Array, beyond_rounding

# Derivatives by (series, lag).
Slopes = dict[tuple[str, int], Any]


@dataclass(frozen=True)
class Node:
    """`kind` is "number", "time", "series", "log", "exp" or an operator. `size` counts the nodes from here down."""

    kind: str
    parts: tuple["Node", ...] = ()
    number: float = 0.0
    name: str = ""
    lag: int = 0
    size: int = 1

    def lagged(self, periods: int) -> "Node":
        return replace(self, parts=tuple(part.lagged(periods) for part in self.parts), lag=self.lag + periods)

    def reads(self) -> Iterator[tuple[str, int]]:
        """Each (series, lag), from left to right."""
        if self.kind == "series":
            yield self.name, self.lag
        for part in self.parts:
            yield from part.reads()

    def value(self, columns: Mapping[str, Array], rows: Any) -> Any:
        """The value in a row or an array of rows. Undefined values are NaN or infinite."""
        if self.kind == "number":
            return self.number + np.zeros(np.shape(rows))
        if self.kind == "time":
            return np.add(rows, 1.0 - self.lag)
        if self.kind == "series":
            return columns[self.name][rows - self.lag]
        return _FUNCTIONS[self.kind](*(part.value(columns, rows) for part in self.parts))

    def history(self, columns: Mapping[str, Array], rows: Any) -> Array:
        """The values in `rows`, made exactly 0 or constant if they are so but for the rounding of the series read."""
        values, slopes = np.asarray(self.value(columns, rows)), Slopes()
        self.add_slopes(columns, rows, 1.0, slopes)
        size = sum(np.abs(slope * columns[name][rows - lag]) for (name, lag), slope in slopes.items())
        flat = (level for level in (0.0, values.mean()) if not beyond_rounding(values - level, size).any())
        return np.full_like(values, next(flat, values))

    def add_slopes(self, columns: Mapping[str, Array], rows: Any, weight: Any, slopes: Slopes) -> None:
        """Add `weight` times the derivatives to `slopes`, by the chain rule."""
        if self.kind == "series":
            slopes[self.name, self.lag] = slopes.get((self.name, self.lag), 0.0) + weight
        elif self.parts:
            values = [None, None] if self.kind in "+-" else [part.value(columns, rows) for part in self.parts]
            for part, slope in zip(self.parts, _DERIVATIVES[self.kind](*values), strict=True):
                part.add_slopes(columns, rows, weight * slope, slopes)


_FUNCTIONS: dict[str, Any] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "log": np.log,
    "exp": np.exp,
}
_DERIVATIVES: dict[str, Any] = {
    "+": lambda a, b: (1.0, 1.0),
    "-": lambda a, b: (1.0, -1.0),
    "*": lambda a, b: (b, a),
    "/": lambda a, b: (1 / b, -a / b / b),
    "^": lambda a, b: (b * a ** (b - 1), np.log(a) * a**b),
    "log": lambda a: (1 / a,),
    "exp": lambda a: (np.exp(a),),
}


@dataclass(frozen=True)
class Term:
    text: str
    node: Node


@dataclass(frozen=True)
class Equation:
    """`left` = Σ coefficient·term explains the series `name`. `pointer` is its place among the options."""

    text: str
    name: str
    left: Term
    terms: tuple[Term, ...]
    pointer: str | None = None

    def reads(self) -> list[tuple[str, int]]:
        return [read for term in (self.left, *self.terms) for read in term.node.reads()]
