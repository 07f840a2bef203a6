"""Writes `active-work.json`, which lists the running items for tools that cannot read the ledger.

The file is only a copy. worklane reads it only to see whether it must be rewritten.
"""

import json
import os
from pathlib import Path
from typing import Any

from worklane.ledger.api import Ledger
from worklane.model.errors import StorageError
from worklane.model.times import iso
from worklane.settings import Settings, state_folder
from worklane.store import Store, Tx
from worklane.store.files import create_file, share_like
from worklane.store.work import holders


def location(store: Store, settings: Settings) -> Path | None:
    if settings.monitor.pointer or store.location == ":memory:":
        return settings.monitor.pointer
    return (store.file.parent if store.file else state_folder()) / "active-work.json"


def refresh(ledger: Ledger) -> None:
    """For a command that has just changed what is running, so the file need not await a sweep."""
    reconcile(ledger._store, ledger.settings)


def reconcile(store: Store, settings: Settings) -> int:
    """Rewrite the file if it differs from the ledger. Return 1 if it did, else 0."""
    path = location(store, settings)
    if path is None:
        return 0
    wanted = store.read(_content)
    if _is_current(path, wanted):
        return 0
    if store.file and Path(os.path.realpath(path)) == store.file:
        raise StorageError(f"monitor.pointer names the ledger itself, {path}: choose another file")
    try:
        _replace(path, wanted, store.file, settings.storage.file_mode)
        # Another process may have written a later state just before our write.
        if (latest := store.read(_content))["active"] != wanted["active"]:
            _replace(path, latest, store.file, settings.storage.file_mode)
    except OSError as error:
        raise StorageError(
            f"cannot write {path} ({error.strerror}): "
            "fix its permissions or disk, or set monitor.pointer"
        ) from error
    return 1


def _content(tx: Tx) -> dict[str, Any]:
    active = [
        {
            "work_id": holding.work_id,
            "owner": holding.owner,
            "source_system": holding.source_system,
            "source_id": holding.source_id,
            "lease_expires_at": iso(holding.lease_expires_at),
        }
        for holding in holders.holdings(tx)
    ]
    return {"version": 1, "updated_at": iso(tx.now), "active": active}


def _is_current(path: Path, wanted: dict[str, Any]) -> bool:
    try:
        found = json.loads(path.read_text(encoding="utf-8")) if path.is_file() else {}
        written = found["updated_at"]
    except (OSError, ValueError, RecursionError, TypeError, KeyError):
        return False
    return isinstance(written, str) and found == {**wanted, "updated_at": written}


def _replace(path: Path, content: dict[str, Any], ledger: Path | None, mode: int) -> None:
    """Replace the file atomically. No sync is needed: the next sweep repairs a damaged file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name}.{os.urandom(6).hex()}")
    try:
        create_file(temporary, mode)
        if ledger:
            share_like(temporary, ledger)
        temporary.write_text(json.dumps(content) + "\n", encoding="utf-8")
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
