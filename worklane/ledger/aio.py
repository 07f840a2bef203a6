"""The ledger for asyncio programs: the same calls, each run in a thread."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Iterable
from contextlib import asynccontextmanager, suppress
from functools import partial, wraps
from typing import Any, Concatenate, Generic, ParamSpec, Self, TypeVar

from worklane.ledger import results
from worklane.ledger.api import Ledger, default_owner
from worklane.ledger.leases import tracking
from worklane.ledger.leases.lease import Lease
from worklane.ledger.rules import claims
from worklane.model.errors import WorklaneError
from worklane.model.status import Source, Status
from worklane.model.times import Duration, parse_duration
from worklane.model.work import NewWork, Work

P = ParamSpec("P")
S = TypeVar("S")
T = TypeVar("T")

# Waiting is done on the loop, not in a thread: it can be cancelled, and ties up no pool.
_POLL_EVERY = 0.05


class _Wrapper(Generic[S]):
    sync: S


def _threaded(
    method: Callable[Concatenate[S, P], T],
) -> Callable[Concatenate[_Wrapper[S], P], Coroutine[Any, Any, T]]:
    @wraps(method)
    async def call(self: _Wrapper[S], /, *arguments: P.args, **options: P.kwargs) -> T:
        return await asyncio.to_thread(method, self.sync, *arguments, **options)

    return call


class AsyncLease(_Wrapper[Lease]):
    def __init__(self, lease: Lease) -> None:
        self.sync = lease
        self.token = lease.token

    @property
    def work(self) -> Work:
        return self.sync.work

    @property
    def held(self) -> bool:
        return self.sync.held

    @property
    def lost(self) -> bool:
        return self.sync.lost

    renew = _threaded(Lease.renew)
    close_out = _threaded(Lease.close_out)
    wait = _threaded(Lease.wait)
    fail = _threaded(Lease.fail)
    release = _threaded(Lease.release)
    append_event = _threaded(Lease.append_event)


class AsyncLedger(_Wrapper[Ledger]):
    """Takes a `Ledger`, or the arguments for one. `sync` is the ledger that it wraps."""

    def __init__(self, db: Any = None, **options: Any) -> None:
        self.sync = db if isinstance(db, Ledger) else Ledger(db, **options)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    close = _threaded(Ledger.close)
    create_work = _threaded(Ledger.create_work)
    create_many = _threaded(Ledger.create_many)
    renew = _threaded(Ledger.renew)
    activity = _threaded(Ledger.activity)
    wait = _threaded(Ledger.wait)
    reply = _threaded(Ledger.reply)
    close_out = _threaded(Ledger.close_out)
    fail = _threaded(Ledger.fail)
    release = _threaded(Ledger.release)
    cancel = _threaded(Ledger.cancel)
    requeue = _threaded(Ledger.requeue)
    append_event = _threaded(Ledger.append_event)
    get = _threaded(Ledger.get)
    find = _threaded(Ledger.find)
    list_work = _threaded(Ledger.list_work)
    children = _threaded(Ledger.children)
    events = _threaded(Ledger.events)
    status = _threaded(Ledger.status)

    async def result(self, work_id: str, *, timeout: Duration | None = None) -> Any:
        for delay in results.poll_delays(timeout):
            await asyncio.sleep(delay)
            if (work := await asyncio.to_thread(self.sync.get, work_id)).finished:
                break
        return results.result_of(work)

    async def claim(
        self, work_id: str | None = None, *, owner: str, wait: Duration = 0, **options: Any
    ) -> AsyncLease | None:
        claim = partial(self.sync.claim, work_id, owner=owner, **options)
        lease = await _poll(lambda: _lease_in_thread(claim), wait)
        return AsyncLease(lease) if lease else None

    async def claim_many(
        self, limit: int, *, owner: str, wait: Duration = 0, **options: Any
    ) -> list[AsyncLease]:
        claim = partial(self.sync.claim_many, limit, owner=owner, **options)
        return [AsyncLease(lease) for lease in await _poll(lambda: _lease_in_thread(claim), wait)]

    async def resume(self, work_id: str, *, owner: str, **options: Any) -> AsyncLease:
        return AsyncLease(
            await _lease_in_thread(partial(self.sync.resume, work_id, owner=owner, **options))
        )

    async def close_many(
        self, leases: Iterable[AsyncLease], status: Status | str = Status.DONE, **options: Any
    ) -> list[Work]:
        held = [lease.sync for lease in leases]
        return await asyncio.to_thread(self.sync.close_many, held, status, **options)

    async def transition_work(
        self, work_id: str, status: Status | str, **options: Any
    ) -> Work | AsyncLease:
        outcome = await _lease_in_thread(
            partial(self.sync.transition_work, work_id, status, **options)
        )
        return AsyncLease(outcome) if isinstance(outcome, Lease) else outcome

    @asynccontextmanager
    async def track(
        self,
        source: Source | str = Source.MANUAL,
        source_id: str | int | None = None,
        source_run_id: str | int | None = None,
        *,
        owner: str | None = None,
        **options: Any,
    ) -> AsyncIterator[AsyncLease]:
        """`Ledger.track`. A thread renews the lease, so a busy event loop cannot lose it."""
        claimer = claims.claimer(default_owner() if owner is None else owner)
        new = NewWork(source, source_id, source_run_id, **options)
        lease = await self._start(new, claimer)
        self.sync._renewer.keep(lease)
        try:
            yield AsyncLease(lease)
        except BaseException as error:
            await _run_to_completion(partial(tracking.finish, lease, error))
            raise
        else:
            await _run_to_completion(partial(tracking.finish, lease, None))
        finally:
            self.sync._renewer.drop(lease)

    async def _start(self, new: NewWork, claimer: claims.Claimer) -> Lease:
        def give_up(started: Lease | Work) -> None:
            if isinstance(started, Lease):
                tracking.finish(started, asyncio.CancelledError())
            else:
                tracking.withdraw(self.sync._store, started.work_id, claimer.owner)

        started = await _run_to_completion(partial(self.sync._start, new, claimer), give_up)
        if isinstance(started, Lease):
            return started
        claim = partial(self.sync._claim_by_id, claimer, started.work_id, 0)
        try:
            return await _poll(lambda: _run_to_completion(claim, give_up), None)
        except BaseException:
            await _run_to_completion(partial(give_up, started))
            raise


async def _poll(call: Callable[[], Awaitable[T]], wait: Duration | None) -> T:
    timeout = float("inf") if wait is None else parse_duration(wait, "wait", allow_zero=True)
    deadline = time.monotonic() + timeout
    while time.monotonic() < deadline:
        with suppress(claims.NotYet):
            if outcome := await call():
                return outcome
        await asyncio.sleep(min(_POLL_EVERY, deadline - time.monotonic()))
    return await call()


async def _lease_in_thread(call: Callable[[], T]) -> T:
    """If the caller is cancelled, whatever `call` leases is handed back."""

    def hand_back(outcome: object) -> None:
        for lease in outcome if isinstance(outcome, list) else [outcome]:
            if isinstance(lease, Lease):
                with suppress(WorklaneError):
                    lease.release()

    return await _run_to_completion(call, hand_back)


async def _run_to_completion(call: Callable[[], T], undo: Callable[[T], None] | None = None) -> T:
    """A thread cannot be cancelled. If its caller is, let it finish, then `undo` what it did."""
    running = asyncio.ensure_future(asyncio.to_thread(call))
    try:
        return await asyncio.shield(running)
    except asyncio.CancelledError:
        with suppress(WorklaneError):
            outcome = await running
            if undo:
                await asyncio.to_thread(undo, outcome)
        raise
