"""Decides how often `Ledger.result` polls an item, and what it returns or raises."""

import math
import time
from collections.abc import Iterator
from typing import Any

from worklane.model import typed
from worklane.model.errors import WorklaneError
from worklane.model.output.text import printable
from worklane.model.status import Status
from worklane.model.times import Duration, parse_duration
from worklane.model.work import Work, describe


class WorkFailed(WorklaneError):
    """The item ended with a status other than done. `work` is the item."""

    def __init__(self, work: Work) -> None:
        super().__init__(work)
        self.work = work

    def __str__(self) -> str:
        summary = printable(self.work.summary or "it gave no summary")
        return f"{describe(self.work)}, so it has no result: {summary}"


def poll_delays(timeout: Duration | None) -> Iterator[float]:
    """Yield the seconds to sleep before each read, until `timeout` has passed.

    Each is about a tenth of the time waited so far, so quick work is seen soon and slow work costs
    few reads.
    """
    limit = math.inf if timeout is None else parse_duration(timeout, "timeout", allow_zero=True)
    started = time.monotonic()
    yield 0
    while (waited := time.monotonic() - started) < limit:
        yield min(max(waited / 10, 0.002), 0.25, limit - waited)


def result_of(work: Work) -> Any:
    if not work.finished:
        raise TimeoutError(f"{describe(work)}, and has no result yet: wait longer")
    if work.status is not Status.DONE:
        raise WorkFailed(work)
    return typed.load(*work._stored("result"), f"the result of {work.work_id}")
