"""Runs the steps of async handlers in a thread pool, so that they do not block the loop."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import cache


def in_thread(job: Callable[[], object]) -> None:
    threads().submit(copy_context().run, job)


def threads() -> ThreadPoolExecutor:
    return _threads(os.getpid())


@cache
def _threads(pid: int) -> ThreadPoolExecutor:
    """One pool for each process, because a forked child has none of its parent's threads."""
    # Each running step blocks one thread, so there must be enough for all that run at once.
    return ThreadPoolExecutor(1024, "worklane-step")
