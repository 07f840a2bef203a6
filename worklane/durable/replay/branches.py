"""The branches of a handler: its own thread or task, and those that it starts."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

from worklane.durable.journal import Step

# Threads cannot be watched. When none has made a step for this long, all are taken to be idle.
_THREADS_QUIET_AFTER = 0.25


@dataclass(eq=False)
class Branch:
    """Times here are moments: numbers that count what happens in one turn."""

    parent: "Branch | None" = None
    began: int = 0
    joined: int | None = None  # from when its parent may know how it ended
    threaded: bool = False

    def lineage(self) -> Iterator["Branch"]:
        branch: Branch | None = self
        while branch:
            yield branch
            branch = branch.parent


class Branches(ABC):
    """What the sequencer needs to know of a handler that it cannot see into."""

    driven_by_threads = False  # whether the threads that block call `Sequencer.advance`
    timer: float | None = None  # the length of the timer that last woke it, since its last outcome

    def __init__(self) -> None:
        self.moment = count(1).__next__
        self.root = Branch()
        self._threads: dict[threading.Thread, Branch] = {}

    @abstractmethod
    def current(self) -> Branch: ...

    @abstractmethod
    def may_reach(self, awaited: Step, blocked: list[Branch]) -> bool:
        """Whether the handler may yet come to `awaited` with no further outcome."""

    @abstractmethod
    def may_go_on(self, quiet_for: float) -> bool:
        """Whether the handler may yet make a step while its waits stay open."""

    @abstractmethod
    def has_queue(self, asker: Branch) -> bool:
        """Whether other branches may be queued behind this one, as on a semaphore or in a pool."""

    def hurry(self, awaited: Step, waiter: Branch | None) -> bool:
        """Fire at once the timer that led to `awaited` in the first run. False if there is none."""
        return False

    def left_behind(self) -> set[Branch]:
        """Those that have lost a race, and that nothing waits for any more."""
        return set()

    def unwind(self) -> None:  # noqa: B027
        """Cancel a handler that is to stop and makes no further step, if that can be done."""

    def poke(self) -> None:  # noqa: B027
        """Have `Sequencer.advance` called soon."""

    def _of_thread(self) -> Branch:
        thread = threading.current_thread()
        if thread not in self._threads:
            self._threads[thread] = Branch(self.root, self.moment(), joined=0, threaded=True)
        return self._threads[thread]


class Threads(Branches):
    """Those of a plain handler. Make it in the handler's own thread."""

    driven_by_threads = True

    def __init__(self) -> None:
        super().__init__()
        self._own = threading.get_ident()

    def current(self) -> Branch:
        return self.root if threading.get_ident() == self._own else self._of_thread()

    def may_reach(self, awaited: Step, blocked: list[Branch]) -> bool:
        return awaited.threaded is not False or self.root not in blocked

    def may_go_on(self, quiet_for: float) -> bool:
        return bool(self._threads) and quiet_for < _THREADS_QUIET_AFTER

    def has_queue(self, asker: Branch) -> bool:
        return asker.threaded
