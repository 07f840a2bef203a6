"""An order that is refunded if it cannot be shipped.

The outside world is `world.log`. README.md in this folder says how to run it.
"""

import os
from pathlib import Path

import worklane

app = worklane.App()


# The lease is short so that a killed worker's item comes back within seconds.
@app.task("order", lease_ttl="3s", grace=0, retry={"max_attempts": 20, "max_backoff_sec": 0})
def order(ctx: worklane.Context, payload: dict) -> None:
    charge(payload["order"])
    try:
        ship(payload["order"])
    except worklane.Failure:
        refund(payload["order"])
        raise


@worklane.step(kind="payment")
def charge(order: int) -> None:
    happen(f"charge {order}")


@worklane.step
def ship(order: int) -> None:
    if os.environ.get("CARRIER") == "down":
        raise worklane.Failure("unavailable", "the carrier is down")
    happen(f"ship {order}")


@worklane.step(kind="payment")
def refund(order: int) -> None:
    happen(f"refund {order}")


def happen(line: str) -> None:
    with Path("world.log").open("a") as world:
        world.write(f"{line}\n")
