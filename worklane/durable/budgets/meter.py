"""Defines `Meter`, which records an execution's spending in its journal and checks its budgets.

Spending is a journal entry, and the totals change in the transaction that writes it. A replay
writes no entry twice, so it counts nothing twice. A model call that really runs again counts again.
"""

import inspect
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from worklane.durable.budgets import usage
from worklane.durable.checkpoints import sealing
from worklane.durable.journal import Entry, Step
from worklane.durable.replay.call import Suspended
from worklane.ledger.rules.agent import budgets
from worklane.model.agent import budget, spending
from worklane.model.agent.spending import Usage
from worklane.model.errors import InvalidInput
from worklane.model.run_events import SPENDING, EffectKind, StepEventType
from worklane.model.work import Work
from worklane.store import Tx

if TYPE_CHECKING:
    from worklane.durable.replay.execution import Execution
    from worklane.durable.replay.running import RunningStep


class Meter:
    def __init__(self, execution: "Execution") -> None:
        self._execution, self._prices = execution, execution.settings.prices
        self._must_check = True  # false while no budget is known and nothing new is spent
        self._returned: dict[int, Any] = {}  # by `id`: the replies that steps gave the handler
        self._inner: dict[RunningStep, list[tuple[Any, Usage]]] = {}  # see `call_inner`

    def check(self) -> None:
        """Call this before a read starts. It stops the execution if a budget is spent."""
        execution = self._execution
        if not self._must_check:
            return
        if any(entry.event_type in SPENDING for entry in list(execution.deferred)):
            execution.flush()
        covering = execution.read(lambda tx: budgets.over(tx, execution.work.work_id, self._prices))
        self._must_check = bool(covering)
        if exhausted := budgets.exhausted(covering):
            execution.suspend(partial(self._wait_for_more, exhausted))

    def forget_budgets(self) -> None:
        """Check again before the next read, as a budget may have been set during a wait."""
        self._must_check = True

    def _wait_for_more(self, exhausted: budgets.Exhausted, tx: Tx) -> Work:
        execution = self._execution
        work = execution.lock(tx, [exhausted.ref])
        work = budgets.stop(tx, work, execution.lease.token, exhausted, self._prices)
        sealing.seal(tx, work, execution.settings, "wait", execution.owner)
        return work

    def count_reply(self, running: "RunningStep", value: Any, request: Any) -> None:
        """Count the new replies in a step's value, unless the step has counted for itself."""
        inner = [used for _, used in self._inner.pop(running, ())]
        if running.has_spent:
            return
        for reply, used in usage.replies_in(value, request):
            if used in inner:
                inner.remove(used)
            elif self._is_new(reply, request, running.step):
                self._record_in(running, used)

    def note_returned(self, value: Any) -> None:
        """Remember the replies in a step's value, so that passing one on adds nothing."""
        for reply, _ in usage.replies_in(value):
            self._returned[id(reply)] = reply

    def call_inner(
        self, outer: "RunningStep", call: Callable[[], Any], request: Any, kind: EffectKind
    ) -> Any:
        """Call a step inside the step `outer`, and count its reply there.

        Each reply that is counted during a try is kept until the try ends. So it is not counted
        again when `outer` returns it, or gives it to `ctx.spend`.
        """
        counted = self._inner.setdefault(outer, [])
        before = len(counted)

        def count(value: Any) -> Any:
            for reply, used in usage.replies_in(value, request):
                is_counted = any(reply is each for each, _ in counted[before:])
                if not is_counted and self._is_new(reply, request, Step(outer.step.id, kind)):
                    counted.append((reply, used))
                    self._record_in(outer, used)
                    self._commit_early(outer)
            return value

        async def count_later(value: Awaitable[Any]) -> Any:
            return count(await value)

        value = call()
        return count_later(value) if inspect.iscoroutine(value) else count(value)

    def _is_new(self, reply: Any, request: Any, step: Step) -> bool:
        return id(reply) not in self._returned and not _is_an_argument(reply, request, step)

    def spend(
        self, inside: "RunningStep | None", reply: Any, tokens: Any, usd: Any, *, in_context: bool
    ) -> None:
        """Answer `ctx.spend`. In handler code it is a step, so that a replay passes over it.

        `in_context` is false in a thread that was started without the handler's context.
        """
        data, execution = self._given(reply, tokens, usd), self._execution
        if id(reply) in self._returned:
            return
        if inside:
            inside.has_spent = True
        elif not in_context and (starters := execution.stream.may_have_started_thread()):
            # This is a guess, so the step's value still counts, unless it is this very reply.
            inside = starters[0]
            self._inner.setdefault(inside, [])
        if inside:
            if self._is_uncounted_in(inside, reply):
                self._record_in(inside, data)
                self._commit_early(inside)
            return
        with execution.sequencer.lock:
            if execution.sequencer.halted:
                raise Suspended
            if (step := execution.identify("@spend")).id not in execution.journal.steps:
                self._record(step, StepEventType.SPEND_RECORDED, data)

    def _is_uncounted_in(self, running: "RunningStep", reply: Any) -> bool:
        """False if an inner step has counted this reply. Else note that it is counted now."""
        if (counted := self._inner.get(running)) is None or reply is None:
            return True
        if any(reply is each for each, _ in counted):
            return False
        counted.extend(usage.replies_in(reply))
        return True

    def _commit_early(self, running: "RunningStep") -> None:
        """A step may run on for long. Others must see its spending, and a crash must not lose it.

        A try that was given up must not commit, because the execution may be ending.
        """
        if self._execution.stream.is_under_way(running):
            with suppress(Suspended):  # an effect must finish. Its outcome's commit takes the entry
                self._execution.flush()

    def _record_in(self, running: "RunningStep", data: Usage | dict[str, Any]) -> None:
        self._record(Step(running.step.id), StepEventType.USAGE_RECORDED, data)

    def _record(self, step: Step, event_type: StepEventType, given: Usage | dict[str, Any]) -> None:
        used, data = (given, self._priced(given)) if isinstance(given, Usage) else (None, given)
        self._must_check = True
        self._execution.trace.count(step.id, used, data)
        self._execution.defer(Entry(step, event_type, data))

    def _given(self, reply: Any, tokens: Any, usd: Any) -> Usage | dict[str, Any]:
        if (reply is None) == (tokens is None and usd is None):
            raise InvalidInput("ctx.spend takes a model's reply, or else tokens= and usd=")
        if reply is None:
            return {
                "tokens": budget.tokens(tokens or 0, "tokens"),
                "usd": budget.usd(usd or 0, "usd"),
            }
        if (used := usage.of_reply(reply)) is None:
            raise InvalidInput(
                f"ctx.spend finds no `model` and `usage` in this {type(reply).__name__}: give "
                "tokens= and usd= instead"
            )
        return used

    def _priced(self, used: Usage) -> dict[str, Any]:
        """The entry's data. Its keys are the fields of `Spent`, and `estimated`."""
        data: dict[str, Any] = {"model": used.model, "tokens": used.tokens}
        if price := spending.price_of(used.model, self._prices):
            data["usd"] = round(price.of(used), 12)
        else:
            data |= {"unpriced_input": used.tokens - used.output, "unpriced_output": used.output}
        return data | ({"estimated": True} if used.estimated else {})


def _is_an_argument(reply: Any, request: Any, step: Step) -> bool:
    """A step that checks or stores a reply may return it, and has not paid for it.

    A read's reply is never taken for a copy, because some servers give all their replies one id.
    """
    arguments, options = request
    return any(
        reply is given or (step.kind is not EffectKind.READ and usage.is_copy(reply, given))
        for argument in (*arguments, *options.values())
        for given, _ in usage.replies_in(argument)
    )
