"""Which step of the journal each call of a replay is, and which steps it has yet to reach."""

from collections import Counter
from collections.abc import Sequence

from worklane.durable.journal import PATCH, Journal, Step
from worklane.model.entries import StepState


class Naming:
    """The nth call of a name is the step `name#n`. The sequencer's lock guards this."""

    def __init__(self, journal: Journal) -> None:
        self._steps = journal.steps
        self._calls: Counter[str] = Counter()
        self._unasked = {step_id: place for place, step_id in enumerate(journal.steps)}
        # The effects that hold up any new one, oldest first.
        self.unreached = {
            step.id: None
            for step in self._steps.values()
            if step.may_have_happened and not step.excused
        }

    def next_id(self, name: str, args: str | None, was: Sequence[str] = ()) -> str:
        if was:  # of the steps that these names would give, the one that the journal has first
            places = {each: self._unasked.get(self._peek(each, args)) for each in (name, *was)}
            known = [(place, each) for each, place in places.items() if place is not None]
            name = min(known)[1] if known else name
        step_id = self._peek(name, args)
        self._calls[name] = int(step_id.rpartition("#")[2])
        self._unasked.pop(step_id, None)
        self.unreached.pop(step_id, None)
        return step_id

    def _peek(self, name: str, args: str | None) -> str:
        """An excused step belongs to a path that is not taken, unless it is the very same call."""
        occurrence = self._calls[name] + 1
        while (
            (step := self._steps.get(f"{name}#{occurrence}")) and step.excused and step.args != args
        ):
            occurrence += 1
        return f"{name}#{occurrence}"

    def has_more(self, order_reached: int) -> bool:
        """Whether an earlier turn got further than this one has so far."""
        return any(_lies_ahead(self._steps[step_id], order_reached) for step_id in self._unasked)


def _lies_ahead(step: Step, order_reached: int) -> bool:
    withdrawn = step.state is StepState.CANCELLED and not step.order
    if step.excused or withdrawn or step.id.startswith(PATCH):
        return False
    return not step.order or step.order > order_reached
