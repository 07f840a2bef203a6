"""Fills a ledger with a long history by bulk loading, because creating each item is too slow."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from worklane import Ledger
from worklane.model.ids import new_work_id
from worklane.store import Tx
from worklane.store.operations import failures
from worklane.store.views import tally

_BATCH = 10_000
_HISTORY = 30 * 86400.0
_DELAY = 365 * 86400.0
_SOURCES = ("conversation", "control", "manual")
_ITEMS_PER_KEY = 100
_PRIORITY = 3

_ITEM = dict.fromkeys(
    (
        "seq", "work_id", "source_system", "source_id", "task", "status", "status_reason",
        "status_since", "key", "blocked", "available_at", "claim_mode", "owner", "attempt_count",
        "created_at", "updated_at", "started_at", "finished_at", "error_class", "payload_json",
        "recorded_status", "parent_id", "priority",
    )
)  # fmt: skip

# The history of each item from this `seq` on. The database writes it faster than we could send it.
_EVENTS = """
    WITH steps (step, event_type, from_status, to_status, elapsed, actor, later) AS (VALUES
        (1, 'work_created', NULL, 'queued', NULL, 'operator', 0),
        (2, 'claimed', 'queued', 'running', 1.0, 'worker', 1),
        (3, 'close_out', 'running', NULL, 2.0, 'worker', 3))
    INSERT INTO runtime_work_event
        (work_id, event_type, from_status, to_status, reason, elapsed, actor, created_at)
    SELECT work_id, event_type, from_status, coalesce(to_status, status),
           CASE step WHEN 3 THEN status_reason END, elapsed, actor, created_at + later
    FROM runtime_work CROSS JOIN steps
    WHERE seq >= ? AND (step = 1 OR finished_at IS NOT NULL) ORDER BY seq, step"""


def fill(
    ledger: Ledger,
    *,
    finished: int = 0,
    delayed: int = 0,
    blocked: int = 0,
    ready: int = 0,
    needles: int = 0,
    sources: Sequence[str] = _SOURCES,
) -> None:
    """Fill an empty ledger. The tallies and the groups of failures count every item.

    The `finished` items are spread over the last 30 days, and one in 50 failed. The `delayed` items
    are due in a year. The `blocked` items queue on keys, each queue behind one more item that is
    reserved. Only the `ready` items can be claimed: they are imports, with a low priority. The
    items take turns among `sources`.

    With `needles`, that many of the finished items are failed refunds, spread over the whole time,
    with one key, class and parent. The last that many are failed invoices. Of the others, a third
    are emails, which have keys and never fail.
    """

    def load(tx: Tx) -> None:
        items = _items(tx.now, finished, delayed, blocked, ready, needles, sources)
        with tx.loading():
            while batch := list(islice(items, _BATCH)):
                tx.load("runtime_work", list(_ITEM), [tuple(item.values()) for item in batch])
                tx.run(_EVENTS, (batch[0]["seq"],))
            failures.list_existing(tx)

    ledger._store.write(load)
    while ledger._store.write(lambda tx: tally.catch_up(tx, 10 * _BATCH)):
        pass
    ledger._store.tidy()


def _items(
    now: float,
    finished: int,
    delayed: int,
    blocked: int,
    ready: int,
    needles: int,
    sources: Sequence[str],
) -> Iterator[dict[str, Any]]:
    seq = 0

    def item(at: float, **columns: Any) -> dict[str, Any]:
        nonlocal seq
        seq += 1
        return {
            **_ITEM,
            "seq": seq, "work_id": new_work_id(at), "source_system": sources[seq % len(sources)],
            "source_id": str(seq), "task": "report", "status": "queued", "blocked": 0,
            "claim_mode": "open", "attempt_count": 0, "payload_json": f'{{"n":{seq}}}',
            "created_at": at, "updated_at": at, "status_since": at, "priority": _PRIORITY,
            **columns, "recorded_status": columns.get("status", "queued"),
        }  # fmt: skip

    first_id = None
    for n in range(finished):
        at = now - 3 - _HISTORY * (1 - (n + 1) / finished)
        columns = {"error_class": None if n % 50 else "validation"}
        if needles and n:
            columns |= _variety(n, finished, needles, first_id)
            at = max(at, now - 3 - (finished - n)) if n >= finished - needles else at
        error = columns["error_class"]
        ended = item(
            at, status="failed" if error else "done", status_reason=error, **columns,
            owner="worker", attempt_count=1, started_at=at + 1,
            **dict.fromkeys(("finished_at", "status_since", "updated_at"), at + 3),
        )  # fmt: skip
        first_id = first_id or ended["work_id"]
        yield ended
    for n in range(delayed):
        yield item(now - (delayed - n) / 1000, available_at=now + _DELAY, status_since=now + _DELAY)
    for n in range(blocked):
        key, at = f"line-{n // _ITEMS_PER_KEY}", now - (blocked - n) / 1000
        if n % _ITEMS_PER_KEY == 0:
            yield item(at, key=key, claim_mode="reserved")
        yield item(at, key=key, blocked=1)
    for n in range(ready):
        yield item(now - (ready - n) / 1000, task="import", priority=_PRIORITY + 5)


def _variety(n: int, finished: int, needles: int, parent_id: str | None) -> dict[str, Any]:
    if n >= finished - needles:
        return {"task": "invoice", "error_class": "bug"}
    gap = (finished - needles - 1) // needles
    if n % gap == 0 and n <= gap * needles:
        return {
            "task": "refund",
            "key": "order-81",
            "error_class": "declined",
            "parent_id": parent_id,
        }
    return {"task": "email", "key": f"user-{n % 9999}"} if n % 3 == 0 and n % 50 else {}
