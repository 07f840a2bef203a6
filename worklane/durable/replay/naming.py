"""Matches each call to a step of the journal, and tracks the steps not reached yet."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import count

from worklane.durable.journal import PATCH, WAIT, Journal, SkipReason, Step
from worklane.model.run_events import StepState


class Naming:
    """Normally the nth call of a name is the step `name#n`. The sequencer's lock guards this."""

    def __init__(self, journal: Journal, *, in_threads: bool) -> None:
        self._steps = journal.steps
        self._used: dict[str, int] = defaultdict(int)  # by name: how many occurrences are used up
        self._first_free: dict[str, int] = defaultdict(int)  # by name: where `new_id` last stopped
        self._asked: set[str] = set()
        self._not_reached = {step_id: place for place, step_id in enumerate(journal.steps)}
        self._loaded = list(journal.steps.values())
        # The steps that the replay must reach before any new effect starts, oldest first.
        self.unreached = {
            step.id: None
            for step in self._steps.values()
            if not step.skip_reason
            and (step.may_have_happened or _asked_after_timeout(step, in_threads))
        }

    @cached_property
    def _by_arguments(self) -> dict[tuple[str, str | None], list[str]]:
        """The ids of the stored steps, newest first. Calls that come in order never need it."""
        found: dict[tuple[str, str | None], list[str]] = defaultdict(list)
        for step in reversed(self._loaded):
            if step.args and step.skip_reason is not SkipReason.STALE:
                found[step.name, step.args].append(step.id)
        return found

    def next_id(self, name: str, args: str | None, was: Sequence[str] = ()) -> str:
        """Take the step id for a call. `args` is a hash, and `was` has the step's former names."""
        if was:  # of all its names, use the one whose next step comes first in the journal
            places = {
                each: self._not_reached.get(self._find(each, args)[0]) for each in (name, *was)
            }
            known = [(place, each) for each, place in places.items() if place is not None]
            name = min(known)[1] if known else name
        step_id, self._used[name] = self._find(name, args)
        return self.take(step_id)

    def new_id(self, name: str) -> str:
        """The first id for `name` that neither the journal nor this execution has used."""
        for occurrence in count(max(self._used[name] + 1, self._first_free[name])):
            step_id = f"{name}#{occurrence}"
            if step_id not in self._steps and step_id not in self._asked:
                break
        self._first_free[name] = occurrence
        return step_id

    def take(self, step_id: str) -> str:
        """Mark the step as reached."""
        self._asked.add(step_id)
        self._not_reached.pop(step_id, None)
        self.unreached.pop(step_id, None)
        return step_id

    def _find(self, name: str, args: str | None) -> tuple[str, int]:
        """The step's id, and how many occurrences of the name are then used up."""
        occurrence = self._used[name] + 1
        while self._must_skip(step_id := f"{name}#{occurrence}", args):
            occurrence += 1
        step = self._steps.get(step_id)
        if step is None or step.args == args:
            return step_id, occurrence
        # The arguments differ. Concurrent branches may arrive in a new order, so look for a stored
        # step that has these arguments.
        same_args = self._by_arguments[name, args]
        while same_args and same_args[-1] in self._asked:
            same_args.pop()
        # This call replaces a waived step and uses up its occurrence, so later ids do not shift.
        if step.skip_reason is SkipReason.WAIVED:
            return same_args[-1] if same_args else self.new_id(name), occurrence
        return (same_args[-1], occurrence - 1) if same_args else (step_id, occurrence)

    def _must_skip(self, step_id: str, args: str | None) -> bool:
        """Whether the id is taken, or is of a step from a retried error that cannot be reused."""
        step = self._steps.get(step_id)
        if step_id in self._asked or step is None or not step.skip_reason:
            return step_id in self._asked
        return step.skip_reason is SkipReason.STALE or (
            step.skip_reason is SkipReason.RETRIED and step.args != args
        )

    def former_name(self, new: Step) -> str | None:
        """The most likely old name of `new`, in case it was renamed. It is for error messages."""
        left = (self._steps[step_id] for step_id in self._not_reached)
        names = (step.name for step in left if step.is_effect and not step.skip_reason)
        scope = new.name[: new.name.rfind("/") + 1]  # `was` is within the scope
        name = next((each for each in names if each.startswith(scope)), None)
        if name is None or "@" in (name[0], new.id[0]):
            return None
        return name.removeprefix(scope)

    def has_more(self, order_reached: int) -> bool:
        """Whether an earlier execution got further than this one has so far."""
        return any(self.ahead(order_reached))

    def ahead(self, order_reached: int) -> Iterator[Step]:
        """The steps that an earlier execution made beyond the point that this one has reached."""
        return (step for step in self.not_reached() if _lies_ahead(step, order_reached))

    def not_reached(self) -> Iterator[Step]:
        return (self._steps[step_id] for step_id in self._not_reached)


def _asked_after_timeout(step: Step, in_threads: bool) -> bool:
    """Whether the step is a wait for a reply that began because a timeout ran out.

    A replay is faster, so it may not hit that timeout. It must still reach this step, or it would
    ignore the answer.
    """
    timed = step.timer is not None or (in_threads and step.after is not None)
    return timed and step.id.startswith(WAIT) and step.state in (StepState.STARTED, StepState.DONE)


def _lies_ahead(step: Step, order_reached: int) -> bool:
    if step.skip_reason or step.withdrawn or step.id.startswith(PATCH):
        return False
    return not step.order or step.order > order_reached
