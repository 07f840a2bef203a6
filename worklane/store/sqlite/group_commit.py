"""Commits the writes of many threads together, so that they share one sync to disk.

A thread that finds nobody writing becomes the leader. It runs its own operation and the waiting
ones in one transaction. Then the next thread that has arrived becomes the leader. No caller returns
before its write is on disk.
"""

import os
import sqlite3
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from worklane.model.errors import Locked, StorageError, WorklaneError
from worklane.store.base import T, Tx, all_or_none
from worklane.store.reentry import Reentered

LARGEST_GROUP = 64

_INTERRUPTED = "another thread was interrupted while committing this change, which may be stored"

Commit = Callable[[Callable[[Tx], Any]], Any]


class _Call:
    __slots__ = ("error", "finished", "operation", "result", "to_wake", "wake")

    def __init__(self, operation: Callable[[Tx], Any]) -> None:
        self.operation = operation
        self.result: Any = None
        self.error: BaseException | None = None
        self.finished = False
        self.to_wake: list[_Call] = []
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
            try:
                self._leave(call)
            except BaseException:  # a signal handler raised in there
                self._leave(call)
                raise
        if call.error:
            raise call.error
        return call.result  # type: ignore[no-any-return]

    def _leave(self, call: _Call) -> None:
        """Remove `call`. If it was the leader's, wake the next leader and the finished calls.

        This also runs after Ctrl-C, so that the other threads do not wait for ever. It is safe to
        repeat, wherever it was interrupted.
        """
        with self._guard:
            rest = [other for other in self._calls if other is not call]
            if rest and self._calls[0] is call:
                done = [other for other in rest if other.finished]
                rest = [other for other in rest if not other.finished]
                call.to_wake = [*rest[:1], *done]
            self._calls = rest
            for other in call.to_wake:
                if other.wake.locked():
                    other.wake.release()

    def _commit_group(self, group: list[_Call]) -> None:
        ran = False

        def run_group(tx: Tx) -> None:
            nonlocal ran
            ran = False
            _run_together(tx, group)
            ran = True

        try:
            try:
                self._commit(run_group)
            except Locked as error:  # each call would fail again, so do not retry
                for call in group:
                    call.error = Locked(str(error))
            except Exception as error:
                # Once the calls have run, an error that is not SQLite's is a signal handler's.
                from_sqlite = isinstance(error.__cause__, sqlite3.Error)
                if isinstance(error, Reentered) or (ran and not from_sqlite):
                    raise
                # The group was rolled back. Retry each call alone, so only the faulty one fails.
                for call in group:
                    self._commit_alone(call)
            for call in group:
                call.finished = True
        except BaseException:
            # The interrupt may have come just after the commit, so a retry could write twice.
            for call in group:
                if not call.finished:
                    call.error, call.finished = StorageError(_INTERRUPTED), True
            raise

    def _commit_alone(self, call: _Call) -> None:
        try:
            call.result, call.error = self._commit(call.operation), None
        except Reentered:
            raise  # it is meant for this thread, and the call may be another's
        except Exception as error:
            call.error = error
        call.finished = True


def _run_together(tx: Tx, group: list[_Call]) -> None:
    def run(call: _Call, tx: Tx) -> None:
        # Reset the time: an operation that records past events sets its own.
        call.error, tx.now = None, now
        call.result = call.operation(tx)

    def run_all(tx: Tx) -> None:
        for call in group:
            run(call, tx)

    now = tx.now
    if _refusal(tx, run_all):
        # Run them again, each under its own savepoint. That is not the first try, because refusals
        # are rare and savepoints break up batches.
        for call in group:
            call.error = _refusal(tx, partial(run, call))


def _refusal(tx: Tx, operation: Callable[[Tx], None]) -> WorklaneError | None:
    """Run `operation`. If a rule refuses it, undo it and return the error."""
    try:
        all_or_none(tx, operation)
    except Reentered:
        raise
    except WorklaneError as refusal:
        return refusal
    return None
