"""The job kinds. Each is a module of this package that exposes `KIND`."""

from importlib import import_module
from typing import Any

from service.jobs.kind import JobKind

# One line per kind, in the order of the API docs.
_MODULES: list[str] = [
    "projection",
    "scenario",
    "backtest",
    "forecast",
    "lsvar",
    "diagnostics",
    "ras",
    "solver",
    "analysis",
    "impact",
    "decomposition",
    "volumes",
    "dynamic",
]

KINDS: dict[str, JobKind[Any]] = {name: import_module(f"{__name__}.{name}").KIND for name in _MODULES}
