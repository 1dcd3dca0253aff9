"""API keys. Only their SHA-256 is stored: a key is 256 random bits, so a slow hash would add nothing."""

import hashlib
import secrets
from collections.abc import Sequence

from sqlalchemy import Connection, RowMapping, insert, or_, select, update

from service.errors import ConflictError, InputError, NotFoundError
from service.storage.models import api_keys, new_id, now

# How long an API process may trust the keys it has read. Whoever changes a key waits this long.
TRUST_SECONDS = 0.5

_IS_ACTIVE = api_keys.c.revoked_at.is_(None)


def digest(key: bytes) -> str:
    return hashlib.sha256(key).hexdigest()


def add(connection: Connection, name: str, role: str) -> str:
    """Store a new key and return it. It cannot be read back."""
    if not (name.strip() and name.isprintable() and len(name) <= 100):
        raise InputError("bad_key_name", "A key's name is 1 to 100 printable characters.")
    if connection.scalar(select(api_keys.c.id).where(api_keys.c.name == name, _IS_ACTIVE)):
        raise ConflictError("key_name_taken", f"A key named {name!r} exists. Revoke it, or choose another name.")
    key = f"sct_{secrets.token_hex(32)}"
    row = {"id": new_id(), "name": name, "role": role, "digest": digest(key.encode()), "created_at": now()}
    connection.execute(insert(api_keys), row)
    return key


def every(connection: Connection) -> Sequence[RowMapping]:
    """Revoked keys too, oldest first."""
    return connection.execute(select(api_keys).order_by(api_keys.c.id)).mappings().all()


def revoke(connection: Connection, name_or_id: str) -> None:
    named = or_(api_keys.c.name == name_or_id, api_keys.c.id == name_or_id)
    if not connection.execute(update(api_keys).where(named, _IS_ACTIVE).values(revoked_at=now())).rowcount:
        raise NotFoundError("key_not_found", "No active key has that name or id. `sectoral keys list` shows them.")
