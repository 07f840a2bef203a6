"""Chooses the items that a worker claims: those of its tasks, within the tasks' limits."""

from dataclasses import fields, replace
from functools import lru_cache
from typing import Any, NamedTuple

from worklane.durable.warm import head_start
from worklane.durable.worker.app import App
from worklane.ledger.rules import claims
from worklane.ledger.rules.claims import Claimer, Grant
from worklane.model.policy import NESTED, Policy
from worklane.model.status import Source
from worklane.model.work import Work
from worklane.settings import Settings
from worklane.store import Tx
from worklane.store.work import queue, tasks


class NextClaim(NamedTuple):
    claim_in: float  # seconds until a claim may get something, if nothing else changes
    held_back: bool  # an item is ready, but its task is at its limit


class Selector:
    def __init__(self, app: App, settings: Settings, owner: str) -> None:
        self.tasks = tuple(sorted(app._tasks))
        self._claimer = Claimer(owner, tasks=self.tasks)
        self._limits = {name: limit for name in self.tasks if (limit := app._tasks[name]._limit)}
        self._keep_warm = {name: app._tasks[name]._keep_warm for name in self.tasks}
        self._policies = {
            (name, source): (default, default.updated(table, "task"))
            for name in self.tasks
            if (table := app._policy_of(name))
            for source in Source
            for default in [settings.policy(source, has_task=True)]
        }

    def lock_limits(self, tx: Tx) -> None:
        """Lock the tasks' limits.

        Call this first in a transaction that will claim. All workers then lock in the same order,
        so they cannot deadlock.
        """
        for name in self._limits:
            tx.lock_name(f"task:{name}")

    def claim(self, tx: Tx, wanted: int) -> list[Grant]:
        allowed = {
            name: limit.capacity(tx, name, wanted).starts for name, limit in self._limits.items()
        }
        grants = claims.claim_next(tx, self._claimer, wanted, allowed, self._prepare)
        for name, limit in self._limits.items():
            limit.spend(tx, name, sum(grant.work.task == name for grant in grants))
        return grants

    def next_claim(self, tx: Tx) -> NextClaim:
        """Find when a claim could succeed. This only reads, so idle workers take no write lock."""
        ready, due_at = queue.tasks_with_work(tx, self.tasks)
        claim_in = max(due_at - tx.now, 0)
        for name in ready:
            capacity = self._limits[name].capacity(tx, name, 1) if name in self._limits else None
            if capacity is None or capacity.starts:
                return NextClaim(0, False)
            claim_in = min(claim_in, capacity.opens_in)
        return NextClaim(claim_in, bool(ready))

    def _prepare(self, tx: Tx, work: Work) -> Work | None:
        keep_warm = self._keep_warm[work.task or ""]
        if head_start.is_for_another(tx, work, self._claimer.owner, keep_warm):
            return None
        return self._apply_task_policy(tx, work)

    def _apply_task_policy(self, tx: Tx, work: Work) -> Work:
        """Apply the task's policy at the first claim, as the creator may not know the app."""
        known = self._policies.get((work.task or "", work.source_system))
        if known is None or work.started_at is not None:
            return work
        policy = _merge_policies(work.policy, work.policy_given or "", *known)
        return work if policy == work.policy else tasks.set_policy(tx, work, policy)


@lru_cache(maxsize=256)
def _merge_policies(own: Policy, given: str, default: Policy, task: Policy) -> Policy:
    """Return the `task` policy, with the item's `own` values where it has any.

    A value is the item's own if its creator gave it (`given` names those), or if it differs from
    `default`.
    """
    named = {"retry.retry_on" if key == "retry.never_retry" else key for key in given.split()}

    def overrides(one: Any, other: Any, prefix: str) -> dict[str, Any]:
        has = {spec.name: getattr(one, spec.name) for spec in fields(one)}
        return {
            n: value
            for n, value in has.items()
            if prefix + n in named or value != getattr(other, n)
        }

    timings = overrides(own, default, "")
    # Take both or neither, because `renew_every` must stay below `lease_ttl`.
    if timings.keys() & {"lease_ttl", "renew_every"}:
        timings |= {"lease_ttl": own.lease_ttl, "renew_every": own.renew_every}
    for name in NESTED:
        given_inside = overrides(getattr(own, name), getattr(default, name), f"{name}.")
        timings[name] = replace(getattr(task, name), **given_inside)
    return replace(task, **timings)
