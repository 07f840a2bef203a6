"""Turns SQLite's errors into a `StorageError` that says what to do."""

import sqlite3

from worklane.model.errors import StorageError
from worklane.store.base import Transient


class Replaced(StorageError):
    """Another file has taken the ledger's path. Only a store that is opened again can use it."""


def explain(error: sqlite3.Error | OSError, location: str) -> StorageError:
    if isinstance(error, OSError):
        return StorageError(f"cannot use {error.filename or location}: {error.strerror}")
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_PROTOCOL):
        return Transient("another program has a transaction open")
    if code == sqlite3.SQLITE_NOTADB:
        return StorageError(f"{location} is not a SQLite database: use another file")
    advice = {
        sqlite3.SQLITE_FULL: "free some disk space",
        sqlite3.SQLITE_CORRUPT: "restore it from a backup",
        sqlite3.SQLITE_READONLY: "check the permissions of the file and its folder",
        sqlite3.SQLITE_CANTOPEN: "check the permissions of the file and its folder",
    }.get(code, "run `worklane doctor`")
    return StorageError(f"cannot use {location} ({error}): {advice}")
