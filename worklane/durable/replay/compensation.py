"""Decides, after an error ends an attempt, which steps run again and whether a retry is safe.

A step whose error ended the attempt runs again. But if the handler caught the error and went on,
the error is replayed: if that step ran again and succeeded, both it and the handler's fallback
would have happened.

An error is *compensated* if the handler may have undone earlier work because of it, as with a
refund. A retry would count on work that is undone, so the item fails instead.
"""

import asyncio
import math
import shlex
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from operator import attrgetter
from typing import NamedTuple

from worklane.durable.journal import Entry, Step
from worklane.durable.replay.concurrency.branches import Branch
from worklane.model.run_events import EffectKind, StepEventType, StepState

# The kinds of effect that may undo earlier work, or be undone.
_MAJOR_KINDS = (EffectKind.EXTERNAL_MUTATION, EffectKind.PAYMENT, EffectKind.DELEGATION)

# The steps of `steps/draws.py`. To note the time of an error is not to act on it.
_DRAWS = ("@now", "@random", "@uuid")


class MadeCall(NamedTuple):
    """A call that the handler made in this execution. `Branch` explains moments."""

    step_id: str
    kind: EffectKind  # as the code declares it now, which may differ from the journal
    moment: int
    branch: Branch
    handling: BaseException | None  # the error in whose `except` or `finally` the call was made


class SeenError(NamedTuple):
    """A step's error, or its cancellation, as the handler got it."""

    step_id: str
    moment: int
    branch: Branch
    error: BaseException


@dataclass(frozen=True)
class Retry:
    """What the journal must record before a retry. Each field is a list of step ids.

    The field names are stored, in `error_compensated` events.
    """

    rerun: list[str]
    skippable: list[str]  # made while handling the error, so the retry need not reach them
    stale: list[str]  # the reads and waits among those, which the retry makes again
    overtook: list[str]  # effects that other branches made after the error

    def entries(self, steps: Mapping[str, Step]) -> Iterator[Entry]:
        for step_id in self.rerun:
            yield Entry(steps[step_id], StepEventType.EFFECT_CLEARED)
        if marked := self.skippable or self.stale or self.overtook:
            data = {"steps": self.skippable, "stale": self.stale, "overtook": self.overtook}
            data = {name: step_ids for name, step_ids in data.items() if step_ids}
            yield Entry(steps[marked[0]], StepEventType.STEPS_EXCUSED, data)


@dataclass(frozen=True)
class Compensated:
    """The step `failed` raised an error, and the effect `by` may then have undone earlier work."""

    failed: Step
    by: Step
    retry: Retry  # used only if an operator allows a retry

    def entry(self) -> Entry:
        data = {"by": self.by.id, "retry": asdict(self.retry)}
        return Entry(self.failed, StepEventType.ERROR_COMPENSATED, data)

    def explain(self, work_id: str) -> str:
        failed, by = self.failed.id, self.by.id
        return (
            f"The step {failed} failed, and the handler then made the {self.by.kind} {by}, which "
            f"may have undone earlier work. So {failed} does not run again by itself. If {by} is "
            'only an alert, give it kind="notification" or kind="write". Or, to try again all the '
            f"same, run `worklane resolve {work_id} {shlex.quote(failed)} --not-happened`. "
            "Then requeue"
        )


