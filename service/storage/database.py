"""Connections and transactions."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

import orjson
from sqlalchemy import Connection, create_engine, event, exc, make_url

from service.errors import InputError
from service.storage.encoding import to_json

# The database is unreachable, locked, full or read-only: nothing was stored, and trying again may work.
UNAVAILABLE = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.isolation_level = None
    connection.execute("PRAGMA foreign_keys=ON")


class Database:
    def __init__(self, url: str) -> None:
        try:
            self.url = make_url(url)
        except (exc.ArgumentError, ValueError):
            detail = "SECTORAL_DATABASE_URL is not a URL. Use the form sqlite:///path/to/sectoral.db."
            raise InputError("bad_database_url", detail) from None
        if self.url.get_backend_name() != "sqlite" or self.url.database in (None, "", ":memory:"):
            detail = "SECTORAL_DATABASE_URL must name a SQLite file, as in sqlite:///path/to/sectoral.db."
            raise InputError("bad_database_url", detail)
        self.engine = create_engine(
            self.url,
            connect_args={"timeout": 10},
            pool_size=10,
            max_overflow=30,
            json_serializer=lambda value: to_json(value).decode(),
            json_deserializer=orjson.loads,
        )
        event.listen(self.engine, "connect", _prepare_sqlite)

    def reading(self) -> Connection:
        """A connection for queries that change nothing; use it in a `with` block."""
        return self.engine.connect()

    @contextmanager
    def writing(self, *, durable: bool = True) -> Iterator[Connection]:
        """One transaction: all of it is stored, or none. If not `durable`, a power cut may undo it."""
        with self.engine.begin() as connection:
            connection.exec_driver_sql(f"PRAGMA synchronous={'FULL' if durable else 'NORMAL'}")
            # Take the write lock first: SQLite cannot wait for it once a transaction has read.
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def close(self) -> None:
        self.engine.dispose()
