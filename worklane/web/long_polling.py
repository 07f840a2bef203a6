"""Holds a request open until the ledger has something for it, without using a thread."""

import asyncio
from concurrent.futures import Future
from contextlib import suppress
from typing import TypeVar

from fastapi import Request
from fastapi.concurrency import run_in_threadpool

from worklane.ledger.watching.subscriptions import Subscription, Subscriptions

T = TypeVar("T")


async def wait_for(request: Request, subscription: Subscription[T], timeout: float) -> T | None:
    """Return what the subscription finds, or None on a timeout, a disconnect or a shutdown."""
    subscriptions: Subscriptions = request.app.state.subscriptions
    disconnected = asyncio.ensure_future(_disconnection(request))
    try:
        found = await run_in_threadpool(subscriptions.take_now, subscription)
        if found is None and timeout > 0 and not request.app.state.stopping.is_set():
            found = await _wait_or_cancel(
                subscriptions.take_later(subscription), disconnected, timeout
            )
        if found is not None and disconnected.done():
            await run_in_threadpool(subscription.undo, found)
            return None
        return found
    finally:
        disconnected.cancel()


async def _wait_or_cancel(
    pending: Future[T | None], disconnected: asyncio.Future[None], timeout: float
) -> T | None:
    outcome = asyncio.wrap_future(pending)
    try:
        await asyncio.wait((outcome, disconnected), timeout=timeout, return_when="FIRST_COMPLETED")
    finally:
        cancelled = pending.cancel()
    return None if cancelled else await outcome


async def _disconnection(request: Request) -> None:
    with suppress(Exception):  # a connection that cannot be read from counts as closed
        while (await request.receive())["type"] != "http.disconnect":
            pass
