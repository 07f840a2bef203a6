"""Keeps the waits that have ended and have not been handed out, in the order of their endings."""

import heapq
from itertools import count
from typing import NamedTuple

from worklane.durable.journal import Entry


class Ended(NamedTuple):
    """How and when a wait ended."""

    at: tuple[float, int]  # the time, and an id that breaks ties
    outcome: Entry | Exception


class EndedWaits:
    """It is a heap, as thousands of joins may end together. The sequencer's lock guards it."""

    def __init__(self) -> None:
        self._by_step: dict[str, Ended] = {}
        self._heap: list[tuple[tuple[float, int], int, str]] = []
        self._arrival = count().__next__

    def put(self, step_id: str, ended: Ended) -> None:
        if not self._is_at(step_id, ended.at):
            heapq.heappush(self._heap, (ended.at, self._arrival(), step_id))
        self._by_step[step_id] = ended

    def remove(self, step_id: str) -> None:
        self._by_step.pop(step_id, None)

    def first(self) -> tuple[str, Ended] | None:
        while self._heap:
            at, _, step_id = self._heap[0]
            if self._is_at(step_id, at):
                return step_id, self._by_step[step_id]
            heapq.heappop(self._heap)
        return None

    def _is_at(self, step_id: str, at: tuple[float, int]) -> bool:
        return step_id in self._by_step and self._by_step[step_id].at == at
