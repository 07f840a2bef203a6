"""Refuses a write from a thread that is already in the middle of one.

Python runs a signal handler or a `__del__` on top of whatever its thread was doing. If that was a
write, it holds locks that it cannot free until the handler returns. So a second write must not wait
for them.
"""

import threading
from collections.abc import Callable
from typing import TypeVar

from worklane.model.errors import StorageError
from worklane.store.base import Store, T

A = TypeVar("A")


class Reentered(StorageError):
    """If the handler does not catch this, it interrupts the first write, as Ctrl-C would."""


class _Thread(threading.local):
    # By file where there is one, because two stores on one file wait for the same lock.
    writing_to: tuple[object, ...] = ()


_thread = _Thread()


def as_write(store: Store, function: Callable[[A], T], argument: A) -> T:
    """Call `function`, and count this thread as writing to `store` meanwhile."""
    # Not a context manager: Ctrl-C can stop an `__exit__` before its first line.
    before = _thread.writing_to
    try:
        _thread.writing_to = (*before, store.file or store)
        return function(argument)
    finally:
        _thread.writing_to = before


def refuse_inside_write(store: Store) -> None:
    if (store.file or store) in _thread.writing_to:
        raise Reentered(
            f"a signal handler or __del__ cannot use {store.location} while the call that it "
            "interrupted has the ledger locked: set a flag there, and make the call afterwards"
        )
