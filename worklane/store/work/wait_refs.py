"""Stores the state of each reference that a wait names, and the replies to it."""

from enum import StrEnum
from typing import NamedTuple

from worklane.model.work import Reply
from worklane.store.base import Tx
from worklane.store.work import rows


class RefState(StrEnum):
    EARLY = "early"  # a reply has come, and no wait yet
    ASKED = "asked"  # the latest wait has had no reply
    ANSWERED = "answered"


class Ref(NamedTuple):
    state: RefState
    work_id: str | None
    updated_at: float
    early_reply: Reply | None


def get(tx: Tx, ref: str) -> Ref | None:
    sql = "SELECT state, work_id, updated_at, reply_json FROM runtime_work_ref WHERE ref = ?"
    row = tx.one(sql, (ref,))
    return (
        Ref(RefState(row[0]), row[1], row[2], row[3] and rows.load_reply(row[3])) if row else None
    )


def put(tx: Tx, ref: str, state: RefState, work_id: str | None, early: Reply | None = None) -> None:
    sql = """INSERT INTO runtime_work_ref (ref, state, work_id, updated_at, reply_json)
             VALUES (?, ?, ?, ?, ?)
             ON CONFLICT (ref) DO UPDATE SET
                 state = excluded.state, work_id = excluded.work_id,
                 updated_at = excluded.updated_at, reply_json = excluded.reply_json"""
    tx.send(sql, (ref, str(state), work_id, tx.now, early and rows.dump_reply(early)))


def forget_question(tx: Tx, ref: str, work_id: str) -> None:
    sql = "DELETE FROM runtime_work_ref WHERE ref = ? AND work_id = ? AND state = 'asked'"
    tx.send(sql, (ref, work_id))


def forget_early(tx: Tx, before: float, limit: int) -> int:
    sql = f"""DELETE FROM runtime_work_ref WHERE ref IN (
                  SELECT ref FROM runtime_work_ref WHERE state = 'early' AND updated_at < ?
                  LIMIT ? {tx.for_update_skip_locked})"""
    return tx.run(sql, (before, limit))


class Receipt(NamedTuple):
    work_id: str | None  # None if the reply came before any wait


def receipt(tx: Tx, ref: str, reply_id: str) -> Receipt | None:
    sql = "SELECT work_id FROM runtime_work_receipt WHERE ref = ? AND reply_id = ?"
    row = tx.one(sql, (ref, reply_id))
    return Receipt(*row) if row else None


def put_receipt(tx: Tx, ref: str, reply_id: str, work_id: str | None) -> None:
    sql = """INSERT INTO runtime_work_receipt (ref, reply_id, work_id) VALUES (?, ?, ?)
             ON CONFLICT (ref, reply_id) DO UPDATE SET work_id = excluded.work_id"""
    tx.send(sql, (ref, reply_id, work_id))
