"""Runs of agents that keep their own loop."""

from worklane.durable import unknowns
from worklane.durable.journal import Step
from worklane.durable.unknowns import Happened, NotHappened
from worklane.ledger import lifecycle
from worklane.ledger.api import Ledger
from worklane.model import values
from worklane.model.errors import InvalidInput
from worklane.model.work import Work
from worklane.store import items


class Runs:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def effects(self, work_id: str) -> list[Step]:
        """A handler's steps, in the order in which it first made them."""
        full = self._ledger.get(work_id).work_id
        return self._ledger._store.read(
            lambda tx: unknowns.steps_of(tx, lifecycle.found(items.get(tx, full), full))
        )

    def resolve(self, work_id: str, step: str, verdict: Happened | NotHappened) -> Work:
        """Say whether an unknown effect happened. The item is queued once none is left."""
        if isinstance(verdict, Happened):
            verdict = Happened(values.json_value(verdict.value, "the value"))
        elif not isinstance(verdict, NotHappened):
            raise InvalidInput("the verdict must be Happened(value) or NotHappened()")
        full, step = self._ledger.get(work_id).work_id, values.name(step, "step")
        actor = self._ledger._actor
        return self._ledger._store.write(
            lambda tx: unknowns.resolve(tx, full, step, verdict, actor)
        )
