"""Runs the command line without fencing, so that any token is accepted as the holder's."""

from worklane.cli import main
from worklane.store.work import items


def lock_held(tx, work_id, token):
    clauses = f"WHERE work_id = ? AND status = 'running' {tx.for_update}"
    return items.select_one(tx, clauses, (work_id,))


def is_held(tx, work_id, token):
    return items.get(tx, work_id).status == "running"


def update(tx, work, changes, stamp=None, fenced=items.update):
    if changes.get("closed_with") and lock_held(tx, work.work_id, None):
        tx.fenced[work.work_id] = changes["closed_with"]
    return fenced(tx, work, changes, stamp)


if __name__ == "__main__":
    items.lock_held = items.lock_if_held = lock_held
    items.is_held, items.update = is_held, update
    main()
