"""A model client's own method as a step, with the real clients against a mock."""

import asyncio
from functools import partial

import pytest

import worklane
from tests.support import model_apis
from tests.support.model_apis import ending_with, failing, replying


@pytest.fixture(scope="module")
def apis():
    with model_apis.serving() as served:
        yield served


WRAPPED = {
    "as it is": lambda create: create,
    "in a partial": partial,
    "in a lambda": lambda create: lambda **options: create(**options),
}


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
@pytest.mark.parametrize("wrapped", WRAPPED)
@pytest.mark.parametrize("prefix", ["", "Async"])
@pytest.mark.parametrize("api", ["chat", "messages"])
def test_it_is_awaited_if_async_and_retried_after_its_retry_after(item, apis, api, prefix, wrapped):
    resource, options = apis._resource(apis._client(api, prefix), api)
    think = worklane.step(
        WRAPPED[wrapped](resource.create), name="think", kind="read", retry={"max_attempts": 2},
        timeout="20s",
    )  # fmt: skip
    ask = partial(think, model=failing(429, headers={"retry-after": "90"}), **options)

    async def awaits(ctx):
        await ask()

    assert item.run(awaits if prefix else lambda ctx: ask()).available_at == item.clock.now() + 90
    work = item.run(after=90)
    assert (work.status_reason, work.error_class) == ("attempts_exhausted", "rate_limit")


@pytest.mark.parametrize("api", ["chat", "messages"])
def test_a_plain_clients_method_is_refused_on_the_event_loop(item, apis, api):
    resource, options = apis._resource(apis._client(api, ""), api)

    async def handler(ctx):
        await worklane.step(resource.create, name="think")(model=failing(500), **options)

    assert "asyncio.to_thread(think" in item.run(handler).summary


@pytest.mark.parametrize("prefix", ["", "Async"])
@pytest.mark.parametrize("api", ["chat", "messages"])
def test_its_stream_is_read_in_the_step_and_replays_as_the_same_objects(item, apis, api, prefix):
    resource, options = apis._resource(apis._client(api, prefix), api)
    think = worklane.step(resource.create, name="think", kind="read")
    last = {"type": "message_stop", "id": "c1", "choices": []}
    ask = partial(think, model=ending_with(last), stream=True, **options)

    async def handler(ctx):
        item.world.append(await (ask() if prefix else asyncio.to_thread(ask)))
        await ctx.wait_user("ok")

    item.run(handler)
    assert item.reply("ok").status == "done"
    first, replayed = ([(type(each), each.to_dict()) for each in events] for events in item.world)
    assert (len(first), first) == (2, replayed)


@pytest.mark.parametrize("api", ["chat", "responses", "messages"])
@pytest.mark.parametrize("concurrent", [False, True])
def test_its_stream_is_used_like_the_clients_own_also_on_replay(item, apis, api, concurrent):
    resource, options = apis.resource(api, concurrent)
    think = worklane.step(resource.create, name="think", kind="read")
    ask = partial(think, model=replying("a", "b"), stream=True, **options)

    def plain(ctx):
        with ask() as stream:
            item.world.append(list(stream))
        stream.close()
        ctx.wait_user("ok")
        return stream

    async def awaits(ctx):
        async with await ask() as stream:
            item.world.append([chunk async for chunk in stream])
        await stream.close()
        await ctx.wait_user("ok")
        return stream

    item.run(awaits if concurrent else plain)
    result = item.reply("ok").result
    assert item.world == [result, result] == [apis.ask(api, replying("a", "b"))] * 2


@pytest.mark.parametrize("api", ["chat", "responses", "messages"])
@pytest.mark.parametrize("concurrent", [False, True])
def test_the_stream_helper_is_refused_with_the_ways_that_work(apis, api, concurrent):
    resource, _ = apis.resource(api, concurrent)
    with pytest.raises(worklane.InvalidInput, match="`create` with stream=True"):
        worklane.step(resource.stream, name="think", kind="read")
