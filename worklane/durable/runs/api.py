"""`Runs`: checks its arguments, then runs one of this package's operations in a transaction."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from worklane.durable import unknown_effects
from worklane.durable.checkpoints import review, sealing, verification
from worklane.durable.checkpoints.sealing import Checkpoint
from worklane.durable.checkpoints.verification import Verification
from worklane.durable.journal import Step
from worklane.durable.runs import keys, log, recording, resuming
from worklane.durable.runs.log import RunEvent
from worklane.durable.runs.packets import Run
from worklane.durable.unknown_effects import Happened, NotHappened
from worklane.ledger.api import Ledger
from worklane.ledger.rules import claims, creation, lifecycle
from worklane.model import outside_runs
from worklane.model.errors import InvalidInput, NotFound, WorklaneError
from worklane.model.ids import new_token
from worklane.model.input import values
from worklane.model.run_events import EffectKind, RunEventType
from worklane.model.status import ClaimMode, ItemKind
from worklane.model.work import NewWork, Work
from worklane.store import Tx
from worklane.store.durable import runs, seals
from worklane.store.work import items

T = TypeVar("T")

_VERIFIED_AT_ONCE = 100


class Runs:
    """The runs in a ledger: those of handlers, and those of agents that keep their own loop.

    A call given a `token` raises `LeaseLost` if that token is stale. One without is not fenced.
    """

    side_effect_key = staticmethod(keys.side_effect_key)

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._store = ledger._store
        self._via: str | None = None  # who relays these calls for an agent: see `log.append`

    def start(
        self,
        agent: str,
        intent: str | None = None,
        *,
        runtime: str | None = None,
        parent_id: str | None = None,
        permissions: Any = None,
        policy: Mapping[str, Any] | None = None,
    ) -> Run:
        """Open a run that the caller drives. No claimer is ever handed it."""
        claimer = claims.claimer(values.name(agent, "agent"))
        about = {
            "agent": claimer.owner,
            "intent": values.prose(intent),
            "runtime": values.optional_name(runtime, "runtime"),
            "permissions": values.json_value(permissions, "permissions"),
        }
        parent = None if parent_id is None else self._id(parent_id)
        ledger_id = outside_runs.LEDGER_PREFIX + new_token()
        new = NewWork(source_id=ledger_id, payload=about, parent_id=parent, policy=policy)
        draft = creation.draft(
            new, self._ledger.settings, ClaimMode.OBSERVED, kind=ItemKind.OUTSIDE_RUN
        )

        def start(tx: Tx) -> Run:
            work, token = recording.start(tx, draft, claimer, self._via)
            return replace(resuming.summary(tx, work), token=token)

        return self._store.write(start)

    def record(
        self,
        work_id: str,
        event_type: RunEventType | str,
        *,
        step: str | None = None,
        actor: str | None = None,
        payload: Any = None,
        kind: EffectKind | str = EffectKind.NONE,
        key: str | None = None,
        input_hash: str | None = None,
        output_hash: str | None = None,
        token: str | None = None,
    ) -> RunEvent:
        """Add an event. If it comes back `skipped`, its side effect must not be made again."""
        new = recording.EventToRecord(
            RunEventType.parse(event_type, "event_type"),
            values.optional_name(actor, "actor"),
            values.optional_name(step, "step"),
            EffectKind.parse(kind, "kind"),
            values.optional_name(key, "key"),
            values.json_value(payload, "payload"),
            values.optional_name(input_hash, "input_hash"),
            values.optional_name(output_hash, "output_hash"),
        )
        full_id, token = self._id(work_id), values.optional_name(token, "token")
        caller, settings = self._ledger._actor, self._ledger.settings
        return self._store.write(
            lambda tx: recording.record(tx, full_id, token, caller, new, settings, self._via)
        )

    def events(self, work_id: str) -> list[RunEvent]:
        """The run's own events, oldest first. `Ledger.events` has the item's as well."""
        stored = self._read(work_id, lambda tx, work: seals.events_after(tx, work.work_id, 0))
        return log.read(event.decoded() for event in stored)

    def summary(self, work_id: str) -> Run:
        """Where the run stands. Nothing is verified, and nothing changes."""
        return self._read(work_id, resuming.summary)

    def checkpoint(
        self,
        work_id: str,
        reason: str = "manual",
        *,
        event_id: int | None = None,
        suggested_next_action: str | None = None,
        token: str | None = None,
    ) -> Checkpoint:
        """Seal the events so far. Resuming from it gives the run as of `event_id`, or of now."""
        full_id, token = self._id(work_id), values.optional_name(token, "token")
        reason, advice = values.name(reason, "reason"), values.prose(suggested_next_action)
        as_of = None if event_id is None else values.integer(event_id, "event_id", 1)

        def seal(tx: Tx) -> Checkpoint:
            work = recording.renew_lease(tx, lifecycle.lock(tx, full_id, token), token)
            if as_of and not runs.has_event(tx, full_id, as_of):
                raise NotFound(f"{full_id} has no event {as_of}: see `worklane events {full_id}`")
            actor = (token and work.owner) or self._ledger._actor
            return sealing.create(
                tx, work, self._ledger.settings, reason, actor,
                event_id=as_of, suggested_next_action=advice,
            )  # fmt: skip

        return self._store.write(seal)

    def resume(
        self,
        work_id: str,
        *,
        owner: str | None = None,
        checkpoint_id: str | None = None,
        incarnation: str | None = None,
    ) -> Run:
        """Verify the run and lease it anew. If it fails, park it and raise `NotAllowed`."""
        return self._resume(work_id, owner, checkpoint_id, incarnation)

    def _resume(
        self,
        work_id: str,
        owner: str | None,
        checkpoint_id: str | None,
        incarnation: str | None,
        admit: Callable[[Work], None] = lambda work: None,
    ) -> Run:
        """`admit` sees the item, locked, and may refuse by raising."""
        full_id, actor = self._id(work_id), self._ledger._actor
        resume = partial(
            resuming.resume,
            work_id=full_id,
            owner=values.optional_name(owner, "owner"),
            incarnation=values.optional_name(incarnation, "incarnation"),
            checkpoint_id=values.optional_name(checkpoint_id, "checkpoint_id"),
            settings=self._ledger.settings,
            via=self._via,
        )

        def admitted(tx: Tx) -> Run:
            admit(lifecycle.lock(tx, full_id))
            return resume(tx)

        try:
            return self._store.write(admitted)
        except review.NeedsReview as refusal:
            with suppress(WorklaneError):  # it may be held, or too damaged to change its status
                self._store.write(
                    partial(resuming.park, work_id=full_id, actor=actor, reason=str(refusal))
                )
            raise

    def verify(self, work_id: str) -> Verification:
        """Check any item's identity, checkpoints, lineage, and its row against its history."""
        return self._read(work_id, partial(verification.verify, settings=self._ledger.settings))

    def verify_all(self) -> Iterator[Verification]:
        """Every item, oldest first. A missing key is a problem of the items that need it."""

        def batch(after: int, tx: Tx) -> list[tuple[int, Verification]]:
            settings = self._ledger.settings
            return [
                (seq, verification.verify(tx, work, settings, need_key=False))
                for seq, work_id in runs.ids_after(tx, after, _VERIFIED_AT_ONCE)
                if (work := items.get(tx, work_id))
            ]

        after = 0
        while checked := self._store.read(partial(batch, after)):
            after = checked[-1][0]
            yield from (result for _, result in checked)

    def _count_items(self) -> int:
        """How many items `verify_all` would check now."""
        return self._store.read(runs.count_items)

    def accept(self, work_id: str) -> Checkpoint:
        """End a manual review: take the history as it stands, and seal all of it anew."""
        full_id, ledger = self._id(work_id), self._ledger
        return self._store.write(
            lambda tx: review.accept(tx, full_id, ledger.settings, ledger._actor)
        )

    def effects(self, work_id: str) -> list[Step]:
        """A handler's steps, in the order in which it made them, or a run's effects."""
        return self._read(work_id, unknown_effects.steps_of)

    def resolve(self, work_id: str, step: str, verdict: Happened | NotHappened) -> Work:
        """Say whether an unknown effect happened. The item is queued once none is left.

        `NotHappened()` also lets a step whose error was compensated run again, after a requeue.
        """
        if isinstance(verdict, Happened):
            verdict = Happened(values.json_value(verdict.value, "the value"))
        elif not isinstance(verdict, NotHappened):
            raise InvalidInput("the verdict must be Happened(value) or NotHappened()")
        full_id, step, actor = self._id(work_id), values.name(step, "step"), self._ledger._actor
        return self._store.write(
            lambda tx: unknown_effects.resolve(tx, full_id, step, verdict, actor)
        )

    def go_on(self, work_id: str, step: str) -> Work:
        """After a `replay_mismatch`: let replays go on without reaching `step`. Then requeue."""
        full_id, step, actor = self._id(work_id), values.name(step, "step"), self._ledger._actor
        return self._store.write(lambda tx: unknown_effects.go_on(tx, full_id, step, actor))

    def _id(self, given: str) -> str:
        return self._ledger.get(given).work_id

    def _read(self, given: str, operation: Callable[[Tx, Work], T]) -> T:
        full_id = self._id(given)
        return self._store.read(
            lambda tx: operation(tx, lifecycle.found(items.get(tx, full_id), full_id))
        )
