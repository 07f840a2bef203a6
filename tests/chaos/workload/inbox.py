"""Conversations, plain and async, to which both producers send. Each ends after a few turns."""

import asyncio
import time

from tests.chaos.diary import note
from tests.chaos.workload import base
from tests.chaos.workload.base import begin, holder, retry

PAUSE = 5
TURNS = 5


def answer(work, turn, message):
    """An idempotent effect, so a crash may repeat the note, but never with other contents."""
    note("received", work=work, turn=turn, message=message)
    time.sleep(0.03)


@base.cold_and_warm()
def chat(ctx, _):
    work, turn = begin(ctx), 0
    while turn < TURNS:
        for message in [ctx.receive(), *ctx.poll()]:
            turn += 1
            ctx.effect("answer", answer, work, turn, message, idempotent=True)
    return holder(ctx)


async def receive_with_a_race(ctx):
    """A receive that loses to the timer must leave its message for the next one."""
    message, timer = asyncio.ensure_future(ctx.receive()), asyncio.ensure_future(ctx.sleep(0.2))
    done, pending = await asyncio.wait([message, timer], return_when=asyncio.FIRST_COMPLETED)
    for loser in pending:
        loser.cancel()
    return message.result() if message in done else await ctx.receive()


@base.cold_and_warm()
async def async_chat(ctx, _):
    work = begin(ctx)
    for turn in range(1, TURNS + 1):
        message = await (ctx.receive() if turn % 2 else receive_with_a_race(ctx))
        await ctx.effect("answer", answer, work, turn, message, idempotent=True)
    return holder(ctx)


def produce(ledger, name, rng):
    task = rng.choice([*chat, *async_chat])
    for number in range(rng.randint(1, 4)):
        message = f"{name}/{number}"
        note("sending", message=message, sender=name)
        for _ in range(rng.choice((1, 1, 2))):
            retry(task.send, ledger, task.name, message, message_id=message)
            note("sent", message=message)
        time.sleep(rng.choice((0, 0, 0.2, 0.4)))
