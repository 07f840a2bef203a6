"""Defines a transaction on PostgreSQL."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from worklane.model.times import Clock
from worklane.store.base import Query, Row, Tx, placeholders
from worklane.store.postgres import batching
from worklane.store.postgres.address import Address
from worklane.store.postgres.channels import Channel, translate
from worklane.store.row_writes import Insert, Update, insert_sql, update_sql

_LOCK = translate("SELECT pg_advisory_xact_lock(hashtextextended(?, 0))")
_SHARED_LOCK = translate("SELECT pg_advisory_xact_lock_shared(hashtextextended(?, 0))")
_REUSE_PLANS = translate("SELECT set_config('plan_cache_mode', 'force_generic_plan', true)")
_ROWS_PER_INSERT = 50  # each statement opens all the indexes, which costs more than a row does
_ROWS_PER_BATCH = 128  # an update finds each row's values by a search of the batch


class PostgresTx(Tx):
    """Holds back like updates until a different statement comes. Call `flush` before COMMIT."""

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
        self._update: Update | None = None
        self._held: list[Sequence[Any]] = []  # the values of the updates that are not sent yet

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

    @staticmethod
    def among(column: str, values: Sequence[Any]) -> Query:
        return f"{column} = ANY (?)", (batching.array(values),)

    @staticmethod
    def among_results(column: str, query: str) -> str:
        """With IN, a plan that was made while the table was small would go on reading all of it."""
        return f"{column} = ANY (ARRAY({query}))"

    def all(self, sql: str, values: Sequence[Any] = ()) -> list[Row]:
        self.flush()
        return self._channel.execute(translate(sql, self._schema), values).rows

    def together(self, *queries: Query) -> list[list[Row]]:
        self.flush()
        statements = [(translate(sql, self._schema), values) for sql, values in queries]
        return [result.rows for result in self._channel.execute_all(statements)]

    def run(self, sql: str, values: Sequence[Any] = ()) -> int:
        self.flush()
        before, self.wrote = self.wrote, True  # assume so, in case the result is lost
        changed = self._channel.execute(translate(sql, self._schema), values).changed
        self.wrote = before or changed != 0
        return changed

    def send(self, sql: str, values: Sequence[Any] = ()) -> None:
        self.flush()
        self.wrote = True
        self._channel.send(translate(sql, self._schema), values)

    def insert(self, insert: Insert, values: Sequence[Any]) -> int | None:
        self.wrote = True
        row = self.one(f"{insert_sql(insert)} RETURNING {insert.key}", values)
        return row[0] if row else None

    def insert_many(self, insert: Insert, rows: Sequence[Sequence[Any]]) -> list[int | None]:
        if len(rows) < 2:
            return super().insert_many(insert, rows)
        self.wrote = True
        keys: dict[Any, int] = {}
        for query in batching.insert_queries(insert, rows):
            keys.update(self.all(*query))
        return [keys.get(row[0]) for row in rows]

    def update(self, update: Update, values: Sequence[Any]) -> None:
        # One statement changes each row at most once, and in key order. So a key that is not
        # higher than the last one starts a new batch.
        held = self._held
        follows = held and update == self._update and values[-1] > held[-1][-1]
        if not follows or len(held) == _ROWS_PER_BATCH:
            self.flush()
        self._held.append(values)
        self._update, self.wrote = update, True

    def flush(self) -> None:
        update, held = self._update, self._held
        if update is None:
            return
        self._update, self._held = None, []
        if len(held) == 1:
            self.send(update_sql(update), held[0])
        else:
            self.send(*batching.update_query(update, held))

    def reuse_plans(self) -> None:
        self._channel.send(_REUSE_PLANS, ())

    def lock_name(self, name: str, *, shared: bool = False) -> None:
        self.flush()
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
