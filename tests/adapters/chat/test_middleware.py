import asyncio
import json
import socket
import subprocess
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import openai
import pytest
import uvicorn
from fastapi import FastAPI
from fastapi.responses import JSONResponse, StreamingResponse

from tests.support.processes import eventually
from worklane import Ledger, Settings
from worklane.adapters import Recorder, WorklaneMiddleware
from worklane.adapters.chat.bodies import MAX_PARSED_BYTES
from worklane.adapters.chat.completions import ChatResponse
from worklane.store.work import holders

ASKED = [{"role": "user", "content": "secret question"}]
CALL = {"index": 0, "id": "call_1", "function": {"name": "weather", "arguments": '{"secret'}}
USAGE = {"prompt_tokens": 3, "completion_tokens": 2, "total_tokens": 5}
SCOPE = {"type": "http", "method": "POST", "path": "/v1/chat/completions"}

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def event(delta, finish_reason=None):
    choice = {"index": 0, "delta": delta, "finish_reason": finish_reason}
    return f"data: {json.dumps({'id': 'c1', 'choices': [choice]})}\n\n"


def chat_app(gate):
    """The model's name says how to behave. A `slow` one goes on once `gate` is set."""
    app = FastAPI()

    async def stream(model):
        yield event({"content": "secret "})
        if model == "slow":
            await asyncio.to_thread(gate.wait)
        if model == "breaks":
            yield 'data: {"error": {"type": "server_error", "message": "secret"}}\n\n'
            return
        yield event({"content": "answer", "tool_calls": [CALL]})
        yield event({"tool_calls": [{"index": 0, "function": {"arguments": '": 1}'}}]})
        yield event({}, "tool_calls") + "data: [DONE]\n\n"

    @app.post("/v1/chat/completions")
    async def complete(request: dict):
        model = request["model"]
        if model.isdigit():
            return JSONResponse({"error": {"message": "secret"}}, int(model))
        if model == "no credit":
            error = {"type": "insufficient_quota", "code": "credit_balance_exhausted"}
            return JSONResponse({"error": error}, 429)
        if model == "no credit upstream":
            raise type("Upstream", (Exception,), {"status_code": 429, "code": "insufficient_quota"})
        if model == "raises":
            raise ConnectionError("secret")
        if request.get("stream"):
            return StreamingResponse(stream(model), media_type="text/event-stream")
        if model == "slow":
            await asyncio.to_thread(gate.wait)
        message = {"content": "secret answer", "tool_calls": [CALL]}
        choice = {"index": 0, "message": message, "finish_reason": "tool_calls"}
        return {"id": "c1", "choices": [choice], "usage": USAGE}

    return app


