"""Retries one step by a policy of its own, without using up the item's attempts.

Each failed try is an entry of the journal, with its number and the time of the next try. So a crash
loses neither. The handler sees only the step's last outcome.
"""

import time
from collections.abc import Mapping
from concurrent.futures import Future
from dataclasses import replace
from typing import Any

from worklane.durable.journal import Entry, Step
from worklane.durable.replay.backoff import Backoff, BackoffWait
from worklane.durable.replay.call import Call, Suspended
from worklane.durable.replay.concurrency import jobs
from worklane.durable.replay.execution import Execution
from worklane.model.run_events import StepEventType, StepState
from worklane.model.work import Event
from worklane.store import Tx

# A backoff of up to this many seconds is waited out in place, as freeing the worker costs a replay.
SHORT_BACKOFF = 2.0


class Tries:
    """The tries of one call. `table` is the step's `retry` option."""

    def __init__(self, execution: Execution, call: Call, table: Mapping[str, Any] | None) -> None:
        self._execution, self._call, self._table = execution, call, table
        stored = self._stored
        # Whether the step waits for its next try. Even an effect can then be cancelled.
        self.in_backoff = stored is not None and stored.state is StepState.RETRYING
        self._early_end: Future[None] | None = None  # of a backoff that is waited out in place

    @property
    def _stored(self) -> Step | None:
        return self._execution.journal.steps.get(self._call.step.id)

    @property
    def last_failed(self) -> Event | None:
        return stored.failed_try if (stored := self._stored) else None

    @property
    def number(self) -> int:
        """The number of the current try, from 1. A try that a crash cut off is not counted."""
        return int(self.last_failed.payload["data"]["try"]) + 1 if self.last_failed else 1

    def schedule_next(self, data: dict[str, Any], traced: dict[str, str]) -> bool:
        """Record the error that `data` describes as a failed try, if the policy allows another.

        If it does not, `data` may gain `final`: the reason for which the item must not retry it.
        """
        policy = items = self._execution.work.policy.retry
        if self._table is not None:
            policy = replace(items, per_step=True).updated(self._table, "retry")
        if not policy.per_step:
            return False
        error_class = data["error_class"]
        if error_class not in policy.retry_on:
            if error_class in items.retry_on:
                data["final"] = error_class
        elif self.number >= (policy := policy.for_class(error_class)).max_attempts:
            data["final"] = "attempts_exhausted"
        else:
            self._record(data, traced, max(policy.backoff(self.number), data.get("retry_after", 0)))
            return True
        return False

    def _record(self, data: dict[str, Any], traced: dict[str, str], delay: float) -> None:
        execution, call, number = self._execution, self._call, self.number
        more = {"changes": call.changes(), **traced}
        entry = Entry(call.step, StepEventType.STEP_RETRYING, more=more)
        with execution.sequencer.lock:
            # It is never handed out. Its order only lets a cancel that races with it win.
            entry = execution.sequencer.assign_order(call, entry)
            execution.sequencer.queue.remove(call.step.id)

        def write(tx: Tx) -> list[Event]:
            timing = {"try": number, "until": tx.now + delay}
            return [execution.write(tx, replace(entry, data=data | timing))]

        execution.commit(write, late=call.step.is_effect)
        self.in_backoff = True

    async def await_next(self) -> None:
        """Wait out the backoff, if there is one. A long one raises `Backoff` instead."""
        if not (self.in_backoff and (failed := self.last_failed)):
            return
        execution, call, sequencer = self._execution, self._call, self._execution.sequencer
        left = failed.payload["data"]["until"] - execution.read(lambda tx: tx.now)
        over_at = time.monotonic() + left
        with sequencer.lock:
            self._early_end = early_end = Future[None]()
            is_wanted = call in sequencer.in_flight and not sequencer.halted
        if is_wanted and left <= SHORT_BACKOFF + 0.001:
            await jobs.finished(early_end, left)
        with sequencer.lock:
            if call not in sequencer.in_flight:
                raise Suspended
            if sequencer.halted or time.monotonic() < over_at:
                raise Backoff(BackoffWait(call, failed))
            self.in_backoff = False

    def end_backoff(self) -> None:
        if self._early_end:
            self._early_end.cancel()
