"""Which step of the journal each call of a replay is, and which steps it has yet to reach."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import count

from worklane.durable.journal import PATCH, WAIT, Journal, SkipReason, Step
from worklane.model.run_events import StepState


class Naming:
    """The nth call of a name is the step `name#n`. The sequencer's lock guards this."""

    def __init__(self, journal: Journal, *, in_threads: bool) -> None:
        self._steps = journal.steps
        self._passed: Counter[str] = Counter()  # by name: the occurrences that lie behind
        self._asked: set[str] = set()
        self._unasked = {step_id: place for place, step_id in enumerate(journal.steps)}
        self._by_arguments: dict[tuple[str, str | None], list[str]] = defaultdict(list)
        for step in reversed(self._steps.values()):
            if step.args and step.skip_reason is not SkipReason.STALE:
                self._by_arguments[step.name, step.args].append(step.id)
        # The steps that hold up any new effect, oldest first.
        self.unreached = {
            step.id: None
            for step in self._steps.values()
            if not step.skip_reason
            and (step.may_have_happened or _asked_after_timeout(step, in_threads))
        }

    def next_id(self, name: str, args: str | None, was: Sequence[str] = ()) -> str:
        if was:  # of the steps that these names would give, the one that the journal has first
            places = {each: self._unasked.get(self._find(each, args)[0]) for each in (name, *was)}
            known = [(place, each) for each, place in places.items() if place is not None]
            name = min(known)[1] if known else name
        step_id, self._passed[name] = self._find(name, args)
        return self.take(step_id)

    def new_id(self, name: str) -> str:
        ids = (f"{name}#{occurrence}" for occurrence in count(self._passed[name] + 1))
        return next(each for each in ids if each not in self._steps and each not in self._asked)

    def take(self, step_id: str) -> str:
        self._asked.add(step_id)
        self._unasked.pop(step_id, None)
        self.unreached.pop(step_id, None)
        return step_id

    def _find(self, name: str, args: str | None) -> tuple[str, int]:
        """The step's id, and how many occurrences of the name then lie behind."""
        occurrence = self._passed[name] + 1
        while self._must_skip(step_id := f"{name}#{occurrence}", args):
            occurrence += 1
        step = self._steps.get(step_id)
        if step is None or step.args == args:
            return step_id, occurrence
        # Concurrent branches may come in another order than they first did.
        same_args = self._by_arguments[name, args]
        while same_args and same_args[-1] in self._asked:
            same_args.pop()
        if (
            step.skip_reason is SkipReason.WAIVED
        ):  # this call stands in for it, and the others stay put
            return same_args[-1] if same_args else self.new_id(name), occurrence
        return (same_args[-1], occurrence - 1) if same_args else (step_id, occurrence)

    def _must_skip(self, step_id: str, args: str | None) -> bool:
        """Whether it is taken, or belongs to the handling of an error that has been retried."""
        step = self._steps.get(step_id)
        if step_id in self._asked or step is None:
            return step_id in self._asked
        return step.skip_reason is SkipReason.STALE or (
            step.skip_reason is SkipReason.RETRIED and step.args != args
        )

    def former_name(self, new: Step) -> str | None:
        """If `new` was renamed, its likeliest old name."""
        left = (self._steps[step_id] for step_id in self._unasked)
        names = (step.name for step in left if step.is_effect and not step.skip_reason)
        name = next(names, None)
        return None if name is None or "@" in (name[0], new.id[0]) else name

    def has_more(self, order_reached: int) -> bool:
        """Whether an earlier turn got further than this one has so far."""
        return any(_lies_ahead(self._steps[step_id], order_reached) for step_id in self._unasked)


def _asked_after_timeout(step: Step, in_threads: bool) -> bool:
    """A question that was asked when time ran out. A quicker replay could pass over its answer."""
    timed = step.timer is not None or (in_threads and step.after is not None)
    return timed and step.id.startswith(WAIT) and step.state in (StepState.STARTED, StepState.DONE)


def _lies_ahead(step: Step, order_reached: int) -> bool:
    if step.skip_reason or step.withdrawn or step.id.startswith(PATCH):
        return False
    return not step.order or step.order > order_reached
