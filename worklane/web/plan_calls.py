"""Calls on plans, any of which may run a validator and so last for minutes."""

from collections.abc import Awaitable, Callable
from functools import partial, wraps
from typing import Any

from anyio import CapacityLimiter, to_thread
from fastapi import Response

from worklane.model.access import Scope
from worklane.plans.api import Plans
from worklane.plans.snapshot import Role
from worklane.web.callers import Caller

# Many, since they sleep while a validator runs, and a proposal that queued could lose its lease.
_THREADS = CapacityLimiter(256)


def apart(route: Callable[..., Response]) -> Callable[..., Awaitable[Response]]:
    """Keeps the route off the threads that every other request shares."""

    @wraps(route)
    async def run(**given: Any) -> Response:
        call = partial(route, **given)
        return await to_thread.run_sync(call, abandon_on_cancel=True, limiter=_THREADS)

    return run


def plans_of(caller: Caller) -> Plans:
    """In the highest role that the token has."""
    if caller.may(Scope.OPERATE):
        return Plans(caller.ledger, caller.token.name, Role.ORCHESTRATOR)
    return executor(caller)


def executor(caller: Caller) -> Plans:
    return Plans(caller.ledger, caller.token.name, Role.EXECUTOR)
