"""Tracks a handler's branches: its own thread or task, and the ones that it starts."""

import threading
import traceback
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from types import FrameType

from worklane.durable.journal import Step

# We cannot see what a thread waits for. If none has made a step for this many seconds, we assume
# that all are idle.
THREADS_QUIET_AFTER = 0.25

_POOL_MODULES = (
    "threading",
    "concurrent.futures.thread",
    "multiprocessing.pool",
    "worklane.durable.worker.pool_jobs",
)


@dataclass(eq=False)
class Branch:
    """One thread, pool job or task of a handler.

    Its times are *moments*: values of a counter that orders what happens in one execution.
    """

    parent: "Branch | None" = None
    began_at: int = 0
    raised: bool = False  # it has ended with an error
    joined_at: int | None = None  # the moment from which its parent may know of that error
    threaded: bool = False
    job: object = None  # for a thread: the code object of the function that it runs
    label: str | None = None  # a hash of its `Branches.arguments`, once a draw has needed it

    def self_and_ancestors(self) -> Iterator["Branch"]:
        branch: Branch | None = self
        while branch:
            yield branch
            branch = branch.parent


class Branches(ABC):
    """Tells the sequencer what the handler's branches may still do."""

    driven_by_threads = False  # whether blocked threads must call `Sequencer.advance` themselves
    # The length of the last timer that fired since the handler got its last outcome.
    timer: float | None = None

    def __init__(self) -> None:
        self.moment = count(1).__next__
        self.root = Branch()
        self._threads: dict[threading.Thread, tuple[FrameType, Branch]] = {}

    @abstractmethod
    def current(self) -> Branch: ...

    @abstractmethod
    def may_reach(self, awaited: Step, blocked: list[Branch]) -> bool:
        """Whether the handler may still reach `awaited` without getting another outcome."""

    @abstractmethod
    def may_go_on(self, quiet_for: float) -> bool:
        """Whether the handler may still make a step while its waits stay open."""

    @abstractmethod
    def may_block_others(self, asker: Branch) -> bool:
        """Whether other branches may be queued behind `asker`, as on a semaphore or in a pool."""

    def fire_timer_for(self, awaited: Step, waiter: Branch | None) -> bool:
        """Fire now the timer that first led to `awaited`. Returns False if there is none."""
        return False

    def stop_timers(self) -> None:  # noqa: B027
        """Fire none of the handler's timers until `restart_timers`, if they can be stopped."""

    def restart_timers(self) -> None:  # noqa: B027
        """Give each timer its full length again, as a replay would."""

    def left_behind(self) -> set[Branch]:
        """The branches that have lost a race, and that nothing waits for any more."""
        return set()

    def unwind(self) -> None:  # noqa: B027
        """Cancel the handler, if possible. It is for one that must stop but makes no more calls."""

    def request_advance(self) -> None:  # noqa: B027
        """Have `Sequencer.advance` called soon."""

    def arguments(self) -> list[object]:
        """The arguments of the function with which the current thread, job or task began."""
        frame = self._first_frame()
        code, known = frame.f_code, frame.f_locals
        count = code.co_argcount + code.co_kwonlyargcount
        return [known.get(name) for name in code.co_varnames[:count]]

    def _first_frame(self) -> FrameType:
        frames = (frame for frame, _ in traceback.walk_stack(None))
        *_, outermost = (f for f in frames if f.f_globals.get("__name__") not in _POOL_MODULES)
        return outermost

    def forget_threads(self) -> None:
        """Drop the threads' frames, which keep the handler's locals alive."""
        self._threads.clear()

    def _of_thread(self) -> Branch:
        """The branch of the current thread. Each job that a pool's thread runs is a new branch."""
        outermost, thread = self._first_frame(), threading.current_thread()
        known = self._threads.get(thread)
        if known is None or known[0] is not outermost:
            branch = Branch(self.root, self.moment(), threaded=True, job=_code_of(outermost))
            known = self._threads[thread] = outermost, branch
        return known[1]


def _code_of(job: FrameType) -> object:
    """The code that a job runs. For `pool.submit(ctx.effect, …)` it is the step's function."""
    if job.f_globals.get("__name__", "").startswith("worklane."):
        return getattr(job.f_locals.get("function"), "__code__", None)
    return job.f_code


class ThreadBranches(Branches):
    """The branches of a plain handler. Create it in the handler's own thread."""

    driven_by_threads = True

    def __init__(self) -> None:
        super().__init__()
        self._own = threading.get_ident()

    def current(self) -> Branch:
        return self.root if threading.get_ident() == self._own else self._of_thread()

    def may_reach(self, awaited: Step, blocked: list[Branch]) -> bool:
        return awaited.threaded is not False or self.root not in blocked

    def may_go_on(self, quiet_for: float) -> bool:
        return bool(self._threads) and quiet_for < THREADS_QUIET_AFTER

    def may_block_others(self, asker: Branch) -> bool:
        return asker.threaded
