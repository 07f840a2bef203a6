"""Makes the steps of `ctx.map`: spawn all the children, wait for them all, read their results.

`ledger/rules/agent/maps.py` runs the children in between.
"""

from collections.abc import Iterable, Mapping, Set
from dataclasses import replace
from itertools import islice
from typing import Any

from worklane.durable.journal import Entry, Step
from worklane.durable.replay.call import Call
from worklane.durable.replay.ended_waits import Ended
from worklane.durable.replay.execution import Execution
from worklane.durable.replay.running import running_step
from worklane.durable.steps.calls import FunctionCall
from worklane.durable.steps.declaring import Declared
from worklane.durable.steps.records import as_child
from worklane.durable.steps.waits import (
    ChildFailed,
    ChildWait,
)
from worklane.durable.values.arguments import fingerprint
from worklane.durable.values.results import stop_for_unreadable
from worklane.ledger.rules import creation, waits
from worklane.ledger.rules.agent import joins, maps
from worklane.model import typed
from worklane.model.errors import InvalidInput, UnreadableValue
from worklane.model.input import values
from worklane.model.output import redaction
from worklane.model.run_events import EffectKind, RunEventType
from worklane.model.status import OnParentEnd, Status
from worklane.model.work import HELD, Event, NewWork, OpenWait, describe
from worklane.store import Tx
from worklane.store.views import browsing
from worklane.store.work import items, map_children

_PRUNED = "some children of the map have been pruned"


def listed(payloads: Iterable[Any]) -> list[Any]:
    """Read the payloads, which must come in the same order on every replay."""
    if isinstance(payloads, str | bytes | Mapping | set | frozenset) or not isinstance(
        payloads, Iterable
    ):
        advice = ": sort it first" if isinstance(payloads, Set) else ""
        raise InvalidInput(f"map takes a list of payloads, not {type(payloads).__name__}{advice}")
    found = list(islice(payloads, values.MAX_BATCH + 1))
    if len(found) > values.MAX_BATCH:
        raise InvalidInput(f"map is over the limit of {values.MAX_BATCH} payloads: use several")
    return found


class SpawnAll(Call):
    """Creates a child for each payload. They commit with the journal entry: all, or none."""

    def __init__(
        self,
        execution: Execution,
        template: NewWork,
        payloads: list[Any],
        concurrency: int | None,
        on_parent_end: OnParentEnd,
    ) -> None:
        name = f"{maps.STEP}{template.task}"
        for payload in payloads:  # first, as hashing has no limit
            typed.check_size(payload, "payload")
        args = fingerprint(name, [template.task, payloads])
        super().__init__(
            execution.identify(
                name, lambda id: Step(id, EffectKind.DELEGATION, args=args, idempotent=True), args
            )
        )
        self._execution, self._template, self._payloads = execution, template, payloads
        self._limit, self._on_parent_end = concurrency or len(payloads), on_parent_end

    async def run(self) -> None:
        execution, count = self._execution, len(self._payloads)
        group = maps.group(self.step.id, limited=self._limit < count)
        drafts = self._drafts(group)
        data = {"value": count, "task": self._template.task, "group": group}
        more = {"arguments": redaction.excerpt({"payloads": self._payloads[:20]})}
        entry = execution.sequencer.assign_order(
            self, Entry(self.step, RunEventType.DELEGATION_STARTED, data, more=more)
        )

        def create(tx: Tx) -> list[Event]:
            for place, draft in enumerate(drafts):
                child, created = creation.create(tx, draft, execution.owner)
                if created and place >= self._limit:
                    items.update(tx, child, {"available_at": HELD, "deadline_at": None})
            return [execution.write(tx, entry)]

        execution.commit(create)

    def _drafts(self, group: str) -> list[creation.Draft]:
        execution = self._execution
        new = as_child(execution, self._template)
        return [
            creation.draft(
                replace(new, payload=payload, source_run_id=f"{group}/{place}"),
                execution.settings,
                on_parent_end=self._on_parent_end,
            )
            for place, payload in enumerate(self._payloads)
        ]

    def result(self, finished: Step) -> Step:
        return finished


class JoinAll(ChildWait):
    """Waits until every child of the step `spawned` has ended. `open` sets its reference."""

    def __init__(self, execution: Execution, spawned: Step, wait: waits.Wait) -> None:
        super().__init__(execution, spawned.id, wait)
        self._count = spawned.get("value")
        self._family = execution.work.work_id, spawned.get("group")
        self._awaited = ""  # the id of the live child that the last poll locked

    def poll(self, tx: Tx, *, lock: bool) -> Ended | None:
        # With the child locked, either we see its ending here, or its ending sees our wait.
        if live := map_children.last_live(tx, *self._family, lock=lock):
            self._awaited = live.work_id if lock else self._awaited
            return super().poll(tx, lock=lock)
        children = map_children.in_order(tx, *self._family)
        if len(children) < self._count:
            return self._failed((0, 0), _PRUNED)
        last = max(children, key=lambda child: child.finished_at or 0)
        at = last.finished_at or 0, browsing.last_changes(tx, [last.work_id])[last.work_id].event_id
        if bad := [(n, c) for n, c in enumerate(children) if c.status is not Status.DONE]:
            place, child = bad[0]
            return self._failed(
                at,
                f"{len(bad)} of {self._count} children did not end as done. The first, at index "
                f"{place}: {describe(child)}: {child.summary or 'it gave no summary'}",
            )
        return Ended(at, Entry(self.step, RunEventType.DELEGATION_FINISHED))

    def open(self, tx: Tx, stored: Step | None) -> tuple[Event, OpenWait]:
        event, wait = super().open(tx, stored)
        return event, replace(wait, ref=joins.child_ref(self._awaited))


def read_results(execution: Execution, spawned: Step) -> Call:
    """An ordinary step, so that the results are stored as any step's value is."""
    work_id, group = execution.work.work_id, spawned.get("group")

    def read() -> list[Any]:
        if running := running_step.get():
            running.has_spent = True  # a result may be a model's reply, which its child has counted
        children = execution.read(lambda tx: map_children.in_order(tx, work_id, group))
        if len(children) < spawned.get("value"):
            raise ChildFailed("child_failed", _PRUNED)
        try:
            return [
                typed.load(*child._stored("result"), f"the result of the child {child.work_id}")
                for child in children
            ]
        except UnreadableValue as problem:
            stop_for_unreadable(execution, problem)

    declared = Declared(f"@results:{spawned.id}", read, EffectKind.NONE, False, None)
    return FunctionCall(execution, declared, (), {})
