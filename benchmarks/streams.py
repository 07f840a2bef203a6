"""Measures what `ctx.emit` adds to a step that makes 1,000 tokens a second."""

import asyncio
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.support.harness import Comparison, seconds
from worklane import App, AsyncContext, Context, Ledger, Worker

TOKENS = 2000
# The step sleeps this long for each token, and never catches up. So all that emitting costs shows.
GAP = 0.001


def plain(ctx: Context, emits: bool) -> None:
    def speak() -> None:
        for n in range(TOKENS):
            time.sleep(GAP)
            if emits:
                ctx.emit(f" token{n}")

    ctx.llm("speak", speak)


async def concurrent(ctx: AsyncContext, emits: bool) -> None:
    async def speak() -> None:
        for n in range(TOKENS):
            await asyncio.sleep(GAP)
            if emits:
                ctx.emit(f" token{n}")

    await ctx.llm("speak", speak)


def run(handler: object, emits: bool, folder: Path) -> float:
    """Milliseconds from the worker's start until the item is done, with all its values on disk."""
    app = App()
    task = app.task("speak")(handler)
    with Ledger(folder / "work.db") as ledger:
        work = task.submit(ledger, emits)
        took = seconds(lambda: Worker(app, ledger).run(drain=True))
        assert ledger.get(work.work_id).status == "done"
        assert len(ledger.stream(work.work_id)) == TOKENS * emits
    return took * 1000


def comparisons() -> Iterator[Comparison]:
    for title, handler in ("A plain", plain), ("An async", concurrent):
        yield Comparison(
            f"{title} step that emits 1,000 tokens a second, against one that does not emit them",
            "ms", partial(run, handler, True), {"without emit": partial(run, handler, False)},
            at_most=1.1, rounds=3,
        )  # fmt: skip
