"""Streamed replies of the real `openai` and `anthropic` clients, from a mock on loopback."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

import worklane
from tests.support import model_apis
from tests.support.model_apis import replying
from tests.support.processes import eventually

each_api = pytest.mark.parametrize("api", ["chat", "responses", "messages"])
sync_and_async = pytest.mark.parametrize("concurrent", [False, True], ids=["sync", "async"])


@pytest.fixture
def database(sqlite):
    return sqlite


@pytest.fixture
def apis():
    with model_apis.serving() as served:
        yield served


def emitted(item):
    return [(each.try_number, each.value) for each in item.ledger.stream(item.id)]


def asking(ask, concurrent, replies):
    """A handler that adds the value of `ask(ctx)` to `replies`, and then waits."""

    def plain(ctx):
        replies.append(ask(ctx))
        ctx.wait_user("go")

    async def awaited(ctx):
        replies.append(await ask(ctx))
        await ctx.wait_user("go")

    return awaited if concurrent else plain


@each_api
@sync_and_async
@pytest.mark.parametrize("way", ["llm", "step"])
def test_a_reply_shows_as_it_comes_and_is_one_step(item, apis, api, concurrent, way):
    resource, options = apis.resource(api, concurrent)
    options |= {"model": replying("Hel", "lo", held=True), "stream": True}
    step, replies = worklane.step(resource.create, name="think", kind="read"), []

    def ask(ctx):
        return step(**options) if way == "step" else ctx.llm("think", resource.create, **options)

    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(item.run, asking(ask, concurrent, replies))
        eventually(lambda: emitted(item) == [(1, "Hel")])
        apis.go_on.set()
        running.result()
    assert item.reply("go").status == "done" and len(apis.requests) == 1
    assert emitted(item) == [(1, "Hel"), (1, "lo")]
    assert replies == [apis.ask(api, options["model"])] * 2


@each_api
@sync_and_async
@pytest.mark.parametrize("breaks", ["cut", "ended", "failed"])
def test_a_reply_that_breaks_off_is_closed_and_asked_for_again(item, apis, api, concurrent, breaks):
    resource, options = apis.resource(api, concurrent)
    create = partial(resource.create, model=replying("Hel", "lo", breaks=breaks), **options)
    opened, replies = [], []

    def keep(stream):
        opened.append(stream)
        return stream

    async def create_async():
        return keep(await create(stream=True))

    function = create_async if concurrent else lambda: keep(create(stream=True))
    work = item.run(asking(lambda ctx: ctx.llm("think", function), concurrent, replies))
    assert work.status == "retry_scheduled" and replies == []
    assert work.error_class == ("unavailable" if breaks == "failed" else "network")
    assert item.run(after=600).status == "waiting_user"
    assert emitted(item) == [(1, "Hel"), (2, "Hel"), (2, "lo")]
    assert [stream.response.is_closed for stream in opened] == [True, True]


def test_a_reply_that_times_out_is_closed(item, apis):
    resource, options = apis.resource("chat", concurrent=True)
    opened = []

    async def create():
        model = replying("Hel", "lo", held=True)
        opened.append(await resource.create(model=model, stream=True, **options))
        return opened[0]

    async def handler(ctx):
        task = asyncio.ensure_future(ctx.llm("think", create))
        await asyncio.to_thread(eventually, lambda: emitted(item))
        task.cancel()
        await asyncio.to_thread(eventually, lambda: opened[0].response.is_closed)

    assert item.run(handler).status == "done" and emitted(item) == [(1, "Hel")]
    apis.go_on.set()


@sync_and_async
def test_a_step_may_read_the_reply_itself(item, apis, concurrent):
    resource, options = apis.resource("messages", concurrent)
    opening, replies = partial(resource.stream, model=replying("Hel", "lo"), **options), []

    def think(ctx):
        with opening() as reply:
            for text in reply.text_stream:
                ctx.emit(text)
            return reply.get_final_message()

    async def think_async(ctx):
        async with opening() as reply:
            async for text in reply.text_stream:
                await ctx.emit(text)
            return await reply.get_final_message()

    function = think_async if concurrent else think
    item.run(asking(lambda ctx: ctx.llm("think", partial(function, ctx)), concurrent, replies))
    assert item.reply("go").status == "done" and len(apis.requests) == 1
    assert emitted(item) == [(1, "Hel"), (1, "lo")]
    assert [reply.content[0].text for reply in replies] == ["Hello"] * 2


@pytest.mark.parametrize("api", ["chat", "responses", "messages"])
def test_the_clients_own_stream_method_is_refused_with_the_way_out(item, apis, api):
    resource, options = apis.resource(api)
    work = item.run(lambda ctx: ctx.llm("think", resource.stream, model=replying("a"), **options))
    assert (work.status, apis.requests) == ("failed", [])
    assert "`create` with stream=True" in work.summary
