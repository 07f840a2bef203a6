"""Checks an item's large values against its events. A seal covers them through their digests."""

from collections.abc import Iterator, Sequence
from functools import cache, partial

from worklane.durable.checkpoints.chain import Problem
from worklane.model.output.text import quoted
from worklane.model.run_events import RunEventType
from worklane.model.work import Event
from worklane.store import Tx
from worklane.store.durable import large_values


def problems(tx: Tx, work_id: str, history: Sequence[Event]) -> Iterator[Problem]:
    # Only a step's latest value counts, as a person may have replaced one that was lost.
    latest = {
        str(event.payload.get("id")): event
        for event in history
        if event.event_type == RunEventType.EXECUTION_SUCCEEDED
        and isinstance(event.payload, dict)
        and event.payload.get("journal") == work_id
    }
    fault_of = cache(partial(large_values.fault, tx, work_id))
    for step_id, event in latest.items():
        large = large_values.reference_in(event.payload.get("data"))
        if fault := large and fault_of(large):
            message = f"the large value of the step {quoted(step_id)} {fault}"
            yield Problem("history", message, event.event_id)
