"""Puts off an execution's `begin` until its handler first needs it.

Many handlers make no step. Setting up for steps would be a large part of what such an item costs.
"""

import threading
from typing import TYPE_CHECKING

from worklane.durable.replay.concurrency.branches import ThreadBranches

if TYPE_CHECKING:
    from worklane.durable.replay.execution import Execution


class LateBegin:
    """For a plain handler of an item with no journal, so that `begin` reads and refuses nothing.

    Create it in the handler's thread. Any thread of the handler may then be the first to need it.
    """

    def __init__(self) -> None:
        self._branches = ThreadBranches()
        self._lock = threading.Lock()
        self._begun = self._skipped = False

    def begin(self, execution: "Execution") -> None:
        """This is safe to repeat."""
        with self._lock:
            if not self._begun:
                execution.begin(self._branches)
                self._begun = True
                if self._skipped:  # a thread has outlived the handler, and may start no step
                    execution.sequencer.halt()

    def skip(self) -> bool:
        """Call this when the handler has returned. False if the execution has begun after all."""
        with self._lock:
            self._skipped = not self._begun
            return self._skipped
