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
from functools import partial
from typing import Any

from worklane.durable.journal import Entry, Journal
from worklane.durable.replay.call import Call, Suspended
from worklane.durable.replay.execution import Execution
from worklane.durable.steps.invoking import Overrun
from worklane.ledger.rules import key_holds, lifecycle, waits
from worklane.model import failures
from worklane.model.errors import StorageError
from worklane.model.input import values
from worklane.model.output import redaction, tracebacks
from worklane.model.run_events import StepEventType
from worklane.model.status import Status, WaitPurpose
from worklane.model.work import Event
from worklane.store import Tx
from worklane.store.work import events, holds

log = logging.getLogger("worklane.worker")

_SHORTEST_HOLD = 2.0
_PAUSE = 0.1


class OverdueEffect:
    """`success` gives the entry for a value that the function returns."""

    def __init__(
        self,
        execution: Execution,
        call: Call,
        overrun: Overrun,
        success: Callable[[Any], Entry],
        reconciles: bool,
    ) -> None:
        self._execution, self._step, self._overrun = execution, call.step, overrun
        self._call, self._success = call, success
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
            late = None if self._step.idempotent else self._late_entry()  # else it has its outcome
            while not self._write(partial(self._settle, late)):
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

    def _execution_goes_on(self, tx: Tx) -> bool:
        """Whether the execution has yet to stop. If so, this extends the hold."""
        work_id = self._work.work_id
        hold = key_holds.lock(tx, work_id, self._token)
        if hold and lifecycle.lock(tx, work_id).status is Status.RUNNING:
            self._extend_hold(tx)
            return True
        return False

    def _settle(self, late: Entry | None, tx: Tx) -> bool:
        """Record how the function ended, and release the hold. False if it is too early."""
        work_id = self._work.work_id
        hold = key_holds.lock(tx, work_id, self._token)
        if hold and late:  # without the hold, a person may have decided since
            if self._execution_goes_on(tx):
                return False
            if late.event_type is not StepEventType.EFFECT_UNKNOWN:
                late = late.at(Journal(events.of_work(tx, work_id)).last_order + 1)
            self._execution.write(tx, late)
        self._execution.overdue.discard(self._step.id)
        if hold and not self._execution.overdue:
            key_holds.release(tx, hold)
            self._wake(tx)
        return True

    def _late_entry(self) -> Entry | None:
        """Store what the function has spent, and return the entry for how it ended."""
        while self._write(self._execution_goes_on):
            time.sleep(_PAUSE)
        self._execution.forget_ending()
        try:
            entry = self._outcome()
            self._execution.flush(late=True)
        except Suspended:  # the hold has expired, or the worker has shut down
            return None
        return entry

    def _outcome(self) -> Entry:
        """A value settles the effect. After an error it stays unknown."""
        value, error = self._overrun.outcome.result()
        if error is None:
            entry = self._success(value)
            entry.more["changes"] = self._call.changes()
            return entry
        text = f"{self._overrun.text}, and ended with {failures.classify(error).message}"
        data = {"error": values.prose(redaction.text(text)), "overran": self._overrun.text}
        traced = tracebacks.capture(error).fields()
        return Entry(self._step, StepEventType.EFFECT_UNKNOWN, data, more=traced)

    def _wake(self, tx: Tx) -> None:
        """Queue the item if it needs no person now: its effects are settled, or can be."""
        work = lifecycle.lock(tx, self._work.work_id)
        if work.waiting_purpose is WaitPurpose.EFFECT:
            unsettled = Journal(events.of_work(tx, work.work_id)).unsettled()
            if self._reconciles or not unsettled:
                answer = waits.NewReply(str(work.waiting_ref), None, None, self._execution.owner)
                waits.deliver(tx, work, answer.received(tx.now))