@pytest.fixture
def serve(database, open_ledger):
    """Starts the app under uvicorn on loopback, with a real client for it."""
    gate, ledger, started = threading.Event(), open_ledger(clock=None), []

    def start(settings=None, db=database.location, **options):
        recorder = Recorder(db, settings=Settings.from_table(settings or {}))
        app = chat_app(gate)
        app.add_middleware(WorklaneMiddleware, recorder=recorder, **options)
        server = uvicorn.Server(uvicorn.Config(app, log_config=None, ws="none"))
        listener = socket.create_server(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/v1"
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        direct = openai.DefaultHttpxClient(trust_env=False)
        client = openai.OpenAI(base_url=url, api_key="dummy", max_retries=0, http_client=direct)
        started.append((client, server, thread, recorder))
        return SimpleNamespace(
            ask=lambda model, **more: client.chat.completions.create(
                model=model, messages=ASKED, **more
            ),
            reaches=lambda status: eventually(lambda: ledger.list_work(status=status))[0],
            address=listener.getsockname(),
            gate=gate,
            ledger=ledger,
        )

    yield start
    gate.set()
    for client, server, thread, recorder in started:
        client.close()
        server.should_exit = True
        thread.join()
        recorder.close()


def text_of(answer, stream):
    if stream:
        return "".join(chunk.choices[0].delta.content or "" for chunk in answer)
    return answer.choices[0].message.content


@pytest.mark.parametrize("stream", [False, True])
def test_a_completion_is_recorded_from_start_through_tool_calls_without_its_text(serve, stream):
    chat = serve()
    assert text_of(chat.ask("m", stream=stream), stream) == "secret answer"
    work = chat.reaches("done")
    events = chat.ledger.events(work.work_id)
    own = [(e.event_type, e.message) for e in events if e.to_status is None]
    assert own == [("chat_started", None), ("tool_call", "weather"), ("chat_done", None)]
    assert work.payload == {"model": "m", "stream": stream, "messages": 1}
    assert work.result["finish_reason"] == "tool_calls"
    assert work.result.get("usage") == (None if stream else USAGE)
    assert "secret" not in repr((work, events))
    assert chat.ledger.claim(owner="anyone") is None


@on_sqlite
@pytest.mark.parametrize("stream", [False, True])
def test_text_is_stored_when_asked_for(serve, stream):
    chat = serve(store_text=True)
    text_of(chat.ask("m", stream=stream), stream)
    work = chat.reaches("done")
    assert (work.payload["text"], work.result["text"]) == ("secret question", "secret answer")


@on_sqlite
def test_errors_get_their_class_and_are_not_retried(serve):
    chat = serve()
    classes = {"400": "validation", "401": "policy_denied", "429": "rate_limit"}
    classes |= {"500": "unavailable", "breaks": "unavailable", "raises": "network"}
    for model in classes:
        with pytest.raises(openai.APIError):
            list(chat.ask(model, stream=True))
    eventually(lambda: len(chat.ledger.list_work(status="failed")) == len(classes))
    failed = chat.ledger.list_work()
    assert {work.payload["model"]: work.error_class for work in failed} == classes
    assert "secret" not in repr(failed)


@on_sqlite
@pytest.mark.parametrize("model", ["no credit", "no credit upstream"])
def test_a_spent_quota_is_no_rate_limit(serve, model):
    chat = serve()
    with pytest.raises(openai.APIStatusError):
        chat.ask(model)
    assert chat.reaches("failed").error_class == "policy_denied"


@on_sqlite
def test_a_chunk_arrives_before_the_next_is_made_and_hanging_up_cancels(serve):
    chat = serve()
    with chat.ask("slow", stream=True) as stream:
        assert next(stream).choices[0].delta.content == "secret "
    assert chat.reaches("cancelled").summary == "the client disconnected"


@on_sqlite
def test_a_disconnect_cancels_even_if_the_app_never_listens_for_it(serve):
    chat, body = serve(), b'{"model": "slow"}'
    head = "POST /v1/chat/completions HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\n"
    with socket.create_connection(chat.address) as client:
        client.sendall(f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body)
        chat.reaches("running")
    assert chat.reaches("cancelled").summary == "the client disconnected"


@on_sqlite
def test_a_quiet_stream_keeps_giving_signs_of_life(serve):
    chat = serve({"defaults": {"activity_fresh": "200ms"}})
    stream = chat.ask("slow", stream=True)
    began = chat.reaches("running").started_at
    eventually(lambda: chat.ledger._store.read(holders.holdings)[0].active_at > began + 0.3)
    chat.gate.set()
    assert text_of(stream, True) == "secret answer"
    chat.reaches("done")


@on_sqlite
def test_a_broken_ledger_does_not_touch_the_answer(serve, tmp_path):
    (tmp_path / "broken.db").write_bytes(b"not a database" * 100)
    chat = serve(db=tmp_path / "broken.db")
    assert text_of(chat.ask("m", stream=True), True) == "secret answer"


def pass_through(middleware_for, scope, request, messages):
    """What the app received, and what the server was sent."""
    received, sent, inbox = [], [], [request]

    async def receive():
        return inbox.pop() if inbox else await asyncio.Future()

    async def send(message):
        sent.append(message)

    async def app(_, receive, send):
        received.append(await receive())
        for message in messages:
            await send(message)

    asyncio.run(middleware_for(app)(scope, receive, send))
    return received, sent


START = {"type": "http.response.start", "status": 200, "headers": []}
ODD = [b"", b"\xff\xfe{", b"[" * 100_000, b'{"choices": [7, {"message": {"tool_calls": 1}}]}']


@pytest.mark.parametrize("body", [*ODD, b" " * 2 * MAX_PARSED_BYTES], ids=len)
def test_any_body_passes_untouched_and_is_still_recorded(sqlite, body):
    request = {"type": "http.request", "body": body}
    messages = [START, {"type": "http.response.body", "body": body}]
    with Recorder(sqlite.location) as recorder:
        passed = pass_through(lambda a: WorklaneMiddleware(a, recorder), SCOPE, request, messages)
        assert recorder.flush()
    assert passed == ([request], messages)
    with Ledger(sqlite.location) as ledger:
        assert [work.status for work in ledger.list_work()] == ["done" if body else "failed"]


def test_other_routes_and_faults_in_recording_leave_the_app_alone():
    tried, request = [], {"type": "http.request"}

    def record_later(observation):
        tried.append(observation)
        raise RuntimeError

    def wrap(app):
        return WorklaneMiddleware(app, SimpleNamespace(record_later=record_later))

    assert pass_through(wrap, {**SCOPE, "path": "/v1/models"}, request, [START])[1] == [START]
    assert not tried
    assert pass_through(wrap, SCOPE, request, [START])[1] == [START]
    assert tried


@pytest.mark.parametrize("store_text", [False, True])
def test_a_crash_leaves_its_place_and_only_with_store_text_its_traceback(store_text):
    recorded = []

    async def crash(*_):
        raise RuntimeError("the prompt")

    recorder = SimpleNamespace(record_later=recorded.append)
    with pytest.raises(RuntimeError):
        asyncio.run(WorklaneMiddleware(crash, recorder, store_text=store_text)(SCOPE, None, None))
    assert recorded[-1].place.endswith("in crash")
    assert ("the prompt" in (recorded[-1].traceback or "")) == store_text


def test_bad_settings_turn_recording_off_and_say_so(monkeypatch, tmp_path, caplog):
    monkeypatch.setenv("WORKLANE_CONFIG", str(tmp_path / "missing.toml"))
    assert pass_through(WorklaneMiddleware, SCOPE, {"type": "http.request"}, [START])[1] == [START]
    assert "cannot read the settings" in caplog.text


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("size", [1, 7, 10_000])
def test_a_stream_reads_the_same_however_it_is_cut(newline, size):
    answer = ChatResponse(200, {b"content-type": b"Text/Event-Stream; charset=utf-8"}, True)
    answer.feed(b"data: " + b"x" * 2 * MAX_PARSED_BYTES + b"\n", False)
    text = ": ping\n\n" + event({"content": "é", "tool_calls": [CALL]}, "stop") + "data:[DONE]\n"
    data = text.replace("\n", newline).replace("\\u00e9", "é").encode()
    for start in range(0, len(data), size):
        answer.feed(data[start : start + size], False)
    assert answer.complete
    assert answer.tool_calls == [{"tool": "weather", "id": "call_1"}]
    assert answer.result() == {"http_status": 200, "id": "c1", "finish_reason": "stop", "text": "é"}


def test_the_example_records_a_chat(tmp_path):
    def run(name):
        example = Path(__file__).parents[3] / "examples" / name
        return subprocess.check_output([sys.executable, example], cwd=tmp_path, text=True)

    assert run("chat_server.py").splitlines() == [
        "HELLO",
        "done work_created claimed chat_started chat_done close_out",
    ]
