"""A program as a handler, plain or async, and the world that its steps act on."""

import asyncio
import itertools
import sys
import threading
import time
from collections import Counter

from tests.durable.generated.programs import (
    Child,
    Finally,
    Race,
    Sequence,
    Sleep,
    Step,
    Timeout,
    Together,
    Try,
    Wait,
)  # fmt: skip
from worklane import Failure, step

MAJOR_KINDS = ("external_mutation", "payment", "delegation")


class Killed(BaseException):
    pass


class Refusal(Failure):
    def __init__(self, label, after_work):
        super().__init__("unavailable", label)
        self.after_work = after_work  # whether the world had been changed by then


class World:
    def __init__(self, prefix):
        self.prefix = prefix  # keeps one item's references apart from another's
        self.seen = []
        self.uses_inbox = False  # for about half of the waits, in place of a reply
        self.exempt = set()  # made while handling a retried error, so they may repeat
        self._tries, self._keys, self._kinds = Counter(), set(), {}
        self._nonces, self._lock = itertools.count(), threading.Lock()

    def act(self, step, key, alive, memory):
        time.sleep(step.pause)
        with self._lock:
            if not alive():
                raise Killed
            self._tries[step.label] += 1
            if self._tries[step.label] <= step.failures:
                major = {label for label in self.seen if self._kinds[label] in MAJOR_KINDS}
                raise Refusal(step.label, bool(major - self.exempt))
            if step.kind == "read":
                memory.append(next(self._nonces))  # so a read that ran twice would show
            elif not (step.idempotent and key in self._keys):
                self._keys.add(key)
                self._kinds[step.label] = step.kind
                self.seen.append(step.label)

    async def hang_once(self, label):
        self._tries[label] += 1
        if self._tries[label] == 1:
            await asyncio.sleep(60)

    def note_handling(self, label, kind, error):
        undoes = kind == "payment" or (kind in MAJOR_KINDS and getattr(error, "after_work", False))
        if error and not undoes:
            self.exempt.add(label)


class Handler:
    """One execution. `memory` is what a branch has read, and `passing` the error being raised."""

    def __init__(self, ctx, world, alive):
        self.ctx, self.world, self.alive = ctx, world, alive

    def call(self, node, memory, passing):
        ctx, world = self.ctx, self.world
        match node:
            case Step(backoff=int()):
                world.note_handling(node.label, node.kind, passing)
                with ctx.scope(node.label):
                    return self.with_options(node)(node.label, memory, str(ctx.uuid()))
            case Step():
                world.note_handling(node.label, node.kind, passing)
                return ctx.effect(
                    node.name,
                    lambda label, memory: world.act(node, ctx.idempotency_key, self.alive, memory),
                    node.label, memory, kind=node.kind, idempotent=node.idempotent,
                )  # fmt: skip
            case Wait(ref) if world.uses_inbox and int(ref[1:]) % 2:
                return ctx.receive(ref)
            case Wait(ref):
                return ctx.wait_user(world.prefix + ref, timeout="300d")
            case Sleep(hours):
                return ctx.sleep(f"{hours}h")
            case Child(label):
                world.note_handling(label, "delegation", passing)
                return ctx.spawn(f"child_{label}", label)

    def with_options(self, node):
        def act(label, memory, nonce):
            self.world.act(node, self.ctx.idempotency_key, self.alive, memory)

        seconds = dict.fromkeys(("initial_backoff_sec", "max_backoff_sec"), node.backoff)
        retry = {"max_attempts": 2, "jitter": "none", **seconds}
        return step(
            act, name=node.name, kind=node.kind, idempotent=node.idempotent, retry=retry,
            timeout="1m",
        )  # fmt: skip

    def plain(self, node, memory, passing=None):
        match node:
            case Sequence(parts):
                for part in parts:
                    self.plain(part, memory, passing)
            case Try(body, on_error, otherwise, raises_again):
                try:
                    self.plain(body, memory, passing)
                except Refusal as error:
                    self.plain(on_error, [error.after_work], error if raises_again else passing)
                    if raises_again:
                        raise
                else:
                    self.plain(otherwise, memory, passing)
            case Finally(body, cleanup):
                try:
                    self.plain(body, memory, passing)
                finally:
                    self.plain(cleanup, [], _error_in_flight() or passing)
            case Child():
                self.ctx.join(self.call(node, memory, passing))
            case _:
                self.call(node, memory, passing)

    async def run(self, node, memory, passing=None):
        match node:
            case Sequence(parts):
                for part in parts:
                    await self.run(part, memory, passing)
            case Try(body, on_error, otherwise, raises_again):
                try:
                    await self.run(body, memory, passing)
                except (Refusal, TimeoutError, ExceptionGroup) as error:
                    seen = [getattr(error, "after_work", None) if isinstance(error, Refusal) else 0]
                    await self.run(on_error, seen, error if raises_again else passing)
                    if raises_again:
                        raise
                else:
                    await self.run(otherwise, memory, passing)
            case Finally(body, cleanup):
                try:
                    await self.run(body, memory, passing)
                finally:
                    await self.run(cleanup, [], _error_in_flight() or passing)
            case Together(parts, "gather"):
                await asyncio.gather(*(self.run(part, [*memory], passing) for part in parts))
            case Together(parts):
                async with asyncio.TaskGroup() as group:
                    for part in parts:
                        group.create_task(self.run(part, [*memory], passing))
            case Race():
                await self.run(node.prizes[await self.race(node, passing)], memory, passing)
            case Timeout(label, in_time, too_late, shielded):
                try:
                    async with asyncio.timeout(0.03):
                        if shielded:
                            await asyncio.shield(self.ctx.llm(label, asyncio.sleep, 0.035))
                        else:
                            await self.ctx.llm(label, self.world.hang_once, label)
                except TimeoutError:
                    if too_late is None:
                        raise
                    await self.run(too_late, memory, passing)
                else:
                    await self.run(in_time, memory, passing)
            case Child():
                await self.ctx.join(await self.call(node, memory, passing))
            case _:
                await self.call(node, memory, passing)

    async def race(self, node, passing):
        async def racer(n):
            await self.call(node.racers[n], [], passing)
            return n

        tasks = [asyncio.create_task(racer(n)) for n in (0, 1)]
        if node.how == "as_completed":
            return await next(asyncio.as_completed(tasks))
        done, losers = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        for loser in losers if node.how == "cancel" else ():
            loser.cancel()
        return done.pop().result()


def _error_in_flight():
    error = sys.exception()
    return error if isinstance(error, Exception | asyncio.CancelledError) else None
