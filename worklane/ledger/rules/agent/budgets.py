"""Makes an item wait when a budget over it is spent, and wakes it when that budget changes.

Every item that one budget stops waits on the same reference. Stopping an item and changing the
budget both lock that reference first, so no item goes to sleep on a budget that was just raised.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from worklane.ledger.rules import lifecycle, retries, waits
from worklane.model.agent.budget import Budget
from worklane.model.agent.spending import Price, Spending, options_to_raise
from worklane.model.status import EventType, WaitKind, WaitPurpose
from worklane.model.work import Work
from worklane.store import Tx
from worklane.store.durable import spending
from worklane.store.durable.spending import Account
from worklane.store.work import events
from worklane.store.work.items import Stamp

BUDGET_SET = "budget_set"  # the type of the event

Prices = Mapping[str, Price]


class Exhausted(NamedTuple):
    """A budget that allows no further read. `work_id` is the item that has it."""

    work_id: str
    why: str

    @property
    def ref(self) -> str:
        return _ref(self.work_id)


def of_item(tx: Tx, work_id: str, prices: Prices) -> Spending:
    own = spending.accounts(tx, work_id, ancestors=False)
    return _summed(own[0] if own else Account(work_id, Budget(), []), prices)


def over(tx: Tx, work_id: str, prices: Prices) -> list[Spending]:
    """The budgets that cover the item: its own, and then those of its ancestors."""
    return [_summed(each, prices) for each in spending.accounts(tx, work_id) if each.budget]


def exhausted(covering: list[Spending]) -> Exhausted | None:
    for spent in covering:
        limit, command = spent.budget, f"worklane budget {spent.work_id}"
        if options := options_to_raise(spent):
            shown = spent if limit.usd is not None else replace(spent, usd=0, unpriced_models=())
            why = f"The budget is spent: {shown}. Raise it with `{command} {options}`, or cancel"
            return Exhausted(spent.work_id, why)
        if limit.usd is not None and spent.unpriced_models:
            why = (
                f"The cost is unknown: {spent}. Add the price to [prices] in the settings, restart "
                f"the workers, and run `{command} --usd {limit.usd:.15g}`. Or lift the limit with "
                "`--usd none`"
            )
            return Exhausted(spent.work_id, why)
    return None


def stop(tx: Tx, work: Work, token: str, seen: Exhausted, prices: Prices) -> Work:
    """Make the item wait on the budget. If that has changed since it was `seen`, queue it again.

    The caller has locked `seen.ref`, and then the item.
    """
    now = exhausted(over(tx, work.work_id, prices))
    if now is None or now.ref != seen.ref:
        return retries.release(tx, work.work_id, token)
    wait = waits.Wait(WaitKind.USER, now.ref, waits.NEVER, None, now.why, WaitPurpose.BUDGET)
    return waits.pause(tx, work, token, work.owner or "", [waits.opening(tx, work, wait)])


def change(tx: Tx, work_id: str, limits: dict[str, float | None], actor: str) -> None:
    """Set these limits, and queue the items that wait on the budget. Each checks it again."""
    tx.lock_name(f"ref:{_ref(work_id)}")
    lifecycle.lock(tx, work_id)
    spending.change_budget(tx, work_id, limits)
    events.append(tx, work_id, BUDGET_SET, actor, payload=limits)
    while waiter := lifecycle.lock_longest_wait(tx, _ref(work_id)):
        lifecycle.end_wait(tx, *waiter, Stamp(EventType.TRANSITION, actor), BUDGET_SET)


def _ref(work_id: str) -> str:
    return f"budget:{work_id}"


def _summed(account: Account, prices: Prices) -> Spending:
    spent = [each.repriced(prices) for each in account.spent]
    return Spending(
        account.work_id,
        sum(each.tokens for each in spent),
        round(float(sum(each.usd for each in spent)), 9),  # or ten times 0.1 would not reach 1
        tuple(sorted(e.model for e in spent if e.unpriced_input or e.unpriced_output)),
        account.budget,
    )
