"""Gives a handler the time, random numbers and ids, which are the same on every replay.

A draw does not wait for a commit. Its entry is deferred, and every later commit writes it first. So
it is on disk before the intent of any effect that could use it.
"""

import random
import uuid
from collections.abc import Callable, Generator
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from worklane.durable.journal import Entry, Step
from worklane.durable.replay.call import Suspended
from worklane.durable.replay.execution import Execution
from worklane.durable.values.arguments import fingerprint
from worklane.model.run_events import StepEventType, StepState

_chance = random.SystemRandom()  # unlike the module's, no `random.seed` or fork repeats it


def now(execution: Execution) -> datetime:
    return datetime.fromtimestamp(_draw(execution, "@now", execution.lease._ledger._clock.now), UTC)


def number(execution: Execution) -> float:
    return float(_draw(execution, "@random", _chance.random))


def identifier(execution: Execution) -> uuid.UUID:
    return uuid.UUID(_draw(execution, "@uuid", lambda: str(uuid.uuid4())))


def _draw(execution: Execution, name: str, fresh: Callable[[], Any]) -> Any:
    sequencer, label = execution.sequencer, label_of_branch(execution)
    with sequencer.lock:
        step = execution.identify(name, lambda id: Step(id, args=label), label, any_args=True)
        stored = execution.journal.steps.get(step.id)
        if not (stored and stored.state is StepState.DONE):
            if sequencer.halted:
                raise Suspended
            entry = Entry(step, StepEventType.VALUE_DRAWN, {"value": fresh()})
            execution.defer(entry.at(sequencer.queue.append(step.id)))
        sequencer.queue.remove(step.id)
        sequencer.notify()
        return execution.journal.steps[step.id].get("value")


def label_of_branch(execution: Execution) -> str | None:
    """A hash of the arguments with which this task or thread was started.

    A draw has no name or arguments of its own. Branches may reach theirs in another order on
    replay, and this lets each find its own.
    """
    branch = execution.branches.current()
    if branch.label is None and branch is not execution.branches.root:
        hashes = []
        for argument in execution.branches.arguments():
            with suppress(Exception):  # it may be any object, and a thread may be changing it
                hashes.append(fingerprint("", argument))
        branch.label = fingerprint("", hashes)
    return branch.label


# In an async handler every call of `ctx` can be awaited. These need not be: each is the value
# itself, and awaiting it gives the value as the plain type.


class _Ready:
    __slots__ = ()

    def _plain(self) -> Any:
        raise NotImplementedError

    def __await__(self) -> Generator[Any, None, Any]:
        yield from ()
        return self._plain()

    def __repr__(self) -> str:
        return repr(self._plain())

    def __reduce_ex__(self, protocol: Any) -> Any:
        return type(self._plain()), (self._plain(),)


class ReadyBool(_Ready, int):
    def _plain(self) -> bool:
        return bool(self)


class ReadyFloat(_Ready, float):
    def _plain(self) -> float:
        return float(self)


class ReadyUUID(_Ready, uuid.UUID):
    def _plain(self) -> uuid.UUID:
        return uuid.UUID(int=self.int)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return uuid.UUID, (self.hex,)


class ReadyDatetime(_Ready, datetime):
    def _plain(self) -> datetime:
        return datetime.combine(self.date(), self.timetz())

    def __reduce_ex__(self, protocol: Any) -> Any:
        return self._plain().__reduce_ex__(protocol)
