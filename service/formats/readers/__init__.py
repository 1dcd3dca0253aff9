"""The readers of input-output tables. Each is a module of this package that exposes `READER`."""

from importlib import import_module

from service.formats.reader import Reader

# One line per reader. The first to recognise a file reads it, so the general one comes last.
_MODULES: list[str] = [
    # publishers
    "oecd",
    "wiod",
    "eurostat",
    "supply_use",
    # anyone's own
    "long",
    "matrix",
]

READERS: dict[str, Reader] = {
    reader.name: reader for reader in (import_module(f"{__name__}.{name}").READER for name in _MODULES)
}
