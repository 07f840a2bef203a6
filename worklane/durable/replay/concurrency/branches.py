"""The branches of a handler: its own thread or task, and those that it starts."""

import threading
import traceback
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from types import FrameType

from worklane.durable.journal import Step

# Threads cannot be watched. When none has made a step for this long, all are taken to be idle.
_THREADS_QUIET_AFTER = 0.25

_POOL_MODULES = ("threading", "concurrent.futures.thread", "multiprocessing.pool")


@dataclass(eq=False)
class Branch:
    """Times here are moments: numbers that count what happens in one turn."""

    parent: "Branch | None" = None
    began_at: int = 0
    raised: bool = False  # it has ended with an error
    joined_at: int | None = None  # from when its parent may know of that error
    threaded: bool = False
    job: object = None  # in a thread: the code that it was given to run

    def self_and_ancestors(self) -> Iterator["Branch"]:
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
        self._threads: dict[threading.Thread, tuple[FrameType, Branch]] = {}

    @abstractmethod
    def current(self) -> Branch: ...

    @abstractmethod
    def may_reach(self, awaited: Step, blocked: list[Branch]) -> bool:
        """Whether the handler may yet come to `awaited` with no further outcome."""

    @abstractmethod
    def may_go_on(self, quiet_for: float) -> bool:
        """Whether the handler may yet make a step while its waits stay open."""

    @abstractmethod
    def may_block_others(self, asker: Branch) -> bool:
        """Whether other branches may be queued behind this one, as on a semaphore or in a pool."""

    def fire_timer_for(self, awaited: Step, waiter: Branch | None) -> bool:
        """Fire at once the timer that led to `awaited` in the first run. False if there is none."""
        return False

    def left_behind(self) -> set[Branch]:
        """Those that have lost a race, and that nothing waits for any more."""
        return set()

    def unwind(self) -> None:  # noqa: B027
        """Cancel a handler that is to stop and makes no further step, if that can be done."""

    def request_advance(self) -> None:  # noqa: B027
        """Have `Sequencer.advance` called soon."""

    def forget_threads(self) -> None:
        """Their frames hold the handler's locals."""
        self._threads.clear()

    def _of_thread(self) -> Branch:
        """A pool's thread runs one job after another, and each is a branch."""
        frames = (frame for frame, _ in traceback.walk_stack(None))
        *_, outermost = (f for f in frames if f.f_globals.get("__name__") not in _POOL_MODULES)
        thread = threading.current_thread()
        known = self._threads.get(thread)
        if known is None or known[0] is not outermost:
            branch = Branch(self.root, self.moment(), threaded=True, job=_code_of(outermost))
            known = self._threads[thread] = outermost, branch
        return known[1]


def _code_of(job: FrameType) -> object:
    """If the job is just a step, as in `pool.submit(ctx.effect, …)`, that of its function."""
    if job.f_globals.get("__name__", "").startswith("worklane."):
        return getattr(job.f_locals.get("function"), "__code__", None)
    return job.f_code


class ThreadBranches(Branches):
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

    def may_block_others(self, asker: Branch) -> bool:
        return asker.threaded
