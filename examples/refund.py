"""A refund that survives `kill -9`: a model call, an approval, a payment and an email.

The outside world is `world.log`, which gains a line for each thing that really happens.
README.md in this folder says how to run it, and where to kill it.
"""

import os
import time
from pathlib import Path

import worklane

WORLD = Path("world.log")
LATENCY = float(os.environ.get("LATENCY", "0"))  # seconds: enough of them to kill it by hand

app = worklane.App()


# The lease is short so that a killed worker's item comes back within seconds.
@app.task("refund", lease_ttl="3s", grace=0, retry={"max_attempts": 20, "max_backoff_sec": 0})
def refund(ctx: worklane.Context, payload: dict) -> str:
    order = payload["order"]
    letter = ctx.llm("draft", ask_model, order)
    if not ctx.wait_user(f"approve:{order}", message=f"Refund order {order}?", timeout="4h"):
        return "refused"
    receipt = ctx.effect("pay", pay, order, kind="payment", reconcile=find_payment)
    # Nothing can look up an email, so if this one is cut off, a person is asked.
    ctx.effect("email", send_email, order, f"{letter} ({receipt})", kind="notification")
    return receipt


def ask_model(order: int) -> str:
    happen(f"draft {order}")
    return f"We have refunded order {order}."


def pay(order: int) -> str:
    happen(f"pay {order}")
    return f"receipt-{order}"


def find_payment(order: int) -> worklane.Happened | worklane.NotHappened:
    if f"pay {order}" in WORLD.read_text().splitlines():
        return worklane.Happened(f"receipt-{order}")
    return worklane.NotHappened()


def send_email(order: int, text: str) -> None:
    happen(f"email {order}")


def happen(line: str) -> None:
    time.sleep(LATENCY / 2)
    with WORLD.open("a") as world:
        world.write(f"{line}\n")
    time.sleep(LATENCY / 2)
