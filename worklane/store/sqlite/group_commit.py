"""Group commit: the writes that arrive during one sync share the next.

The thread that finds nobody writing leads. It runs its own operation and those that are waiting,
in one transaction, and then hands the lead to the first that has arrived since. No caller
returns before the commit that holds its write is on disk.
"""

import os
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from worklane.model.errors import StorageError, WorklaneError
from worklane.store.base import T, Transient, Tx, all_or_none

LARGEST_GROUP = 64

_INTERRUPTED = "another thread was interrupted while committing this change, which may be stored"

Commit = Callable[[Callable[[Tx], Any]], Any]


class _Call:
    __slots__ = ("error", "finished", "operation", "result", "wake")

    def __init__(self, operation: Callable[[Tx], Any]) -> None:
        self.operation = operation
        self.result: Any = None
        self.error: BaseException | None = None
        self.finished = False
        self.wake = threading.Lock()
        self.wake.acquire()


class Groups:
    def __init__(self, commit: Commit) -> None:
        self._commit = commit
        self._reset()

    def _reset(self) -> None:
        self._pid = os.getpid()
        self._guard = threading.Lock()
        self._calls: list[_Call] = []  # the first is the leader's

    def write(self, operation: Callable[[Tx], T]) -> T:
        if self._pid != os.getpid():
            self._reset()  # the threads that were waiting did not come through the fork
        call = _Call(operation)
        try:
            with self._guard:
                self._calls.append(call)
                leads = len(self._calls) == 1
            if not leads:
                call.wake.acquire()
            if not call.finished:
                group = self._calls[:LARGEST_GROUP]
                if len(group) > 1:
                    self._together(group)
                else:
                    self._alone(call)
        finally:
            self._leave(call)
        if call.error:
            raise call.error
        return call.result  # type: ignore[no-any-return]

    def _leave(self, call: _Call) -> None:
        """Also on Ctrl-C, in a leader or a follower: the others must not wait for ever."""
        with self._guard:
            if call not in self._calls:
                return
            led = self._calls[0] is call
            self._calls.remove(call)
            if led and self._calls:
                done = [other for other in self._calls if other.finished]
                self._calls = [other for other in self._calls if not other.finished]
                for other in (*self._calls[:1], *done):
                    other.wake.release()

    def _together(self, group: list[_Call]) -> None:
        def together(tx: Tx) -> None:
            def run(call: _Call, tx: Tx) -> None:
                call.error, tx.now = None, now  # one that replays history sets a time of its own
                call.result = call.operation(tx)

            def run_all(tx: Tx) -> None:
                for call in group:
                    run(call, tx)

            now = tx.now
            try:
                all_or_none(tx, run_all)
            except WorklaneError:
                # Refusals are rare, and savepoints would keep like writes from sharing a statement.
                for call in group:
                    try:
                        all_or_none(tx, partial(run, call))
                    except WorklaneError as refusal:
                        call.error = refusal

        try:
            self._commit(together)
        except Exception as error:
            # Rolled back. Unless a locked ledger would fail them all alike, each goes alone.
            for call in group:
                if isinstance(error.__cause__, Transient):
                    call.error, call.finished = StorageError(str(error)), True
                else:
                    self._alone(call)
        except BaseException:
            # Interrupted, perhaps just after the commit: running them again could do them twice.
            for call in group:
                call.error, call.finished = StorageError(_INTERRUPTED), True
            raise
        for call in group:
            call.finished = True

    def _alone(self, call: _Call) -> None:
        try:
            call.result, call.error = self._commit(call.operation), None
        except Exception as error:
            call.error = error
        except BaseException:
            call.error = StorageError(_INTERRUPTED)
            raise
        finally:
            call.finished = True
