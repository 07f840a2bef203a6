"""The record does not depend on how a body is split, encoded or routed."""

import asyncio
import gzip
import json
import tracemalloc
import zlib
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.hosts import chat_histories as sent
from worklane.adapters import WorklaneMiddleware
from worklane.adapters.chat.completions import ChatResponse

STREAM = {b"content-type": b"text/event-stream"}
ENCODINGS = {b"identity": bytes, b"gzip": gzip.compress, b"deflate": zlib.compress}
PLAIN = {
    name: history
    for name, history in sent.HISTORIES.items()
    if history.request
    and history.status == 200
    and not {sent.CRASH, sent.GIVE_UP, sent.HANG_UP} & set(history.sent)
    and "too large" not in name
}


def read(body, headers=STREAM, size=65_536, **options):
    response = ChatResponse(200, headers, True, **options)
    for start in range(0, len(body), size):
        response.feed(body[start : start + size], False)
    response.feed(b"", True)
    ending = response.ending()
    return " ".join(filter(None, (ending.status, ending.error_class))), response


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_every_stream_reads_the_same_however_it_is_sent(newline, encoding):
    headers = {**STREAM, b"content-encoding": encoding}
    for name, history in PLAIN.items():
        body = ENCODINGS[encoding]("".join(history.sent).replace("\n", newline).encode("utf-8-sig"))
        for size in (1, 7, 10_000):
            record, response = read(body, headers, size, choices=history.request.get("n", 1))
            tools = [call["tool"] for call in response.tool_calls]
            assert (name, record, tools) == (name, history.record, history.tools)
            assert response.result().get("usage") == history.usage


@pytest.mark.parametrize("name", ["chat: only a finish reason", "responses: stream"])
def test_a_stream_that_is_cut_at_any_byte_fails(name):
    body = "".join(sent.HISTORIES[name].sent).encode()
    assert {read(body[:end])[0] for end in range(len(body))} == {"failed network"}


@pytest.mark.parametrize("encoding", [b"br", b"gzip"])
def test_a_stream_that_cannot_be_decoded_is_judged_by_its_http_status(encoding):
    assert read(b"\x1b\x02\x00junk", {**STREAM, b"content-encoding": encoding})[0] == "done"


def test_a_body_shorter_than_its_length_fails():
    assert read(b"abc", {b"content-length": b"4"})[0] == "failed network"


def test_a_body_that_inflates_hugely_takes_bounded_memory():
    body = gzip.compress(b"data: " + bytes(64 * 2**20), 1)
    tracemalloc.start()
    try:
        read(body, {**STREAM, b"content-encoding": b"gzip"}, len(body))
        assert tracemalloc.get_traced_memory()[1] < 32 * 2**20
    finally:
        tracemalloc.stop()


NAMES = """type object error code response status output item choices index delta message id
finish_reason tool_calls function name usage content incomplete_details reason"""
WORDS = ["error", "response", "failed", "response.completed", "response.output_item.done", "a_call"]
VALUES = st.recursive(
    st.sampled_from([None, True, 1, "\ud800\0", *WORDS]),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(NAMES.split()), inner)
    ),
    max_leaves=12,
)


@given(st.lists(st.dictionaries(st.sampled_from(NAMES.split()), VALUES, max_size=4), max_size=3))
def test_fields_of_any_type_still_give_an_ending(events):
    record, _ = read("".join(sent.data(**event) for event in events).encode())
    assert record.split()[0] in ("done", "failed", "cancelled")


def observed(url, request, pieces, headers=(), undelivered=False, **options):
    """The observations that one POST gives."""
    found, inbox = [], [{"type": "http.request", "body": request}]

    async def receive():
        return inbox.pop() if inbox else await asyncio.Future()

    async def send(message):
        if undelivered and "body" in message:
            raise OSError

    async def app(_, receive, send):
        await receive()
        await send({"type": "http.response.start", "status": 200, "headers": [*STREAM.items()]})
        await send({"type": "http.response.body", "body": "".join(pieces).encode()})

    middleware = WorklaneMiddleware(app, SimpleNamespace(record_later=found.append), **options)
    scope = {"type": "http", "method": "POST", "path": url, "headers": headers}
    if undelivered:
        with pytest.raises(OSError):
            asyncio.run(middleware(scope, receive, send))
    else:
        asyncio.run(middleware(scope, receive, send))
    return found


@pytest.mark.parametrize(
    ("path", "url", "body", "piece", "status"),
    [
        ("/chat/completions", "/v1/responses", {}, sent.CREATED, "failed"),
        ("/chat/completions", "/openai/responses", {"model": "m"}, sent.CREATED, "failed"),
        ("/chat/completions", "/surveys/7/responses", {"rating": 5}, "", None),
        ("/chat/completions", "/v1/responses/input_tokens", {"model": "m"}, "", None),
        ("/a/chat/completions", "/a/responses", {"model": "m"}, sent.CREATED, "failed"),
        ("/a/chat/completions", "/b/responses", {"model": "m"}, sent.CREATED, None),
        ("/generate", "/v1/responses", {"model": "m"}, sent.CREATED, None),
        ("/generate", "/generate", {}, sent.data(token="another format"), "done"),
        ("/generate", "/generate", {}, sent.WORD, "failed"),
    ],
)
def test_the_path_decides_what_is_recorded(path, url, body, piece, status):
    found = observed(url, json.dumps(body).encode(), [piece], path=path)
    assert [one.status for one in found] == (["running", status] if status else [])


@pytest.mark.parametrize(("background", "status"), [(False, "cancelled"), (True, "done")])
def test_an_undelivered_answer_counts_only_if_the_server_keeps_it(background, status):
    pieces = [sent.ends("completed", background=background)]
    assert observed("/v1/responses", b"{}", pieces, undelivered=True)[-1].status == status


@pytest.mark.parametrize("last", [sent.ends("completed"), sent.ends("completed", sent.MESSAGE)])
def test_the_text_of_a_response_and_its_compressed_request_is_stored_when_asked_for(last):
    request = gzip.compress(b'{"model": "m", "input": "question"}')
    pieces = [sent.CREATED, sent.DELTA, sent.DELTA.replace("secret", " answer"), last]
    headers = [(b"content-encoding", b"gzip")]
    start, end = observed("/v1/responses", request, pieces, headers, store_text=True)
    assert start.payload == {"model": "m", "stream": False, "messages": 1, "text": "question"}
    assert end.result["text"] == "secret answer"
