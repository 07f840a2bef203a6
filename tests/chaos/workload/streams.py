"""A handler that emits, in its own code and in a step, and a viewer that follows the stream."""

import os
import time

from tests.chaos.diary import note
from tests.chaos.workload import base
from tests.chaos.workload.base import begin, holder

PAUSE = 10


def draft(emit):
    """Each try has other tokens, as a model's would."""
    tokens = [os.urandom(4).hex() for _ in range(4)]
    for token in tokens:
        emit(token)
        time.sleep(0.06)
    return tokens


@base.cold_and_warm()
def write(ctx, stays):
    work = begin(ctx)
    ctx.emit("start")
    note("drafted", work=work, tokens=ctx.llm("draft", lambda: draft(ctx.emit)))
    ctx.emit("end")
    note("heard", work=work, value=ctx.wait_user(f"ok:{work}"))
    if stays:  # an archive has no streams, so some items wait for ever and keep theirs
        ctx.wait_user(f"ok:{work}:never")
    return holder(ctx)


def produce(ledger, name, rng):
    work, seen = base.submit(ledger, rng.choice(write), name, rng.random() < 0.5), []

    def follow():
        for each in ledger.stream(work, after=seen[-1][0] if seen else 0):
            seen.append([each.position, each.step, each.try_number, each.value])
        return seen and seen[-1][-1] == "end"

    if base.wait_until(follow):
        note("watched", work=work, values=seen)
        base.reply(ledger, work, f"ok:{work}")
