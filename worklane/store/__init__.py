"""All of worklane's SQL. The queries are written once; a dialect holds what differs."""

from worklane.model.errors import InvalidInput
from worklane.model.times import Clock
from worklane.settings import StorageSettings, is_url
from worklane.store.base import Store, Tx

__all__ = ["Store", "Tx", "open_store"]


def open_store(location: str, settings: StorageSettings, clock: Clock | None) -> Store:
    if is_url(location):
        raise InvalidInput("the ledger must be the path of a SQLite file")
    from worklane.store.sqlite.store import SqliteStore

    return SqliteStore(location, settings, clock)
