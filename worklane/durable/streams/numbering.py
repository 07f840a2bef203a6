"""Decides which emitted values are new, and gives each its position and the number of its try.

A step that runs again is a new try, so all its values are new. The handler's own code runs again on
every replay, so its values are stored with a *mark*, a hash by which a replay recognises them.
Counting them would not do, because concurrent branches may emit in another order each time.
"""

import hashlib
import json
import logging
from collections import Counter
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from worklane.store import Tx
from worklane.store.durable import streams
from worklane.store.durable.streams import End, StreamRow

log = logging.getLogger("worklane.worker")

MAX_VALUES = 1_000_000
MAX_BYTES = 64 * 1024 * 1024
FULL_NOTICE = "\n[worklane: this stream is at its limit, so later values are dropped]\n"

_FIRST_OF_TRY = ""  # the mark of a try's first value, by which later executions count the tries


class Origin(StrEnum):
    """Which of the handler's code emitted a value. It is the first letter of the value's mark."""

    MAIN = "m"  # the handler's own thread or task
    BRANCH = "b"  # one that it started
    ERROR = "e"  # any of them, while it handled an error


@dataclass
class Try:
    """One call of a step's function. It gets a number with its first value."""

    step_id: str | None
    number: int = 0
    is_silent: bool = True


class Pending(NamedTuple):
    """A value as it was emitted. `behind`: an earlier execution got further than this point."""

    value_json: str
    size: int
    step_try: Try | None
    mark: str | None
    behind: bool = False


def mark(origin: Origin, *identity: object) -> str:
    return origin + hashlib.blake2b(json.dumps(identity).encode(), digest_size=12).hexdigest()


def is_past_limit(end: End) -> bool:
    return end.position > MAX_VALUES or end.byte > MAX_BYTES


class Numbering:
    """Continues an item's stream from where earlier executions left it."""

    def __init__(self, tx: Tx, work_id: str) -> None:
        self._work_id = work_id
        self._end = streams.end(tx, work_id)
        self._tries: Counter[str | None] = Counter()
        self._unrepeated: Counter[str] = Counter()  # the stored marks that have not come again
        self._main_left = 0  # how many more values the main branch emitted in earlier executions
        for step_id, number, stored in streams.marked(tx, work_id):
            self._tries[step_id] = max(self._tries[step_id], number)
            self._unrepeated[stored] += 1
            self._main_left += stored.startswith(Origin.MAIN)

    def row_for(self, value: Pending) -> StreamRow | None:
        """The row to store, or None if the stream already has the value or is full."""
        if is_past_limit(self._end) or self._adds_nothing(value):
            return None
        self._end = End(self._end.position + 1, self._end.byte + value.size)
        position, byte = self._end
        if is_past_limit(self._end):
            log.warning("the stream of %s is at its limit: later values are dropped", self._work_id)
            return StreamRow(position, None, 1, json.dumps(FULL_NOTICE), byte, None)
        step_try, marked = value.step_try, value.mark
        if step_try is None or step_try.step_id is None:
            return StreamRow(position, None, 1, value.value_json, byte, marked)
        if not step_try.number:
            self._tries[step_try.step_id] += 1
            step_try.number, marked = self._tries[step_try.step_id], marked or _FIRST_OF_TRY
        return StreamRow(
            position, step_try.step_id, step_try.number, value.value_json, byte, marked
        )

    def _adds_nothing(self, value: Pending) -> bool:
        if value.step_try:
            # A silent try's empty value is stored only if there is an earlier try to replace.
            return value.step_try.is_silent and not self._tries[value.step_try.step_id]
        assert value.mark
        known = self._unrepeated[value.mark] > 0
        if value.mark.startswith(Origin.MAIN):
            if not (self._main_left and (known or value.behind)):
                self._main_left = 0  # it has left its old path, so all that follows is new
                return False
            # If it is not known, it is an old value that changes on each replay, such as a time.
            self._main_left -= 1
        elif not known:
            return False
        self._unrepeated[value.mark] -= 1
        return True