class FailedAttempt:
    """Examines an execution's calls and errors, after the handler has raised `error`."""

    def __init__(
        self,
        steps: Mapping[str, Step],
        calls: Sequence[MadeCall],
        errors: Sequence[SeenError],
        error: BaseException,
    ) -> None:
        self._steps, self._errors, self._error = steps, errors, error
        self._calls = [call for call in calls if call.step_id in steps]
        # The ids of the errors that came out of the handler: `error`, its causes and its members.
        self._escaped = _ids(error_chain(error))
        # For each error that was being handled during a call: the ids of all errors in its chain.
        self._handled = {
            id(call.handling): _ids(error_chain(call.handling, implicit=True))
            for call in self._calls
        }
        # Picked out once, as there may be thousands of errors to check against them.
        self._major_calls = self._major(self._calls)
        self._actions = [call for call in self._calls if self._is_action(call)]

    def decide(self) -> Retry | Compensated:
        escaped = [each for each in self._errors if id(each.error) in self._escaped]
        not_acted_on = [
            e
            for e in self._errors
            if id(e.error) not in self._escaped and not self._was_acted_on(e)
        ]
        again = [*escaped, *not_acted_on]
        # `except Failure: refund(); raise Other` also passes the error on, as `__context__`.
        implicit = set() if escaped else _ids(error_chain(self._error, implicit=True))
        for seen in [*again, *(each for each in self._errors if id(each.error) in implicit)]:
            after = list(self._calls_after(seen, self._major_calls))
            if by := self._compensation(after, seen.step_id):
                retry = self._retry([seen, *again], compensated=True)
                return Compensated(self._steps[seen.step_id], by, retry)
        return self._retry(again, compensated=False)

    def final_reason(self) -> str | None:
        """Why the item must not be retried, if a step's own retries gave up on the error."""
        raised = (self._steps[e.step_id] for e in self._errors if id(e.error) in self._escaped)
        return next(filter(None, (step.get("final") for step in raised)), None)

    def _retry(self, again: list[SeenError], compensated: bool) -> Retry:
        """Plan a retry in which the steps of `again` run again."""
        handling = [call for call in self._calls if self._handles_final_error(call)]
        # The handler compensated for an error that no step caused. Do not excuse those calls, so
        # that the retry cannot start a new effect without reaching them.
        if handling and not compensated and self._compensation(handling, None):
            handling = []
        skippable = {call.step_id: call for call in [*self._followers(again), *handling]}
        got = {seen.step_id for seen in self._errors}
        # A step that failed while the attempt was ending never gave the handler its error.
        unseen = [
            call.step_id
            for call in self._calls
            if call.step_id not in got and self._steps[call.step_id].state is StepState.FAILED
        ]
        rerun = dict.fromkeys([*(seen.step_id for seen in again), *unseen])
        since = min((seen.moment for seen in again), default=math.inf)
        overtook = [
            call.step_id
            for call in self._calls
            if call.moment > since
            and call.step_id not in skippable
            and self._steps[call.step_id].may_have_happened
        ]
        stale = self._stale([call for call in skippable.values() if call.step_id not in rerun])
        kept = [
            step_id for step_id in skippable if self._took_place(step_id) and step_id not in stale
        ]
        return Retry(list(rerun), kept, stale, overtook)

    def _stale(self, calls: list[MadeCall]) -> list[str]:
        """The reads and waits among `calls` that the retry must make again.

        A read that came before an effect keeps its outcome, so that the retry calls the effect with
        the same arguments. But a read inside `except` or `finally` is about the old error, and is
        always stale.
        """
        steps = self._steps
        last_effect = max((c.moment for c in calls if steps[c.step_id].is_effect), default=0)
        return [
            call.step_id
            for call in calls
            if steps[call.step_id].is_ordered
            and not steps[call.step_id].is_effect
            and (call.handling is not None or call.moment > last_effect)
        ]

    def _took_place(self, step_id: str) -> bool:
        step = self._steps[step_id]
        return step.state is StepState.DONE or step.may_have_happened

    def _handles_final_error(self, call: MadeCall) -> bool:
        """Whether the call was made in `except` or `finally`, for an error that then escaped."""
        return call.handling is not None and not self._escaped.isdisjoint(
            _ids(error_chain(call.handling))
        )

    def _was_acted_on(self, seen: SeenError) -> bool:
        """Whether the handler went on to another step after this error, such as a fallback."""
        return any(self._calls_after(seen, self._actions))

    def _is_action(self, call: MadeCall) -> bool:
        made = self._took_place(call.step_id) and not call.step_id.startswith(_DRAWS)
        return made and not self._handles_final_error(call)

    def _followers(self, errors: list[SeenError]) -> Iterator[MadeCall]:
        """Each call that came after any of these errors, once."""
        rest = self._calls
        for seen in errors:
            if found := {call.moment: call for call in self._calls_after(seen, rest)}:
                yield from found.values()
                rest = [call for call in rest if call.moment not in found]

    def _calls_after(self, seen: SeenError, among: list[MadeCall]) -> Iterator[MadeCall]:
        """The calls that the handler made when it may have known of this error."""
        # The branch that cancelled a step knows of the cancel, and it may be any branch.
        by_anyone = (
            isinstance(seen.error, asyncio.CancelledError) and id(seen.error) not in self._escaped
        )
        knows_since = _informed_branches(seen)
        first = bisect_right(among, seen.moment, key=attrgetter("moment"))
        for call in among[first:]:
            if (
                by_anyone
                or id(seen.error) in self._handled[id(call.handling)]
                # A TaskGroup reports an error to the other tasks by cancelling them.
                or isinstance(call.handling, asyncio.CancelledError)
                or (
                    _was_informed(call, knows_since)
                    and not _are_sibling_jobs(call.branch, seen.branch)
                )
            ):
                yield call

    def _compensation(self, after: list[MadeCall], failed: str | None) -> Step | None:
        """The effect among `after` that may have undone earlier work, if there is one.

        Any payment counts. Another major effect counts only if a major effect came before it.
        """
        since = [call for call in self._major(after) if call.step_id != failed]
        undoing = [call for call in since if call.kind is EffectKind.PAYMENT]
        # Earlier work includes what other branches did between the error and this effect.
        earlier = (call for call in self._major_calls if call.step_id != failed)
        if since and any(call.moment < since[0].moment for call in earlier):
            undoing.append(since[0])
        return next((replace(self._steps[c.step_id], kind=c.kind) for c in undoing), None)

    def _major(self, calls: Iterable[MadeCall]) -> list[MadeCall]:
        made = (call for call in calls if self._steps[call.step_id].may_have_happened)
        return [call for call in made if call.kind in _MAJOR_KINDS]


