"""The import report: what was recognised, what was left out, and what is out of balance."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from service.arrays import first_least
from service.errors import Notice


@dataclass(frozen=True)
class Finding:
    """One statement, made once for all the files or sheets of which it holds."""

    message: str
    places: list[str]


@dataclass(frozen=True)
class Check:
    """A sum of what was read, against the figure that the file states for it. `sector` is where they differ most."""

    year: int
    identity: str
    balanced: bool
    sector: str | None
    computed: float
    stated: float


@dataclass
class Report:
    format: str = ""
    files: list[str] = field(default_factory=list)
    recognised: list[Finding] = field(default_factory=list)
    left_out: list[Finding] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def recognise(self, place: str, message: str) -> None:
        _note(self.recognised, place, message)

    def leave_out(self, place: str, message: str) -> None:
        """`message` says what, and why."""
        _note(self.left_out, place, message)

    def warn(self, notice: Notice) -> None:
        if notice not in self.warnings:
            self.warnings.append(notice)

    def compare(
        self,
        year: int,
        identity: str,
        computed: ArrayLike,
        stated: ArrayLike,
        codes: Sequence[str] | None = None,
        rounding: float = 0.0,
    ) -> bool:
        """Record whether two vectors, or two numbers, agree. A NaN in `stated` is a figure that the file lacks.

        They may differ by 0.1%, by a millionth of the total, and by `rounding`: what the file's rounded cells can add
        up to. `identity` reads like "intermediate inputs + taxes + value added = output".
        """
        ours, theirs = np.atleast_1d(np.asarray(computed, float)), np.atleast_1d(np.asarray(stated, float))
        if np.isnan(theirs).all():
            return True
        size = np.abs(theirs)
        excess = np.abs(ours - theirs) - (1e-3 * size + 1e-6 * np.nansum(size) + rounding)
        worst = first_least(-excess if np.nanmax(excess) > 0 else -np.abs(ours - theirs), 1e-13 * np.nanmax(size))
        balanced = bool(excess[worst] <= 0)
        sector = codes[worst] if codes else None
        self.checks.append(Check(year, identity, balanced, sector, float(ours[worst]), float(theirs[worst])))
        return balanced


def _note(findings: list[Finding], place: str, message: str) -> None:
    same = next((finding for finding in findings if finding.message == message), None)
    if same is None:
        findings.append(Finding(message, [place]))
    elif place not in same.places:
        same.places.append(place)
