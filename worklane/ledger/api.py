"""Defines `Ledger`, whose methods check their arguments and apply the rules in a transaction."""

import copy
import itertools
import math
import os
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, Self

from worklane.ledger import results
from worklane.ledger.item_actions import checked_id
from worklane.ledger.leases import tracking
from worklane.ledger.leases.lease import Lease
from worklane.ledger.leases.renewer import Renewer
from worklane.ledger.operations.bulk_actions import BulkActions
from worklane.ledger.operations.consumers import Consumers
from worklane.ledger.operations.pausing import Pausing
from worklane.ledger.operations.reports import Reports
from worklane.ledger.rules import by_status, claims, creation, endings
from worklane.ledger.rules.claims import Claimer, Grant
from worklane.ledger.rules.lifecycle import OPERATOR
from worklane.ledger.sending import Sending
from worklane.ledger.watching.changes import Watch
from worklane.model.errors import InvalidInput, LeaseLost
from worklane.model.input import values
from worklane.model.status import TERMINAL, WAITING, ClaimMode, Source, Status
from worklane.model.times import Clock, Duration, SystemClock, parse_duration
from worklane.model.work import NewWork, Work
from worklane.settings import Settings, StrPath
from worklane.store import Tx, open_store
from worklane.store.work import items


class Ledger(Sending, Reports, Pausing, BulkActions):
    """Records what work exists, who holds it and how it ended, in SQLite or PostgreSQL.

    `db` and `settings` have the same defaults as on the command line. Threads may share a ledger,
    and it still works after `fork`. When a call returns, its change is on disk.

    A call with a `token` acts as the item's holder, and raises `LeaseLost` if that lease has ended.
    A call without one acts as an operator, and is recorded under the name `actor`.
    """

    def __init__(
        self,
        db: StrPath | None = None,
        *,
        settings: Settings | StrPath | None = None,
        clock: Clock | None = None,
        actor: str = OPERATOR,
        create: bool = True,
    ) -> None:
        self.settings = settings if isinstance(settings, Settings) else Settings.load(settings)
        self._clock = clock or SystemClock()
        self._actor = values.name(actor, "actor")
        self._db = self.settings.ledger_location(db)  # never shown: it may hold a password
        self._store = open_store(self._db, self.settings.storage, clock, create)
        self._renewer = Renewer(self._store)
        self._consumers = Consumers(self._store, self._clock)

    def close(self) -> None:
        """Close the connections to the database."""
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Ledger {self._location}>"

    def create_work(
        self,
        source: Source | str = Source.MANUAL,
        source_id: str | int | None = None,
        source_run_id: str | int | None = None,
        *,
        task: str | None = None,
        payload: Any = None,
        priority: int = 3,
        key: str | None = None,
        delay: Duration | None = None,
        parent_id: str | None = None,
        policy: Mapping[str, Any] | None = None,
        connection: Any = None,
    ) -> Work:
        """Queue a new item, or return the existing one with the same source, id and run id.

        Pass your own database `connection` to have the item commit or roll back with your
        transaction.
        """
        new = NewWork(
            source, source_id, source_run_id, task=task, payload=payload, priority=priority,
            key=key, delay=delay, parent_id=parent_id, policy=policy,
        )  # fmt: skip
        return self.create_many([new], connection=connection)[0]

    def create_many(self, work: Iterable[NewWork], *, connection: Any = None) -> list[Work]:
        """Do `create_work` for each `NewWork` in one commit, so that all are created or none."""
        drafts = [creation.draft(new, self.settings) for new in values.batch(work)]
        tries = itertools.count()

        def create(tx: Tx) -> list[Work]:
            if next(tries) and len(drafts) > 1:
                # Batches with the same keys or identities in different orders block each other.
                # Their retries take turns, or they would do so again and again.
                tx.lock_name("retried_batch")
            return creation.create_many(tx, drafts, self._actor)

        if connection is not None:
            return self._store.join(connection, create)
        if len(drafts) == 1 and drafts[0].stands_alone:
            return self._store.write_single(create)
        return self._store.write(create)

    def claim(
        self,
        work_id: str | None = None,
        *,
        owner: str,
        source: Source | str | None = None,
        task: str | Iterable[str] | None = None,
        wait: Duration = 0,
        incarnation: str | None = None,
    ) -> Lease | None:
        """Lease the next ready item to `owner`. Returns None if none is ready within `wait`.

        `source` and `task` limit which items are taken. With `work_id`, lease that item, or raise
        `NotAllowed` with the reason.
        """
        claimer = claims.claimer(owner, incarnation, source, task)
        if work_id is None:
            return next(iter(self._claim_next(claimer, 1, wait)), None)
        if source is not None or task is not None:
            raise InvalidInput("a claim by id takes no source or task: remove them, or the id")
        return self._claim_by_id(claimer, checked_id(work_id), _seconds_to_wait(wait))

    def claim_many(
        self,
        limit: int,
        *,
        owner: str,
        source: Source | str | None = None,
        task: str | Iterable[str] | None = None,
        wait: Duration = 0,
        incarnation: str | None = None,
    ) -> list[Lease]:
        """Lease up to `limit` ready items in one commit. The options are those of `claim`."""
        limit = values.integer(limit, "limit", 1, values.MAX_BATCH)
        return self._claim_next(claims.claimer(owner, incarnation, source, task), limit, wait)

    def resume(self, work_id: str, *, owner: str, incarnation: str | None = None) -> Lease:
        """Lease an item that is waiting, or has just had its reply. This uses up no attempt."""
        claimer, work_id = claims.claimer(owner, incarnation), checked_id(work_id)
        return Lease(self, *self._store.write(lambda tx: claims.resume(tx, claimer, work_id)))

    def activity(self, owner: str, *, incarnation: str | None = None) -> None:
        """Record that `owner` is alive, so that the monitor renews its leases.

        A new `incarnation` means that the owner has restarted, so its earlier leases are left to
        expire.
        """
        who = claims.claimer(owner, incarnation)
        self._store.write(lambda tx: claims.record_activity(tx, who.owner, who.incarnation))

    def close_many(
        self,
        leases: Iterable[Lease],
        status: Status | str = Status.DONE,
        *,
        summary: str | None = None,
    ) -> list[Work]:
        """Close out several leases in one commit, and return the items that were closed.

        A lease that was lost raises nothing: its item is left out, and its `lost` becomes True.
        """
        held, ending = values.batch(leases), endings.terminal_status(status)
        reported = endings.report(summary)

        def close(tx: Tx) -> dict[Lease, Work]:
            closed = {}
            items.lock_those_held(tx, [(lease.work.work_id, lease.token) for lease in held])
            for lease in held:
                with suppress(LeaseLost):
                    closed[lease] = endings.close_held(
                        tx, lease.work, lease.token, ending, reported
                    )
            return closed

        closed = self._store.write(close)
        for lease in held:
            lease.work, lease.lost = closed.get(lease, lease.work), lease not in closed
        return list(closed.values())

    def result(self, work_id: str, *, timeout: Duration | None = None) -> Any:
        """Wait for the item to end, through its retries and waits, and return its result.

        Raises `WorkFailed` unless it ends as done, and `TimeoutError` once `timeout` has passed.
        """
        for delay in results.poll_delays(timeout):
            time.sleep(delay)
            if (work := self.get(work_id)).finished:
                break
        return results.result_of(work)

    def transition_work(self, work_id: str, status: Status | str, **options: Any) -> Work | Lease:
        """Move the item to `status`, by calling the method that leads there with `options`.

        This is for hosts that track work by status. It returns a `Lease` for `running`, and
        otherwise the item.
        """
        work_id, to = checked_id(work_id), Status.parse(status, "status")
        if to in TERMINAL:
            return self.close_out(work_id, to, **options)
        if to in WAITING:
            return self.wait(work_id, to.removeprefix("waiting_"), **options)
        if to is Status.RUNNING:
            take = self.resume if self.get(work_id).waiting else self.claim
            lease = take(work_id, **options)
            assert lease is not None  # a claim by id raises instead
            return lease
        token = options.pop("token", None)
        operation = by_status.to_queued if to is Status.QUEUED else by_status.to_retry_scheduled
        return self._act(partial(operation, **options), work_id, token)

    @contextmanager
    def track(
        self,
        source: Source | str = Source.MANUAL,
        source_id: str | int | None = None,
        source_run_id: str | int | None = None,
        *,
        owner: str | None = None,
        **options: Any,
    ) -> Iterator[Lease]:
        """Create an item and hold its lease while the `with` block runs, then record how it ended.

        It takes the options of `create_work`. Before the block starts, it waits for any delay or
        backoff, and for the item's turn on its key. If the item exists and is running, waiting or
        finished, it raises `NotAllowed` and the block does not run.
        """
        claimer = claims.claimer(default_owner() if owner is None else owner)
        started = self._start(NewWork(source, source_id, source_run_id, **options), claimer)
        lease = started if isinstance(started, Lease) else self._claim_when_ready(claimer, started)
        self._renewer.keep(lease)
        try:
            yield lease
        except BaseException as error:
            tracking.finish(lease, error)
            raise
        else:
            tracking.finish(lease, None)
        finally:
            self._renewer.drop(lease)

    def _as_actor(self, actor: str) -> Self:
        """Return a ledger on the same connections, whose changes are recorded under this name."""
        other = copy.copy(self)
        other._actor = actor
        return other

    def _start(self, new: NewWork, claimer: Claimer) -> Lease | Work:
        """Create and claim an item. Returns the item instead of a lease if it is not ready yet."""
        draft = creation.draft(new, self.settings, ClaimMode.RESERVED)
        started = self._store.write(lambda tx: tracking.start(tx, draft, claimer))
        return Lease(self, *started) if isinstance(started, Grant) else started

    def _claim_when_ready(self, claimer: Claimer, work: Work) -> Lease:
        try:
            return self._claim_by_id(claimer, work.work_id)
        except BaseException:
            tracking.withdraw(self._store, work.work_id, claimer.owner)
            raise

    def _claim_next(self, claimer: Claimer, limit: int, wait: Duration) -> list[Lease]:
        timeout = _seconds_to_wait(wait)
        grants = self._consumers.claim_next(claimer, limit)
        if not grants and timeout:
            for _ in Watch(self._store, timeout):
                worth_it = self._store.read(lambda tx: claims.worth_trying(tx, claimer))
                if worth_it and (grants := self._consumers.claim_next(claimer, limit)):
                    break
        return [Lease(self, *grant) for grant in grants]

    def _claim_by_id(self, claimer: Claimer, work_id: str, timeout: float = math.inf) -> Lease:
        for _ in Watch(self._store, timeout):
            outcome = self._store.write(lambda tx: claims.claim_by_id(tx, claimer, work_id))
            if isinstance(outcome, Grant):
                return Lease(self, *outcome)
        assert isinstance(outcome, claims.NotYet)
        raise outcome


def default_owner() -> str:
    return f"{os.uname().nodename}:{os.getpid()}"


def _seconds_to_wait(wait: Duration) -> float:
    return parse_duration(wait, "wait", allow_zero=True)