def _informed_branches(seen: SeenError) -> dict[Branch, int]:
    """The branches that may know of the error, each with the moment from which it may know.

    These are the branch that got the error, and its ancestors. A task that ends with the error
    informs its parent when it is joined. A task that caught the error may inform its parent at any
    time, through a queue or a list.
    """
    knows_since, since = {}, seen.moment
    for branch in seen.branch.self_and_ancestors():
        knows_since[branch] = since
        if branch.raised or isinstance(seen.error, asyncio.CancelledError):
            if branch.joined_at is None:
                break
            since = max(since, branch.joined_at)
    return knows_since


def _are_sibling_jobs(one: Branch, other: Branch) -> bool:
    """Whether both are pool jobs of the same function, and so independent of each other.

    We cannot see when a job was submitted, so a late start does not show that it knew of the error.
    """
    return one is not other and one.job is not None and one.job is other.job


def _was_informed(call: MadeCall, knows_since: Mapping[Branch, int]) -> bool:
    """Whether the call's branch knew of the error by then, or was started by one that knew."""
    moment = call.moment
    for branch in call.branch.self_and_ancestors():
        if knows_since.get(branch, moment) < moment:
            return True
        moment = min(moment, branch.began_at)
    return False


def error_chain(error: BaseException | None, *, implicit: bool = False) -> Iterator[BaseException]:
    """Yield the error, its causes and its group members, recursively.

    `implicit` adds each `__context__`: the error that was being handled when another was raised.
    """
    pending, seen = [error], set()
    while pending:
        if (link := pending.pop()) is not None and id(link) not in seen:
            seen.add(id(link))
            yield link
            pending += [link.__cause__, link.__context__ if implicit else None]
            pending += link.exceptions if isinstance(link, BaseExceptionGroup) else ()


def _ids(errors: Iterable[BaseException]) -> set[int]:
    return set(map(id, errors))
