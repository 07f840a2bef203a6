"""Defines `Runs`, whose methods check their arguments and act on a run in a transaction."""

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
from worklane.model.agent import run_requests
from worklane.model.errors import InvalidInput, NotFound, WorklaneError
from worklane.model.ids import new_token
from worklane.model.input import values
from worklane.model.run_events import EffectKind, RunEventType, StepEventType
from worklane.model.status import ClaimMode, ItemKind, meanings
from worklane.model.work import NewWork, Work
from worklane.store import Tx
from worklane.store.durable import runs, seals
from worklane.store.work import items

T = TypeVar("T")

_VERIFIED_AT_ONCE = 100


class Runs:
    """Records, checkpoints, verifies and resumes the runs in a ledger.

    A run is an item's event log. A worker writes it for a handler. An agent with its own loop
    writes an outside run, with `start` and `record`.

    A call with a `token` raises `LeaseLost` if that lease has ended. A call without one does not
    check who holds the lease.
    """

    side_effect_key = staticmethod(keys.side_effect_key)

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._store = ledger._store
        self._via: str | None = None  # who relays these calls for an agent: see `log.append`

    @classmethod
    def _relayed(cls, ledger: Ledger) -> "Runs":
        """For the calls of Gate's clients, which the ledger's actor makes in an agent's name.

        Events record both names. As in Gate, an agent may make up event types and kinds of effect,
        and may resume a run after `run_failed`.
        """
        runs = cls(ledger)
        runs._via = ledger._actor
        return runs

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
        """Start an outside run, which the caller drives and no claim ever takes.

        The result has the run's `work_id`, and the `token` of its lease.
        """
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
        """Add an event to the run. If it comes back `skipped`, do not repeat its side effect."""
        stored_type, own_type = self._event_type(event_type)
        is_own_kind = self._via and not meanings(EffectKind, kind)
        new = recording.EventToRecord(
            stored_type,
            values.optional_name(actor, "actor"),
            values.optional_name(step, "step"),
            values.name(kind, "kind") if is_own_kind else EffectKind.parse(kind, "kind"),
            values.optional_name(key, "key"),
            values.json_value(payload, "payload"),
            values.optional_name(input_hash, "input_hash"),
            values.optional_name(output_hash, "output_hash"),
            own_type,
        )
        full_id, token = self._id(work_id), values.optional_name(token, "token")
        caller, settings = self._ledger._actor, self._ledger.settings
        return self._store.write(
            lambda tx: recording.record(tx, full_id, token, caller, new, settings, self._via)
        )

    def _event_type(self, given: str) -> tuple[RunEventType | StepEventType, str | None]:
        """The type to store, and the caller's name for it if that differs."""
        if given == run_requests.APPROVAL_DECLINED or (
            self._via and not meanings(RunEventType, given)
        ):
            return StepEventType.NOTE, values.name(given, "event_type")
        return RunEventType.parse(given, "event_type"), None

    def events(self, work_id: str) -> list[RunEvent]:
        """List the run's events, oldest first. `Ledger.events` also lists the item's others."""
        stored = self._read(work_id, lambda tx, work: seals.events_after(tx, work.work_id, 0))
        return log.read(event.decoded() for event in stored)

    def summary(self, work_id: str) -> Run:
        """Return where the run stands. This verifies nothing and changes nothing."""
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
        """Create a checkpoint, which seals the events so far.

        Resuming from it gives the run as it is now, or as it was at `event_id`.
        """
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
        """Verify the run, take a new lease on it, and return where it stands.

        If verification fails, this raises `NotAllowed`, and the item waits for manual review.
        """
        return self._resume(work_id, owner, checkpoint_id, incarnation)

    def _resume(
        self,
        work_id: str,
        owner: str | None,
        checkpoint_id: str | None,
        incarnation: str | None,
        admit: Callable[[Work], None] = lambda work: None,
    ) -> Run:
        """Like `resume`. `admit` sees the item while it is locked, and may refuse by raising."""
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
            if self._via:
                resuming.requeue_if_it_reported_failure(tx, full_id, actor)
            return resume(tx)

        try:
            return self._store.write(admitted)
        except review.NeedsReview as refusal:
            # Parking fails if a live holder has the item, or it is too damaged to change status.
            with suppress(WorklaneError):
                self._store.write(
                    partial(resuming.park, work_id=full_id, actor=actor, reason=str(refusal))
                )
            raise

    def _is_resumable(self, work: Work) -> bool:
        """Whether a client of Gate could resume the run."""
        if work.finished:
            return self._store.read(lambda tx: resuming.reported_failure(tx, work))
        return not review.pending(work)

    def verify(self, work_id: str) -> Verification:
        """Check any item's identity, checkpoints and lineage, and that its row fits its events."""
        return self._read(work_id, partial(verification.verify, settings=self._ledger.settings))

    def verify_all(self) -> Iterator[Verification]:
        """Verify every item, oldest first.

        A missing signing key does not raise. It is reported as a problem of each item that needs
        it.
        """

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
        """End a manual review: accept the item's history as it is, and seal all of it again."""
        full_id, ledger = self._id(work_id), self._ledger
        return self._store.write(
            lambda tx: review.accept(tx, full_id, ledger.settings, ledger._actor)
        )

    def effects(self, work_id: str) -> list[Step]:
        """List a handler's steps in the order of its calls, or the effects of an outside run."""
        return self._read(work_id, unknown_effects.steps_of)

    def resolve(self, work_id: str, step: str, verdict: Happened | NotHappened) -> Work:
        """Record whether an unknown effect happened. The item is queued once none is left.

        `NotHappened()` also lets a step whose error was compensated run again, after a requeue.
        """
        if not isinstance(verdict, Happened | NotHappened):
            raise InvalidInput("the verdict must be Happened(value) or NotHappened()")
        full_id, step, actor = self._id(work_id), values.name(step, "step"), self._ledger._actor
        return self._store.write(
            lambda tx: unknown_effects.resolve(tx, full_id, step, verdict, actor)
        )

    def go_on(self, work_id: str, step: str) -> Work:
        """Let a replay go on without reaching `step`.

        Use this when an item has failed with `replay_mismatch`, and then requeue the item.
        """
        full_id, step, actor = self._id(work_id), values.name(step, "step"), self._ledger._actor
        return self._store.write(lambda tx: unknown_effects.go_on(tx, full_id, step, actor))

    def _id(self, given: str) -> str:
        return self._ledger.get(given).work_id

    def _read(self, given: str, operation: Callable[[Tx, Work], T]) -> T:
        full_id = self._id(given)
        return self._store.read(
            lambda tx: operation(tx, lifecycle.found(items.get(tx, full_id), full_id))
        )
