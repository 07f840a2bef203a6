"""Finds and starts items by the ids that their host gave them, for commands with `--source-id`.

A command may arrive before the monitor has mirrored the row, so this reads the host's table itself
when it must.
"""

from worklane.ledger.api import Ledger
from worklane.model.errors import InvalidInput, NotFound
from worklane.model.input import values
from worklane.model.output.text import quoted
from worklane.model.status import ClaimMode, Source, Status
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.state import mirror_cursors
from worklane.store.work import items

_RUNS_SEARCHED = 100


def find(ledger: Ledger, source: str, source_id: str, run_id: str | None) -> Work:
    """Return the live item with these ids, or else the newest.

    `run_id` may be left out if only one item with this source id is live.
    """
    identity = (
        Source.parse(source, "source"),
        values.name(source_id, "source_id"),
        values.optional_name(run_id, "run_id"),
    )
    work, read_error = ledger._store.read(lambda tx: _find(tx, *identity)), None
    if (work is None or work.finished) and (ledger.settings.mirror or ledger.settings.zylos):
        read_error = _catch_up(ledger, *identity[:2])
        work = ledger._store.read(lambda tx: _find(tx, *identity))
    if work is None:
        run = f" and the run id {quoted(run_id)}" if run_id else ""
        raise NotFound(
            f"no {identity[0]} work has the source id {quoted(source_id)}{run}: "
            + (read_error or "check the id, and that the ledger and settings are the right ones")
        )
    return work


def start(ledger: Ledger, work_id: str) -> bool:
    """Mark a queued or waiting observed item as running, and return whether it was one.

    Whoever reports on such an item has started it, even if its row does not say so yet.
    """
    from worklane.adapters.observations import Observation, apply

    settings = ledger.settings
    mirrors = (*settings.mirror, *(settings.zylos.mirrors if settings.zylos else ()))

    def mark_running(tx: Tx) -> bool:
        work = items.lock(tx, work_id)
        if not work or work.claim_mode is not ClaimMode.OBSERVED:
            return False
        if not (work.waiting or work.status is Status.QUEUED):
            return False
        holders = (mirror.holder for mirror in mirrors if mirror.source is work.source_system)
        running = Observation(
            source=work.source_system,
            source_id=work.source_id,
            source_run_id=work.source_run_id,
            status=Status.RUNNING,
            owner=work.owner or next(holders, ledger._actor),
        )
        apply(tx, running, settings)
        return True

    return ledger._store.write(mark_running)


def _find(tx: Tx, source: Source, source_id: str, run_id: str | None) -> Work | None:
    exact = items.find(tx, source, source_id, run_id)
    if exact and not exact.finished:
        return exact
    # If a row reuses the ids of a deleted row, its item has `~2`, `~3` … after the run id.
    runs = [
        work
        for work in mirror_cursors.items_of(tx, source, source_id, _RUNS_SEARCHED)
        if (work.source_run_id or "").startswith(f"{run_id or ''}~") or not (run_id or exact)
    ]
    if len([work for work in runs if not work.finished]) > 1:
        raise InvalidInput(f"{quoted(source_id)} has several live runs: give the run id")
    return runs[0] if runs else exact


def _catch_up(ledger: Ledger, source: Source, source_id: str) -> str | None:
    """Run the mirrors now, as the monitor would. Return why a table is unreadable, if one is."""
    from worklane.adapters.tables.host import MirrorSet

    host, store, now = MirrorSet(ledger.settings, source), ledger._store, ledger._now()
    read_error = host.catch_up(store, now)
    if source is Source.CONVERSATION and host.messages and not host.messages.read_error:
        host.messages.adopt(
            store,
            now,
            lambda table: next((r for r in table.named(source_id, None) if r.is_work), None),
        )
    return read_error
