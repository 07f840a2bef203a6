"""Wraps `Ledger` and `Lease` for asyncio programs. Each call runs in a thread."""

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
from worklane.ledger.watching.streams import AsyncStream
from worklane.model.errors import WorklaneError
from worklane.model.input import values
from worklane.model.status import Source, Status
from worklane.model.times import Duration, parse_duration
from worklane.model.work import NewWork, Work

P = ParamSpec("P")
S = TypeVar("S")
T = TypeVar("T")

# A claim waits by polling from the event loop, so that it can be cancelled and occupies no thread.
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
    """A `Lease` whose methods are coroutines. `sync` is the lease that it wraps."""

    def __init__(self, lease: Lease) -> None:
        self.sync = lease
        self.token = lease.token

    @property
    def work(self) -> Work:
        """The item, as the last call on this lease left it."""
        return self.sync.work

    @property
    def held(self) -> bool:
        """Whether the lease is still held, as far as this process knows."""
        return self.sync.held

    @property
    def lost(self) -> bool:
        """Whether a call or a background renewal has found that the lease is gone."""
        return self.sync.lost

    renew = _threaded(Lease.renew)
    close_out = _threaded(Lease.close_out)
    wait = _threaded(Lease.wait)
    fail = _threaded(Lease.fail)
    release = _threaded(Lease.release)
    append_event = _threaded(Lease.append_event)


class AsyncLedger(_Wrapper[Ledger]):
    """A `Ledger` whose methods are coroutines.

    Pass a `Ledger`, or the arguments to open one. `sync` is the ledger that it wraps.
    """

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
    workers = _threaded(Ledger.workers)
    explain = _threaded(Ledger.explain)
    wait = _threaded(Ledger.wait)
    reply = _threaded(Ledger.reply)
    approve = _threaded(Ledger.approve)
    decline = _threaded(Ledger.decline)
    send = _threaded(Ledger.send)
    _send_by_key = _threaded(Ledger._send_by_key)
    close_out = _threaded(Ledger.close_out)
    fail = _threaded(Ledger.fail)
    release = _threaded(Ledger.release)
    cancel = _threaded(Ledger.cancel)
    requeue = _threaded(Ledger.requeue)
    pause = _threaded(Ledger.pause)
    unpause = _threaded(Ledger.unpause)
    waiting = _threaded(Ledger.waiting)
    spending = _threaded(Ledger.spending)
    set_budget = _threaded(Ledger.set_budget)
    append_event = _threaded(Ledger.append_event)
    get = _threaded(Ledger.get)
    find = _threaded(Ledger.find)
    list_work = _threaded(Ledger.list_work)
    count_work = _threaded(Ledger.count_work)
    requeue_many = _threaded(Ledger.requeue_many)
    cancel_many = _threaded(Ledger.cancel_many)
    failures = _threaded(Ledger.failures)
    tracebacks = _threaded(Ledger.tracebacks)
    children = _threaded(Ledger.children)
    events = _threaded(Ledger.events)
    status = _threaded(Ledger.status)
    tasks = _threaded(Ledger.tasks)

    async def result(self, work_id: str, *, timeout: Duration | None = None) -> Any:
        """Wait for the item to end, and return its result. See `Ledger.result`."""
        for delay in results.poll_delays(timeout):
            await asyncio.sleep(delay)
            if (work := await asyncio.to_thread(self.sync.get, work_id)).finished:
                break
        return results.result_of(work)

    def stream(self, work_id: str, *, after: int = 0, follow: bool = False) -> AsyncStream:
        """Like `Ledger.stream`. Loop over it with `async for`, or await it for a list."""
        start = partial(self.sync._stream_start, work_id, after)
        return AsyncStream(self.sync._store, start, follow)

    async def claim(
        self, work_id: str | None = None, *, owner: str, wait: Duration = 0, **options: Any
    ) -> AsyncLease | None:
        """Like `Ledger.claim`. If the calling task is cancelled, the lease is released."""
        claim = partial(self.sync.claim, work_id, owner=owner, **options)
        lease = await _poll(lambda: _lease_in_thread(claim), wait)
        return AsyncLease(lease) if lease else None

    async def claim_many(
        self, limit: int, *, owner: str, wait: Duration = 0, **options: Any
    ) -> list[AsyncLease]:
        """Like `Ledger.claim_many`. If the calling task is cancelled, the leases are released."""
        claim = partial(self.sync.claim_many, limit, owner=owner, **options)
        return [AsyncLease(lease) for lease in await _poll(lambda: _lease_in_thread(claim), wait)]

    async def resume(self, work_id: str, *, owner: str, **options: Any) -> AsyncLease:
        """Like `Ledger.resume`. If the calling task is cancelled, the lease is released."""
        return AsyncLease(
            await _lease_in_thread(partial(self.sync.resume, work_id, owner=owner, **options))
        )

    async def close_many(
        self, leases: Iterable[AsyncLease], status: Status | str = Status.DONE, **options: Any
    ) -> list[Work]:
        """Close out several leases in one commit. See `Ledger.close_many`."""
        held = [lease.sync for lease in values.batch(leases)]
        return await asyncio.to_thread(self.sync.close_many, held, status, **options)

    async def transition_work(
        self, work_id: str, status: Status | str, **options: Any
    ) -> Work | AsyncLease:
        """Move the item to `status`. See `Ledger.transition_work`."""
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
        """Like `Ledger.track`. A thread renews the lease, so a busy event loop cannot lose it."""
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
    """Repeat `call` until it finds something or `wait` has passed. None waits for ever."""
    timeout = float("inf") if wait is None else parse_duration(wait, "wait", allow_zero=True)
    deadline = time.monotonic() + timeout
    while time.monotonic() < deadline:
        with suppress(claims.NotYet):
            if outcome := await call():
                return outcome
        await asyncio.sleep(min(_POLL_EVERY, deadline - time.monotonic()))
    return await call()


async def _lease_in_thread(call: Callable[[], T]) -> T:
    """Run `call` in a thread. If the caller is cancelled, release the leases that it took."""

    def hand_back(outcome: object) -> None:
        for lease in outcome if isinstance(outcome, list) else [outcome]:
            if isinstance(lease, Lease):
                with suppress(WorklaneError):
                    lease.release()

    return await _run_to_completion(call, hand_back)


async def _run_to_completion(call: Callable[[], T], undo: Callable[[T], None] | None = None) -> T:
    """Run `call` in a thread.

    A thread cannot be cancelled. So if the caller is cancelled, let `call` finish and then `undo`
    it.
    """
    running = asyncio.ensure_future(asyncio.to_thread(call))
    try:
        return await asyncio.shield(running)
    except asyncio.CancelledError:
        with suppress(WorklaneError):
            outcome = await running
            if undo:
                await asyncio.to_thread(undo, outcome)
        raise
