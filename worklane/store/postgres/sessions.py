"""Defines `Session`, a connection to PostgreSQL on which nothing waits for ever."""

import os
import time
from collections.abc import Sequence
from typing import Any, TypeVar

import psycopg
from psycopg.abc import PQGen

from worklane.settings import StorageSettings, Synchronous
from worklane.store.postgres.channels import BatchChannel, Statement, cursor_on, translate

T = TypeVar("T")

# Seconds that the client waits beyond a timeout, so that a live server can report it first.
MARGIN = 2.0
# Seconds after which a client that has stopped inside a transaction loses its locks.
FROZEN_AFTER = 10
# After this long, a call that waits for a lock gives its connection back, and tries again. Or a few
# such calls would hold up all the others, here or at a pooler.
_LONGEST_LOCK_WAIT = 1.0

_SET = translate(
    """SELECT set_config(name, value, CAST(? AS boolean)) FROM (VALUES
        ('lock_timeout', ?),
        ('statement_timeout', ?),
        -- These end a frozen client that owes a statement, or that does not read its answer.
        ('idle_in_transaction_session_timeout', ?), ('tcp_user_timeout', ?),
        ('synchronous_commit', coalesce(?, nullif(current_setting('synchronous_commit'), 'off'),
                                        'on')),
        ('extra_float_digits', '3'),
        -- Every query has an index, so avoid scans. A queue's statistics are always out of date:
        -- a plan made while it was empty would still scan it when it is full.
        ('enable_seqscan', 'off'), ('enable_bitmapscan', 'off'), ('enable_sort', 'off'),
        ('jit', 'off')) AS settings (name, value)"""
)
_READ_COMMITTED = translate("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")


def milliseconds(seconds: float) -> int:
    """For a timeout of the server, to which 0 would mean none."""
    return min(max(round(seconds * 1000), 1), 2**31 - 1)


class Session(psycopg.Connection[Any]):
    """It records each commit under its `name` and a rising `serial`.

    Behind a pooler, each transaction may run on another server connection, which other programs
    also use. There it prepares no statement, and its settings last for one transaction.
    """

    timeout = 0.0  # seconds for each answer, without the margin

    def set_up(self, settings: StorageSettings) -> None:
        self.name, self.serial = os.urandom(12).hex(), 0
        self._settings, self.timeout = settings, settings.busy_timeout
        self.raw = cursor_on(self)
        # A pooler greets its client with a process id that it has made up.
        [(pid,)] = self.raw.execute("SELECT pg_backend_pid()").fetchall()
        self.behind_pooler = pid != self.info.backend_pid
        self.channel = BatchChannel(self.raw, prepare=not self.behind_pooler)
        if not self.behind_pooler:
            self.raw.execute("SET default_transaction_isolation = 'read committed'")
            self.channel.execute(*self._set(local=False))

    def begin(self, begin: Statement | None, then: Sequence[Statement] = ()) -> None:
        """Start a transaction. With no `begin`, each round trip is a transaction of its own."""
        opening = [begin] if begin else []
        if self.behind_pooler and not begin:
            opening.append((_READ_COMMITTED, ()))
        if self.behind_pooler or self.timeout != self._settings.busy_timeout:
            opening.append(self._set(local=True))
        self.channel.begin([*opening, *then], implicit=not begin)

    def _set(self, *, local: bool) -> Statement:
        for_lock, for_statement = (
            min(self.timeout, _LONGEST_LOCK_WAIT),
            self.timeout + MARGIN * 0.75,
        )
        limits = map(milliseconds, (for_lock, for_statement, FROZEN_AFTER, FROZEN_AFTER))
        unsynced = self._settings.synchronous is Synchronous.NORMAL
        return _SET, (local, *limits, "off" if unsynced else None)

    def wait(self, gen: PQGen[T], *arguments: Any, **options: Any) -> T:
        """psycopg waits for every answer here, and has no timeout of its own to set."""
        return super().wait(self._until_deadline(gen), *arguments, **options)

    def _until_deadline(self, gen: PQGen[T]) -> PQGen[T]:
        limit = self.timeout + MARGIN
        deadline = time.monotonic() + limit
        try:
            wanted = next(gen)
            # Give up only while the socket is silent: this process may be the one that was stopped.
            while (ready := (yield wanted)) or time.monotonic() < deadline:
                wanted = gen.send(ready)
        except StopIteration as answered:
            return answered.value  # type: ignore[no-any-return]
        self.pgconn.finish()
        raise psycopg.OperationalError(f"the server gave no answer for {limit:.3g}s")
