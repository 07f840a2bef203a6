"""Stores the ledger in SQLite or PostgreSQL, and holds all of worklane's SQL.

Each query is written once, for both databases. `sqlite/` and `postgres/` are the two dialects: they
hold what differs.
"""

from worklane.model.errors import StorageError
from worklane.model.times import Clock
from worklane.settings import StorageSettings, is_url
from worklane.store.base import Store, Tx

__all__ = ["Store", "Tx", "open_store"]


def open_store(
    location: str, settings: StorageSettings, clock: Clock | None, create: bool = True
) -> Store:
    """Open the store at a location that `Settings.ledger_location` has read."""
    if not is_url(location):
        from worklane.store.sqlite.store import SqliteStore

        return SqliteStore(location, settings, clock, create)
    try:
        from worklane.store.postgres.store import PostgresStore
    except ImportError as error:
        raise StorageError(
            "PostgreSQL needs psycopg: install worklane with its `postgres` extra"
        ) from error
    return PostgresStore(location, settings, clock, create)
