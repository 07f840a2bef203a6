"""Looks after an effect whose function runs on after its timeout, as a thread cannot be stopped.

Until the function ends, the item has a hold. So no execution of it starts, nobody can resolve the
effect, and the next item on its key waits. If the worker dies, the hold expires.
"""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress

from worklane.durable import unknown_effects
from worklane.durable.journal import Entry, Journal, Step
from worklane.durable.replay.execution import Execution
from worklane.durable.steps.invoking import Overrun
from worklane.durable.unknown_effects import Happened
from worklane.ledger.rules import key_holds, lifecycle, waits
from worklane.model import failures
from worklane.model.errors import InvalidInput, StorageError
from worklane.model.input import values
from worklane.model.output import redaction
from worklane.model.run_events import StepEventType
from worklane.model.status import Status, WaitPurpose
from worklane.model.work import Event
from worklane.store import Tx
from worklane.store.work import events, holds

log = logging.getLogger("worklane.worker")

_SHORTEST_HOLD = 2.0
_PAUSE = 0.1


class OverdueEffect:
    def __init__(self, execution: Execution, step: Step, overrun: Overrun, reconciles: bool):
        self._execution, self._step, self._overrun = execution, step, overrun
        self._reconciles = reconciles
        self._work, self._token = execution.work, execution.lease.token
        self._store = execution.lease._ledger._store
        policy = execution.work.policy
        self._length = max(policy.lease_ttl + policy.grace, _SHORTEST_HOLD)

    def hold(self) -> None:
        """Hold the item, and keep it held from another thread until the function ends."""

        def put(tx: Tx) -> list[Event]:
            holds.put(tx, self._work, self._token, tx.now + self._length)
            return []

        self._execution.overdue.add(self._step.id)
        self._execution.commit(put, late=True)
        threading.Thread(None, self._watch, "worklane-overdue", daemon=True).start()

    def _watch(self) -> None:
        try:
            while wait(self._overrun.running, self._length / 4).not_done:
                with suppress(StorageError):
                    self._store.write(self._extend_hold)
            while not self._write(self._settle):
                time.sleep(_PAUSE)
        except Exception as error:  # the ledger may be closed by now
            step_id, work_id = self._step.id, self._work.work_id
            log.warning("%s of %s has ended, which was not recorded: %s", step_id, work_id, error)

    def _write(self, operation: Callable[[Tx], bool]) -> bool:
        """Write, and try again during an outage for as long as the hold may last."""
        give_up_at = time.monotonic() + self._length
        while time.monotonic() < give_up_at:
            with suppress(StorageError):
                return self._store.write(operation)
            time.sleep(_PAUSE)
        return self._store.write(operation)

    def _extend_hold(self, tx: Tx) -> None:
        holds.extend(tx, self._work.work_id, self._token, tx.now + self._length)

    def _settle(self, tx: Tx) -> bool:
        """Record how the function ended, and release the hold. False if it is too early."""
        work_id = self._work.work_id
        hold = key_holds.lock(tx, work_id, self._token)
        # Without the hold, a person may have decided since. An idempotent step has its outcome.
        if hold and not self._step.idempotent:
            if lifecycle.lock(tx, work_id).status is Status.RUNNING:
                self._extend_hold(tx)
                return False  # let the execution stop first
            past = Journal(events.of_work(tx, work_id))
            self._execution.write(tx, self._late_entry(past.last_order + 1))
        self._execution.overdue.discard(self._step.id)
        if hold and not self._execution.overdue:
            key_holds.release(tx, hold)
            self._wake(tx)
        return True

    def _late_entry(self, order: int) -> Entry:
        """A value settles the effect. After an error it stays unknown."""
        if (error := self._overrun.outcome.exception()) is None:
            try:
                value = self._overrun.outcome.result()
                return unknown_effects.entry(self._step, Happened(value)).at(order)
            except InvalidInput as unstorable:
                error = unstorable
        text = f"{self._overrun.text}, and ended with {failures.classify(error).message}"
        data = {"error": values.prose(redaction.text(text)), "overran": self._overrun.text}
        return Entry(self._step, StepEventType.EFFECT_UNKNOWN, data)

    def _wake(self, tx: Tx) -> None:
        """Queue the item if it needs no person now: its effects are settled, or can be."""
        work = lifecycle.lock(tx, self._work.work_id)
        if work.waiting_purpose is WaitPurpose.EFFECT:
            unsettled = Journal(events.of_work(tx, work.work_id)).unsettled()
            if self._reconciles or not unsettled:
                answer = waits.NewReply(str(work.waiting_ref), None, None, self._execution.owner)
                waits.deliver(tx, work, answer.received(tx.now))
