"""Defines `Meter`, which records an execution's spending in its journal and checks its budgets.

Spending is a journal entry, and the totals change in the transaction that writes it. A replay
writes no entry twice, so it counts nothing twice. A model call that really runs again counts again.
"""

from functools import partial
from typing import TYPE_CHECKING, Any

from worklane.durable.budgets import usage
from worklane.durable.checkpoints import sealing
from worklane.durable.journal import Entry, Step
from worklane.durable.replay.call import Suspended
from worklane.ledger.rules import budgets
from worklane.model import spending
from worklane.model.errors import InvalidInput
from worklane.model.run_events import SPENDING, StepEventType
from worklane.model.spending import Usage
from worklane.model.work import Work
from worklane.store import Tx

if TYPE_CHECKING:
    from worklane.durable.replay.execution import Execution, RunningStep


class Meter:
    def __init__(self, execution: "Execution") -> None:
        self._execution, self._prices = execution, execution.settings.prices
        self._must_check = True  # false while no budget is known and nothing new is spent

    def check(self) -> None:
        """Call this before a read starts. It stops the execution if a budget is spent."""
        execution = self._execution
        if not self._must_check:
            return
        if any(entry.event_type in SPENDING for entry in list(execution.deferred)):
            execution.commit(lambda tx: [])
        covering = execution.read(lambda tx: budgets.over(tx, execution.work.work_id, self._prices))
        self._must_check = bool(covering)
        if exhausted := budgets.exhausted(covering):
            execution.suspend(partial(self._wait_for_more, exhausted))

    def _wait_for_more(self, exhausted: budgets.Exhausted, tx: Tx) -> Work:
        execution = self._execution
        work = execution.lock(tx, [exhausted.ref])
        work = budgets.stop(tx, work, execution.lease.token, exhausted, self._prices)
        sealing.seal(tx, work, execution.settings, "wait", execution.owner)
        return work

    def count_reply(self, running: "RunningStep", value: Any, request: Any) -> None:
        """Count a step's value if it is a model's reply, unless the step has counted for itself."""
        if not running.has_spent and (used := usage.of_reply(value, request)):
            self._record(Step(running.step.id), StepEventType.USAGE_RECORDED, self._priced(used))

    def spend(self, inside: "RunningStep | None", reply: Any, tokens: Any, usd: Any) -> None:
        """Answer `ctx.spend`. In handler code it is a step, so that a replay passes over it."""
        data, execution = self._given(reply, tokens, usd), self._execution
        if inside:
            inside.has_spent = True
            self._record(Step(inside.step.id), StepEventType.USAGE_RECORDED, data)
            return
        with execution.sequencer.lock:
            if execution.sequencer.halted:
                raise Suspended
            if (step := execution.identify("@spend")).id not in execution.journal.steps:
                self._record(step, StepEventType.SPEND_RECORDED, data)

    def _record(self, step: Step, event_type: StepEventType, data: dict[str, Any]) -> None:
        self._must_check = True
        self._execution.defer(Entry(step, event_type, data))

    def _given(self, reply: Any, tokens: Any, usd: Any) -> dict[str, Any]:
        if (reply is None) == (tokens is None and usd is None):
            raise InvalidInput("ctx.spend takes a model's reply, or else tokens= and usd=")
        if reply is None:
            return {
                "tokens": spending.tokens(tokens or 0, "tokens"),
                "usd": spending.usd(usd or 0, "usd"),
            }
        if (used := usage.of_reply(reply)) is None:
            raise InvalidInput(
                f"ctx.spend finds no `model` and `usage` in this {type(reply).__name__}: give "
                "tokens= and usd= instead"
            )
        return self._priced(used)

    def _priced(self, used: Usage) -> dict[str, Any]:
        """The entry's data. Its keys are the fields of `Spent`, and `estimated`."""
        data: dict[str, Any] = {"model": used.model, "tokens": used.tokens}
        if price := spending.price_of(used.model, self._prices):
            data["usd"] = round(price.of(used), 12)
        else:
            data |= {"unpriced_input": used.tokens - used.output, "unpriced_output": used.output}
        return data | ({"estimated": True} if used.estimated else {})
