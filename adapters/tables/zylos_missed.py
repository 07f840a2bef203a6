"""Records a failed run for each one-time task of Zylos that missed its window.

Such a task gets no row in `task_history`. Only its own row says so, and that row may change again.
"""

import json
from contextlib import suppress
from functools import partial

from worklane.adapters.observations import Observation, apply
from worklane.adapters.tables.cursor import BATCH, digest
from worklane.adapters.tables.rows import priority_of, storable
from worklane.model.errors import InvalidInput
from worklane.model.status import Source, Status
from worklane.settings import Settings
from worklane.settings.zylos import ZylosSettings
from worklane.store import Store, Tx, host_tables, zylos_tables
from worklane.store.base import all_or_none
from worklane.store.state import mirror_cursors
from worklane.store.zylos_tables import MissedTask

_NAME = "zylos.tasks"


class MissedTasks:
    """Its place in the table is the set of misses that it has dealt with."""

    def __init__(self, zylos: ZylosSettings, settings: Settings) -> None:
        self._zylos, self._settings = zylos, settings

    def follow(self, store: Store, now: float) -> int:
        stored = store.read(lambda tx: mirror_cursors.place(tx, _NAME))
        try:
            found = host_tables.read_file(self._zylos.scheduler, zylos_tables.missed_tasks)
        except host_tables.HostUnreadable:
            return 0  # the mirror of the runs reads the same file, and logs why it cannot
        missed = {digest(str(task.id), task.due_at): task for task in found}
        if stored is None:
            since = now - self._zylos.recent
            known = {key for key, task in missed.items() if _failed_at(task) < since}
        else:
            known = set(json.loads(stored)) & missed.keys()
        new = [key for key in missed if key not in known][:BATCH]
        place = json.dumps(sorted([*known, *new]))

        def commit(tx: Tx) -> int:
            if not mirror_cursors.move(tx, _NAME, stored, place):
                return 0
            for key in new:
                with suppress(InvalidInput):  # it has no usable id
                    all_or_none(tx, partial(self._record, missed[key]))
            return len(new)

        return 0 if place == stored else store.write(commit)

    def _record(self, task: MissedTask, tx: Tx) -> None:
        text = {"prompt": task.prompt} if self._zylos.store_text else {}
        payload = {name: storable(value) for name, value in ({"name": task.name} | text).items()}
        run = Observation(
            source=Source.SCHEDULER,
            source_id=task.id,
            source_run_id=f"missed:{task.due_at or 0:.0f}",
            at=min(_failed_at(task) or tx.now, tx.now),
            priority=priority_of(task.priority),
            payload=payload,
            owner=self._zylos.owner,
            status=Status.FAILED,
            summary=zylos_tables.MISSED,
        )
        apply(tx, run, self._settings)


def _failed_at(task: MissedTask) -> float:
    return task.failed_at or task.due_at or 0
