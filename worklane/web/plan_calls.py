"""Opens `Plans` in the caller's role, and runs plan routes on threads of their own.

A call on a plan may run a validator, and so may last for minutes.
"""

from collections.abc import Awaitable, Callable
from functools import partial, wraps
from typing import Any

from anyio import CapacityLimiter, to_thread
from fastapi import Response

from worklane.model.access import Scope
from worklane.plans.api import Plans
from worklane.plans.snapshot import Role
from worklane.web.callers import Caller

# A call blocks its thread while a validator runs, so the limit is high. A proposal that had to wait
# for a thread could lose its lease.
_THREADS = CapacityLimiter(256)


def in_plan_thread(route: Callable[..., Response]) -> Callable[..., Awaitable[Response]]:
    """Run the route outside the shared thread pool, so that it cannot hold up other requests."""

    @wraps(route)
    async def run(**arguments: Any) -> Response:
        call = partial(route, **arguments)
        return await to_thread.run_sync(call, abandon_on_cancel=True, limiter=_THREADS)

    return run


def plans_of(caller: Caller) -> Plans:
    """Act as an orchestrator if the token has the scope `operate`, and else as an executor."""
    if caller.may(Scope.OPERATE):
        return Plans(caller.ledger, caller.token.name, Role.ORCHESTRATOR)
    return executor_plans_of(caller)


def executor_plans_of(caller: Caller) -> Plans:
    return Plans(caller.ledger, caller.token.name, Role.EXECUTOR)
