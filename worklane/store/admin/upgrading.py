"""Does the parts of an upgrade that are the same on both databases.

Each dialect's `formats.py` changes the tables, and takes their definitions from its schema.
"""

from itertools import groupby

from worklane.model.agent import run_requests
from worklane.model.effects import changes
from worklane.model.run_events import TYPES
from worklane.store.admin.upgrade_progress import UpgradeProgress
from worklane.store.base import Tx, literals, placeholders
from worklane.store.durable import effects, seals
from worklane.store.durable.seals import StoredEvent
from worklane.store.operations import failures
from worklane.store.views import task_tally
from worklane.store.work import items, open_waits, wait_refs
from worklane.store.work.events import EVENT_COLUMNS

_ITEMS_AT_ONCE = 200

# An event that worklane wrote for a run. A user's own event may have the same type.
IS_ENTRY = f"""event_type IN ({literals(sorted(TYPES))})
                AND substr(CAST(payload_json AS text), 1, 20) = '{{"status":"recorded"'"""


def format_2_columns(has_entries: str) -> dict[str, str]:
    """The SQL for each new column's value. Format 1 kept these facts in prefixes of names."""
    return {
        "recorded_status": "status",
        "kind": f"""CASE
            WHEN claim_mode = 'observed' AND source_system = 'manual'
                 AND substr(source_id, 1, 7) = 'ledger_' THEN 'outside_run'
            WHEN {has_entries} THEN 'journaled'
            ELSE 'plain' END""",
        "on_parent_end": """CASE
            WHEN source_id = parent_id AND substr(source_run_id, 1, 7) = '@spawn:' THEN 'keep'
            END""",
        "waiting_purpose": """CASE
            WHEN waiting_ref IS NULL THEN NULL
            WHEN waiting_ref LIKE 'effect:' || work_id || ':%' THEN 'effect'
            WHEN waiting_ref = 'review:' || work_id THEN 'review'
            WHEN waiting_ref = 'resume:' || work_id THEN 'resume'
            WHEN substr(waiting_ref, 1, 9) = 'child:wk_' THEN 'child'
            WHEN claim_mode <> 'planned' THEN 'reply'
            WHEN waiting_ref = 'plan:' || work_id || ':escalation' THEN 'escalation'
            WHEN substr(waiting_ref, 1, 8) = 'plan:wk_' THEN 'plan'
            ELSE 'reply' END""",
    }


def fill_format_2(tx: Tx, progress: UpgradeProgress) -> None:
    """Move format 1's data to its new places. Call it once the tables have their new shape."""
    tx.run("UPDATE runtime_work_state SET name = 'swept' WHERE name = 'last_sweep'")
    tx.run(
        """UPDATE runtime_work_state SET name = 'pruned_to:' || substr(name, 8)
           WHERE substr(name, 1, 7) = 'pruned:'"""
    )
    # Format 1 kept the effects that had no outcome as references.
    tx.run("DELETE FROM runtime_work_ref WHERE ref LIKE 'effect:' || work_id || ':%'")
    page = f"""SELECT seq, work_id FROM runtime_work WHERE seq > ? AND kind <> 'plain'
               ORDER BY seq LIMIT {_ITEMS_AT_ONCE}"""
    after = done = 0
    while found := tx.all(page, (after,)):
        progress.doing = f"recording the effects of handlers and runs ({done:,} done)"
        _record_effects(tx, [work_id for _, work_id in found])
        after, done = found[-1][0], done + len(found)
    _list_approvals(tx)
    progress.doing = "counting the failures"
    failures.list_existing(tx)
    progress.doing = "counting the items of each task"
    task_tally.count_history(tx)


def _list_approvals(tx: Tx) -> None:
    """Format 1 kept no wait for an outside run's request for approval."""
    for work in items.select(tx, "WHERE kind = 'outside_run' AND finished_at IS NULL"):
        history = (event.decoded() for event in seals.events_after(tx, work.work_id, 0))
        for request in run_requests.requests(history).open:
            ids = run_requests.approval_id(request.payload.get("data")).values()
            if work.waiting_ref not in set(map(str, ids)):  # else its own wait asks the question
                open_waits.add(tx, wait := run_requests.wait_for(work, request))
                wait_refs.put(tx, str(wait.ref), wait_refs.RefState.ASKED, work.work_id)


def _record_effects(tx: Tx, work_ids: list[str]) -> None:
    sql = f"""SELECT {EVENT_COLUMNS} FROM runtime_work_event
              WHERE work_id IN ({placeholders(work_ids)}) AND {IS_ENTRY}
              ORDER BY work_id, event_id"""
    history = (StoredEvent._make(row).decoded() for row in tx.all(sql, work_ids))
    for _, of_item in groupby(history, lambda event: event.work_id):
        for effect in changes(of_item):
            effects.put(tx, effect)
