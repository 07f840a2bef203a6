"""Stores the notices of escalations until they are delivered."""

from typing import NamedTuple

from worklane.store.base import Tx


class Notice(NamedTuple):
    notice_id: str
    work_id: str
    tries: int
    body_json: str


def add(tx: Tx, notice_id: str, work_id: str, body_json: str) -> None:
    sql = """INSERT INTO runtime_work_notice (notice_id, work_id, next_try_at, body_json)
             VALUES (?, ?, ?, ?)"""
    tx.send(sql, (notice_id, work_id, tx.now, body_json))


def lock_next(tx: Tx) -> Notice | None:
    sql = f"""SELECT notice_id, work_id, tries, body_json FROM runtime_work_notice
              WHERE next_try_at <= ? ORDER BY next_try_at LIMIT 1 {tx.for_update_skip_locked}"""
    row = tx.one(sql, (tx.now,))
    return Notice(*row) if row else None


def postpone(tx: Tx, notice: Notice, seconds: float) -> None:
    sql = "UPDATE runtime_work_notice SET tries = ?, next_try_at = ? WHERE notice_id = ?"
    tx.send(sql, (notice.tries + 1, tx.now + seconds, notice.notice_id))


def remove(tx: Tx, notice: Notice) -> bool:
    return tx.run("DELETE FROM runtime_work_notice WHERE notice_id = ?", (notice.notice_id,)) > 0
