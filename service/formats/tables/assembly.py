"""From lines whose roles are settled to the vectors of a table. Every reader adds up its lines here."""

from collections.abc import Iterable

from service.arrays import Array
from service.economy.tables import SATELLITE, VECTORS

_FIELD_OF = {
    "abroad": "household",
    "visitors": "exports",
    "consumption": "other_uses",
    "capital_formation": "other_uses",
    "final_total": "other_uses",
    "salaries": "wages",
    "contributions": "wages",
    "margins": "net_taxes",
    "duties": "net_taxes",
    "taxes": "net_taxes",
}


def field_of(role: str | None) -> str:
    """Where a line of that role is kept. A final use that fits nowhere else goes to `other_uses`."""
    if role and (role in VECTORS or role.startswith(SATELLITE)):
        return role
    return _FIELD_OF.get(role or "", "other_uses")


def assemble(lines: Iterable[tuple[str | None, Array]]) -> dict[str, Array]:
    """The sum of each field's lines, under the names of `Table.arrays`. No line may hold another."""
    vectors: dict[str, Array] = {}
    for role, vector in lines:
        field = field_of(role)
        vectors[field] = vectors[field] + vector if field in vectors else vector + 0.0
    return vectors


def as_imports(column: Array) -> Array:
    """Imports as positive numbers, whichever sign the file gives the column."""
    return 0.0 - column if column.sum() < 0 else column
