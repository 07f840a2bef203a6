"""Commits the writes of many threads together, so that they share one sync to disk.

A thread that finds nobody writing becomes the leader. It runs its own operation and the waiting
ones in one transaction. Then the next thread that has arrived becomes the leader. No caller returns
before its write is on disk.
"""

import os
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from worklane.model.errors import Locked, StorageError, WorklaneError
from worklane.store.base import T, Tx, all_or_none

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


class GroupCommit:
    def __init__(self, commit: Commit) -> None:
        self._commit = commit
        self._reset()

    def _reset(self) -> None:
        self._pid = os.getpid()
        self._guard = threading.Lock()
        self._calls: list[_Call] = []  # the first is the leader's

    def write(self, operation: Callable[[Tx], T]) -> T:
        if self._pid != os.getpid():
            self._reset()  # after a fork, the threads that were waiting do not exist here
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
                    self._commit_group(group)
                else:
                    self._commit_alone(call)
        finally:
            self._leave(call)
        if call.error:
            raise call.error
        return call.result  # type: ignore[no-any-return]

    def _leave(self, call: _Call) -> None:
        """Remove `call`. If it was the leader's, wake the next leader and the finished calls.

        This also runs after Ctrl-C, so that the other threads do not wait for ever.
        """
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

    def _commit_group(self, group: list[_Call]) -> None:
        def run_group(tx: Tx) -> None:
            def run(call: _Call, tx: Tx) -> None:
                # Reset the time: an operation that records past events sets its own.
                call.error, tx.now = None, now
                call.result = call.operation(tx)

            def run_all(tx: Tx) -> None:
                for call in group:
                    run(call, tx)

            now = tx.now
            try:
                all_or_none(tx, run_all)
            except WorklaneError:
                # One call was refused, so run them again, each under its own savepoint. That is not
                # the first try, because refusals are rare and savepoints break up batches.
                for call in group:
                    try:
                        all_or_none(tx, partial(run, call))
                    except WorklaneError as refusal:
                        call.error = refusal

        try:
            self._commit(run_group)
        except Exception as error:
            # The group was rolled back. Retry each call alone, so that only the faulty one fails.
            # If the ledger stayed locked, all would fail again, so do not retry.
            for call in group:
                if isinstance(error, Locked):
                    call.error, call.finished = Locked(str(error)), True
                else:
                    self._commit_alone(call)
        except BaseException:
            # The interrupt may have come just after the commit, so a retry could write twice.
            for call in group:
                call.error, call.finished = StorageError(_INTERRUPTED), True
            raise
        for call in group:
            call.finished = True

    def _commit_alone(self, call: _Call) -> None:
        try:
            call.result, call.error = self._commit(call.operation), None
        except Exception as error:
            call.error = error
        except BaseException:
            call.error = StorageError(_INTERRUPTED)
            raise
        finally:
            call.finished = True
