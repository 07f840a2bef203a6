"""The threads in which the steps of async handlers run."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import cache


def in_thread(job: Callable[[], object]) -> None:
    _threads(os.getpid()).submit(copy_context().run, job)


@cache
def _threads(pid: int) -> ThreadPoolExecutor:
    """One for each process, as a forked child has none of its parent's threads."""
    # Each step of an async handler blocks one, so there must be enough for all that run at once.
    return ThreadPoolExecutor(1024, "worklane-step")
