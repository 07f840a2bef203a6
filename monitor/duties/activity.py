"""Watches the files named in each owner's settings, to see that it is alive or has restarted."""

import os
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

from worklane.ledger.rules import claims
from worklane.model.input.encodings import detect_encoding
from worklane.monitor.duty import Sweep
from worklane.store import Tx
from worklane.store.work import holders, items


class _FileState(NamedTuple):
    active_at: float | None = None
    incarnation: str | None = None
    started_at: float | None = None


class WatchedFiles:
    def __init__(self) -> None:
        self._seen: dict[str, _FileState] = {}

    def __call__(self, sweep: Sweep) -> int:
        changed = 0
        for owner, files in sweep.settings.owner.items():
            before = self._seen.get(owner)
            state = _FileState(
                _modified(files.activity_file),
                _read_incarnation(files.incarnation_file),
                _modified(files.incarnation_file),
            )
            if state != (before or _FileState()):
                sweep.store.write(partial(_record, owner, before, state))
                changed += 1
            self._seen[owner] = state
        return changed


def _record(owner: str, before: _FileState | None, state: _FileState, tx: Tx) -> None:
    # Convert file times to the ledger's clock, which may be on another machine.
    offset = tx.now - time.time()
    if state.incarnation and state.started_at is not None:
        _record_restart(tx, owner, state.incarnation, state.started_at + offset)
    if state.active_at is None:
        return
    at = state.active_at + offset
    if before is None:
        # An old file must not undo what `worklane activity` has recorded since.
        recorded = (h.active_at for h in holders.holdings(tx) if h.owner == owner)
        if not any(known is not None and at < known <= tx.now for known in recorded):
            claims.record_activity(tx, owner, None, at)
    elif state.active_at != before.active_at:
        # The file changed since the last sweep, so it is fresh even if its time is in the future.
        claims.record_activity(tx, owner, None, min(at, tx.now))


def _record_restart(tx: Tx, owner: str, name: str, started_at: float) -> None:
    """Record a new incarnation, and keep the leases that were taken since it began.

    A restarted owner may claim items before a sweep reads its file. Those leases carry the previous
    incarnation's name, so they are moved to the new one.
    """
    previous = holders.incarnation(tx, owner)
    if name == previous:
        return
    claims.update_incarnation(tx, owner, name)
    for holding in holders.holdings(tx):
        work = items.lock(tx, holding.work_id) if holding.owner == owner else None
        if not work or work.lease_expires_at is None or work.owner != owner:
            continue
        if work.incarnation == previous and work.status_since >= started_at:
            items.update(tx, work, {"incarnation": name})


def _modified(file: Path | None) -> float | None:
    try:
        return file.stat().st_mtime if file else None
    except OSError:
        return None  # the owner has not started, or is gone: either way, no sign of life


def _read_incarnation(file: Path | None) -> str | None:
    """Read the file's text, such as a pid or a session id. An empty file is being rewritten."""
    if file is None:
        return None
    try:
        with os.fdopen(os.open(file, os.O_RDONLY | os.O_NONBLOCK), "rb") as stream:
            data = stream.read(256) or b""
    except OSError:
        return None
    text = data.decode(detect_encoding(data), "replace")
    return text.replace("\0", "").lstrip("\ufeff").strip() or None
