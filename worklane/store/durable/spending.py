"""Reads and writes what items have spent, and the budgets that operators have set."""

import json
from collections import defaultdict
from typing import NamedTuple

from worklane.model.agent.budget import Budget
from worklane.model.agent.spending import Spent
from worklane.model.input.values import dump_json
from worklane.store.base import Tx
from worklane.store.work import rows

MOST_MODELS = 100  # in the ledger's totals, where each is a label of the metrics
OTHER_MODELS = "other"

_COUNTS = Spent._fields[1:]
_COLUMNS = ", ".join(Spent._fields)
_ADD = ", ".join(f"{name} = s.{name} + excluded.{name}" for name in _COUNTS)
# An item and its ancestors. UNION ends the search even if plain SQL has made a circle of parents.
_LINEAGE = """WITH RECURSIVE lineage (work_id, parent_id) AS (
                  SELECT work_id, parent_id FROM runtime_work WHERE work_id = ?
                  UNION
                  SELECT w.work_id, w.parent_id
                  FROM lineage JOIN runtime_work w ON w.work_id = lineage.parent_id)"""


class Account(NamedTuple):
    """An item's budget, and what it and its descendants have spent."""

    work_id: str
    budget: Budget
    spent: list[Spent]


def add(tx: Tx, work_id: str, spent: Spent) -> None:
    """Add to the item, to each of its ancestors, and to the ledger's totals."""
    tx.send(
        f"""{_LINEAGE} INSERT INTO runtime_work_spend AS s (work_id, {_COLUMNS})
            SELECT work_id, ?, ?, ?, ?, ? FROM lineage WHERE true
            ON CONFLICT (work_id, model) DO UPDATE SET {_ADD}""",
        (work_id, *spent),
    )
    tx.send(
        f"""INSERT INTO runtime_work_spend_total AS s ({_COLUMNS})
            SELECT CASE WHEN count(*) < {MOST_MODELS} OR count(*) FILTER (WHERE model = ?) > 0
                        THEN ? ELSE '{OTHER_MODELS}' END, ?, ?, ?, ?
            FROM runtime_work_spend_total WHERE true
            ON CONFLICT (model) DO UPDATE SET {_ADD}""",
        (spent.model, *spent),
    )


def accounts(tx: Tx, work_id: str, *, ancestors: bool = True) -> list[Account]:
    """The accounts of the item and of its ancestors, youngest first."""
    lineage = _LINEAGE if ancestors else "WITH lineage (work_id) AS (SELECT CAST(? AS text))"
    sql = f"""{lineage}
              SELECT w.seq, w.work_id, w.policy_json, b.budget_json, {_COLUMNS}
              FROM lineage JOIN runtime_work w ON w.work_id = lineage.work_id
              LEFT JOIN runtime_work_budget b ON b.work_id = w.work_id
              LEFT JOIN runtime_work_spend s ON s.work_id = w.work_id"""
    found: dict[tuple[int, str, Budget], list[Spent]] = defaultdict(list)
    for seq, holder, policy, changed, *spent in tx.all(sql, (work_id,)):
        budget = rows.load_policy(policy, None).budget.updated(json.loads(changed or "{}"), "")
        found[seq, holder, budget] += [] if spent[0] is None else [Spent(*spent)]
    return [Account(*key[1:], found[key]) for key in sorted(found, key=lambda key: -key[0])]


def change_budget(tx: Tx, work_id: str, limits: dict[str, float | None]) -> None:
    """Set these limits, and keep the others. The caller has locked the item."""
    before = tx.one("SELECT budget_json FROM runtime_work_budget WHERE work_id = ?", (work_id,))
    tx.send(
        """INSERT INTO runtime_work_budget VALUES (?, ?)
           ON CONFLICT (work_id) DO UPDATE SET budget_json = excluded.budget_json""",
        (work_id, dump_json({**json.loads(before[0] if before else "{}"), **limits})),
    )


def totals(tx: Tx) -> list[Spent]:
    return [Spent(*row) for row in tx.all(f"SELECT {_COLUMNS} FROM runtime_work_spend_total")]
