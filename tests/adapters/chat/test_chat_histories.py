"""Each history is played by a real server behind the middleware, to the real `openai` client."""

import asyncio
import json
import queue
import socket
import threading
from contextlib import ExitStack, closing, suppress
from itertools import islice

import openai
import pytest
import uvicorn

from tests.support.hosts import chat_histories as sent
from tests.support.hosts.chat_histories import CRASH, GIVE_UP, HANG_UP, HISTORIES, History, whole
from tests.support.hosts.sightings import WAYS, Sighting, path_of
from worklane.adapters import WorklaneMiddleware

ASKED = [{"role": "user", "content": "secret question"}]


class Server:
    """Answers each request with the history that `play` was given."""

    def __init__(self, recorder, stack):
        self._served = queue.Queue()
        self._middleware = WorklaneMiddleware(self._answer, recorder)
        options = {"log_config": None, "ws": "none", "lifespan": "off", "interface": "asgi3"}
        server = uvicorn.Server(uvicorn.Config(self._serve, **options))
        listener = socket.create_server(("127.0.0.1", 0))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        stack.callback(thread.join)
        stack.callback(setattr, server, "should_exit", True)
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/v1"
        direct = openai.DefaultHttpxClient(trust_env=False)
        client = openai.OpenAI(base_url=url, api_key="dummy", max_retries=0, http_client=direct)
        self.client = stack.enter_context(client)

    def play(self, history, call, *arguments, **options):
        self._history = history
        with suppress(openai.APIError, json.JSONDecodeError):
            answer = call(*arguments, **history.request, **options)
            if history.request.get("stream"):
                with answer:
                    count = history.sent.index(HANG_UP) if HANG_UP in history.sent else None
                    list(islice(answer, count))
        self._served.get(timeout=30)

    async def _serve(self, scope, receive, send):
        try:
            await self._middleware(scope, receive, send)
        finally:
            self._served.put(None)

    async def _answer(self, _, receive, send):
        history = self._history
        while (await receive()).get("more_body"):
            pass
        streams = history.request.get("stream") and history.status == 200
        kind = "text/event-stream" if streams else "application/json"
        headers = {"content-type": kind, "connection": "close", **history.headers}
        pairs = [(name.encode(), value.encode()) for name, value in headers.items()]
        await send({"type": "http.response.start", "status": history.status, "headers": pairs})
        for piece in history.sent:
            if piece is CRASH:
                raise RuntimeError("secret")
            if piece is HANG_UP:
                await asyncio.wait_for(receive(), 30)
            if piece in (HANG_UP, GIVE_UP):
                return
            await send({"type": "http.response.body", "body": piece.encode(), "more_body": True})
        await send({"type": "http.response.body"})


# The histories of hooks try every way on PostgreSQL. These are long, so one is enough here.
pytestmark = pytest.mark.parametrize(
    ("database", "way"),
    [*(("sqlite", w) for w in WAYS), ("postgres", "late")],
    indirect=["database"],
)


@pytest.fixture
def seen(way, database, tmp_path):
    with closing(Sighting(way, database, tmp_path)) as sighting:
        yield sighting


@pytest.fixture
def serve(seen):
    with ExitStack() as stack:
        yield lambda: Server(seen.recorder, stack)


def true_record(history):
    status = history.record.split()[0]
    ending = [] if status == "waiting_external" else [f"chat_{status}"]
    return f"running {history.record}", ["chat_started", *history.tools, *ending], history.usage


def record_of(work, events):
    path = " ".join(filter(None, (path_of(events), work.error_class)))
    own = [e.message or e.event_type for e in events if e.to_status is None]
    return path, own, (work.result or {}).get("usage")


def test_each_history_leaves_its_true_record_and_no_text(seen, serve):
    server = serve()
    for number, (name, history) in enumerate(HISTORIES.items()):
        if name.startswith("chat"):
            server.play(history, server.client.chat.completions.create, model=name, messages=ASKED)
        else:
            server.play(history, server.client.responses.create, model=name, input=ASKED)
        if number % 10 == 0:
            seen.pause()
    found = seen.finish()
    assert [(work.payload["model"], record_of(work, events)) for work, events in found] == [
        (name, true_record(history)) for name, history in HISTORIES.items()
    ]
    assert "secret" not in repr(found)


def test_a_background_response_waits_until_any_process_sees_its_end(seen, serve):
    first, other = serve(), serve()

    def shows(name, status, *output, **fields):
        return sent.response(status, *output, id=name, background=True, **fields)

    def begin(name, *pieces):
        created = sent.event("response.created", response=shows(name, "queued"))
        history = History([created, *pieces], "") if pieces else whole(shows(name, "queued"), "")
        first.play(history, first.client.responses.create, model="m", input="", background=True)

    def poll(server, body, **more):
        server.play(whole(body, "", **more), server.client.responses.retrieve, body["id"])

    for name in ("completes", "fails", "cancelled", "unseen"):
        begin(name)
    begin("resumed", sent.DELTA, HANG_UP)
    begin("cut", sent.DELTA)
    begin("streamed", sent.event("response.completed", response=shows("streamed", "completed")))
    unmarked = whole(sent.response("queued", id="unmarked"), "")
    first.play(unmarked, first.client.responses.create, model="m", input="", background=True)
    seen.pause()
    poll(first, shows("completes", "in_progress"))
    poll(first, {"id": "completes", "error": sent.OVERLOADED}, status=500)
    poll(first, sent.response("completed", id="an ordinary stored response"))
    poll(first, sent.response("completed", id="unmarked"))
    seen.pause()
    for server in (other, first, first):
        poll(server, shows("completes", "completed", sent.FUNCTION, usage=sent.USAGE))
        poll(server, shows("fails", "failed", error=sent.OVERLOADED))
        cancel = server.client.responses.cancel
        server.play(whole(shows("cancelled", "cancelled"), ""), cancel, "cancelled")
        rest = [sent.event("response.completed", response=shows("resumed", "completed"))]
        server.play(History(rest, ""), server.client.responses.retrieve, "resumed")
    found = {work.source_id: (work, events) for work, events in seen.finish()}
    waits, started = "running waiting_external", ["chat_started"]
    assert {name: record_of(*item) for name, item in found.items()} == {
        "completes": (f"{waits} running done", started, sent.USAGE),
        "fails": (f"{waits} running failed unavailable", started, None),
        "cancelled": (f"{waits} cancelled", started, None),
        "unseen": (waits, started, None),
        "resumed": (f"{waits} running done", started, None),
        "cut": (waits, started, None),
        "streamed": ("running done", [*started, "chat_done"], None),
        "unmarked": (f"{waits} running done", started, None),
    }
    assert found["completes"][0].result["tool_calls"] == [{"tool": "weather", "id": "call_1"}]
