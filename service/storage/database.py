"""Connections and transactions, on SQLite or PostgreSQL."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import orjson
from sqlalchemy import URL, Connection, ExceptionContext, create_engine, event, exc, make_url

from service.errors import InputError
from service.storage.encoding import to_json

# The database is unreachable, locked, full or read-only: nothing was stored, and trying again may work.
UNAVAILABLE = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError)

_READ_ONLY, _NO_PRIVILEGE = "25006", "42501"

# Defaults, which the URL's own parameters override. A server that vanishes must not hang its callers.
_POSTGRESQL_PARAMETERS = {
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "30000",
    "application_name": "sectoral",
}


def _usable(text: str) -> URL:
    try:
        url = make_url(text)
        if url.get_backend_name() in ("postgresql", "postgres"):
            return url.set(drivername="postgresql+psycopg", query={**_POSTGRESQL_PARAMETERS, **url.query})
        if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
            return url
    except (exc.ArgumentError, ValueError):
        pass
    detail = "SECTORAL_DATABASE_URL must look like sqlite:///path/to/sectoral.db or postgresql://user@host/database."
    raise InputError("bad_database_url", detail)


def _prepare_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    connection.isolation_level = None
    connection.execute("PRAGMA foreign_keys=ON")


def _recognise_refused_writes(context: ExceptionContext) -> Exception | None:
    state = getattr(context.original_exception, "sqlstate", None)
    if state == _READ_ONLY:
        # After a failover, only a new connection finds the new primary.
        context.is_disconnect = True
    return exc.OperationalError(None, None, context.original_exception) if state == _NO_PRIVILEGE else None


class Database:
    def __init__(self, url: str) -> None:
        self.url = _usable(url)
        self.is_postgresql = self.url.get_backend_name() == "postgresql"
        # On both, a read is one statement and needs no transaction; `writing` opens its own.
        options: dict[str, Any] = (
            {"isolation_level": "AUTOCOMMIT", "pool_pre_ping": True, "pool_size": 10, "max_overflow": 0}
            if self.is_postgresql
            else {"connect_args": {"timeout": 10}, "pool_size": 10, "max_overflow": 30}
        )
        self.engine = create_engine(
            self.url,
            json_serializer=lambda value: to_json(value).decode(),
            json_deserializer=orjson.loads,
            **options,
        )
        if self.is_postgresql:
            event.listen(self.engine, "handle_error", _recognise_refused_writes)
        else:
            event.listen(self.engine, "connect", _prepare_sqlite)

    @property
    def name(self) -> str:
        """For messages: the URL without its password and parameters."""
        return str(self.url.set(drivername=self.url.get_backend_name(), query={}))

    @property
    def conninfo(self) -> str:
        """The PostgreSQL URL in the driver's own form."""
        from psycopg.conninfo import make_conninfo

        parameters = self.engine.dialect.create_connect_args(self.url)[1]
        return make_conninfo(**{name: value for name, value in parameters.items() if name != "context"})

    def reading(self) -> Connection:
        """A connection for queries that change nothing; use it in a `with` block."""
        return self.engine.connect()

    @contextmanager
    def writing(self, *, durable: bool = True) -> Iterator[Connection]:
        """One transaction: all of it is stored, or none. If not `durable`, a power cut may undo it."""
        with self.engine.begin() as connection:
            if self.is_postgresql:
                # A process frozen in mid transaction must not keep its locks.
                begin = "BEGIN; SET LOCAL idle_in_transaction_session_timeout = '10s'"
                connection.exec_driver_sql(begin if durable else f"{begin}; SET LOCAL synchronous_commit = off")
            else:
                connection.exec_driver_sql(f"PRAGMA synchronous={'FULL' if durable else 'NORMAL'}")
                # Take the write lock first: SQLite cannot wait for it once a transaction has read.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def close(self) -> None:
        self.engine.dispose()
