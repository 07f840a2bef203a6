"""Reads and writes the effects in `runtime_work_effect`."""

import json
from collections.abc import Sequence
from typing import Any

from worklane.model.effects import Effect, Identity
from worklane.model.input.values import dump_json
from worklane.store.base import Row, Tx

_COLUMNS = "work_id, step_id, key, name, kind, state, unsettled, event_types, arguments_json"


def put(tx: Tx, effect: Effect) -> None:
    """Store the effect. If it has no arguments, any stored arguments are kept."""
    sql = f"""INSERT INTO runtime_work_effect AS e ({_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)
              ON CONFLICT (work_id, step_id, key) DO UPDATE SET
                  name = excluded.name, kind = excluded.kind, state = excluded.state,
                  unsettled = excluded.unsettled, event_types = excluded.event_types,
                  arguments_json = coalesce(excluded.arguments_json, e.arguments_json)"""
    arguments = None if effect.arguments is None else dump_json(effect.arguments)
    named = effect.work_id, effect.step_id, effect.key, effect.name, effect.kind
    state = str(effect.state), int(effect.unsettled), " ".join(sorted(effect.event_types))
    tx.send(sql, (*named, *state, arguments))


def get(tx: Tx, work_id: str, identity: Identity) -> Effect | None:
    found = _select(tx, "work_id = ? AND step_id = ? AND key = ?", (work_id, *identity))
    return found[0] if found else None


def of_work(tx: Tx, work_id: str) -> list[Effect]:
    return _select(tx, "work_id = ?", (work_id,))


def forget(tx: Tx, work_id: str) -> None:
    tx.send("DELETE FROM runtime_work_effect WHERE work_id = ?", (work_id,))


def unknown(tx: Tx, work_id: str | None = None) -> list[Effect]:
    """The effects whose outcome is unknown, oldest item first."""
    only, item = ("", ()) if work_id is None else ("AND work_id = ?", (work_id,))
    sql = f"SELECT {_COLUMNS} {_from_unknown(tx)} {only} ORDER BY work_id, step_id, key"
    return list(map(_decode, tx.all(sql, (tx.now, *item))))


def count_unknown(tx: Tx) -> int:
    return int(tx.all(f"SELECT count(*) {_from_unknown(tx)}", (tx.now,))[0][0])


def _from_unknown(tx: Tx) -> str:
    """Selects unsettled effects whose outcome no holder can still record. Its `?` is the time."""
    return f"""FROM runtime_work_effect e {tx.indexed_by("runtime_work_effect_unsettled")}
               WHERE unsettled = 1
                 AND (SELECT status FROM runtime_work WHERE work_id = e.work_id) <> 'running'
                 AND (SELECT 1 FROM runtime_work_hold WHERE work_id = e.work_id
                        AND expires_at > ?) IS NULL"""


def _select(tx: Tx, where: str, values: Sequence[Any]) -> list[Effect]:
    sql = f"SELECT {_COLUMNS} FROM runtime_work_effect WHERE {where}"
    return list(map(_decode, tx.all(sql, values)))


def _decode(row: Row) -> Effect:
    work_id, step_id, key, name, kind, state, unsettled, event_types, arguments = row
    seen, arguments = frozenset(event_types.split()), arguments and json.loads(arguments)
    return Effect(work_id, step_id, key, name, kind, state, bool(unsettled), seen, arguments)
