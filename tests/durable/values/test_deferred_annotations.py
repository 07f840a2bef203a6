"""Annotations may name what only a type checker imports, or what is defined further down."""

import sys
from decimal import Decimal
from types import ModuleType

import pytest

from worklane.testing import drain, memory_ledger

SHOP = """
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING

import worklane

if TYPE_CHECKING:
    from bank import Account, Receipt
    from worklane import Context

app = worklane.App()

@worklane.step(kind="payment")
def pay(order: Order, account: Account | None = None) -> Receipt:
    return order.total

@worklane.step(kind="read")
def stream(order: Order) -> list[Receipt]:
    return [order.total]

def notify(text, kind: Account = None) -> Receipt:
    return text

@app.task
def plain(ctx: Context, order: Order) -> Receipt:
    ctx.effect("notify", notify, "paid", kind="notification")
    return [pay(order), *stream(order)]

@app.task
async def awaiting(ctx: Context, order: Order) -> Receipt:
    import asyncio
    async def later() -> Receipt:
        return order.total
    def begin() -> Coroutine[None, None, Receipt]:
        return later()
    return [await asyncio.to_thread(pay, order), await worklane.step(begin, kind="read")()]

@dataclass
class Order:
    total: Decimal
    account: Account | None = None
"""


@pytest.mark.parametrize("task", ["plain", "awaiting"])
def test_such_a_handler_runs_and_gets_its_payload_as_annotated(task, monkeypatch):
    shop = ModuleType("deferred_shop")
    monkeypatch.setitem(sys.modules, shop.__name__, shop)
    # From 3.14, Python defers annotations by itself, and raises `NameError` when they are read.
    future = "from __future__ import annotations" if sys.version_info < (3, 14) else ""
    exec(future + SHOP, vars(shop))
    with memory_ledger() as ledger:
        work = ledger.create_work(task=task, payload={"total": "9.90"})
        drain(shop.app, ledger)
        assert ledger.result(work.work_id, timeout=1) == [Decimal("9.90")] * 2
