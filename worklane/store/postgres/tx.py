"""Defines a transaction on PostgreSQL."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from worklane.model.times import Clock
from worklane.store.base import Query, Row, Tx, placeholders
from worklane.store.postgres.address import Address
from worklane.store.postgres.channels import Channel, translate
from worklane.store.row_writes import Insert, insert_sql

_LOCK = translate("SELECT pg_advisory_xact_lock(hashtextextended(?, 0))")
_SHARED_LOCK = translate("SELECT pg_advisory_xact_lock_shared(hashtextextended(?, 0))")
_REUSE_PLANS = translate("SELECT set_config('plan_cache_mode', 'force_generic_plan', true)")
_ROWS_PER_INSERT = 50  # each statement opens all the indexes, which costs more than a row does


class PostgresTx(Tx):
    for_update = "FOR UPDATE"
    for_update_skip_locked = "FOR UPDATE SKIP LOCKED"
    for_share_skip_locked = "FOR SHARE SKIP LOCKED"
    event_order = ("txid", "event_id")
    event_is_settled = "txid < (SELECT runtime_work_txid(pg_snapshot_xmin(pg_current_snapshot())))"

    def __init__(self, channel: Channel, address: Address, clock: Clock | None) -> None:
        self._channel = channel
        self._schema = address.quoted_schema
        self.wrote = False
        self.fenced = {}
        self._now = clock.now() if clock else None

    @property
    def now(self) -> float:
        """The server's clock, so that hosts whose own clocks differ agree about every lease."""
        return self._channel.time() if self._now is None else self._now

    @now.setter
    def now(self, instant: float) -> None:
        self._now = instant

    @staticmethod
    def indexed_by(index: str) -> str:
        """PostgreSQL has no such clause. The settings in `sessions.py` steer its planner."""
        return ""

    def all(self, sql: str, values: Sequence[Any] = ()) -> list[Row]:
        return self._channel.execute(translate(sql, self._schema), values).rows

    def together(self, *queries: Query) -> list[list[Row]]:
        statements = [(translate(sql, self._schema), values) for sql, values in queries]
        return [result.rows for result in self._channel.execute_all(statements)]

    def run(self, sql: str, values: Sequence[Any] = ()) -> int:
        before, self.wrote = self.wrote, True  # assume so, in case the result is lost
        changed = self._channel.execute(translate(sql, self._schema), values).changed
        self.wrote = before or changed != 0
        return changed

    def send(self, sql: str, values: Sequence[Any] = ()) -> None:
        self.wrote = True
        self._channel.send(translate(sql, self._schema), values)

    def insert(self, insert: Insert, values: Sequence[Any]) -> int | None:
        self.wrote = True
        row = self.one(f"{insert_sql(insert)} RETURNING {insert.key}", values)
        return row[0] if row else None

    def reuse_plans(self) -> None:
        self._channel.send(_REUSE_PLANS, ())

    def lock_name(self, name: str, *, shared: bool = False) -> None:
        self._channel.send(_SHARED_LOCK if shared else _LOCK, (f"{self._schema}{name}",))

    @contextmanager
    def loading(self) -> Iterator[None]:
        generated = {"runtime_work": "seq", "runtime_work_event": "event_id"}
        self.run("LOCK runtime_work, runtime_work_event")
        for table in generated:
            self.run(f"ALTER TABLE {table} DISABLE TRIGGER USER")
        self.run("ALTER TABLE runtime_work_event ALTER txid SET DEFAULT 0")
        yield
        default = "runtime_work_txid(pg_current_xact_id())"
        self.run(f"ALTER TABLE runtime_work_event ALTER txid SET DEFAULT {default}")
        for table, column in generated.items():
            self.run(f"ALTER TABLE {table} ENABLE TRIGGER USER")
            sql = f"SELECT setval(pg_get_serial_sequence(?, ?), max({column})) FROM {table}"
            self.all(sql, (f"{self._schema}.{table}", column))

    def load(self, table: str, columns: Sequence[str], rows: Sequence[Row]) -> None:
        insert = f"INSERT INTO {table} ({', '.join(columns)}) OVERRIDING SYSTEM VALUE VALUES "
        for start in range(0, len(rows), _ROWS_PER_INSERT):
            some = rows[start : start + _ROWS_PER_INSERT]
            marks = ", ".join([f"({placeholders(columns)})"] * len(some))
            self.send(insert + marks, [value for row in some for value in row])
        self.all("SELECT")  # send the rows now, so that they are not kept in memory until COMMIT
