"""A mock of the OpenAI and Anthropic APIs on loopback, and their real clients pointed at it.

The `model` of a request is JSON that says how to reply or to fail.
"""

import asyncio
import json
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import anthropic
import openai

ASKED = [{"role": "user", "content": "hello"}]
RESPONSE = {"id": "r1", "object": "response", "status": "in_progress", "output": []}
MESSAGE = {"id": "m1", "role": "assistant", "content": [], "usage": {"output_tokens": 0}}
FIRST_EVENTS = {
    "completions": {"id": "c1", "object": "chat.completion.chunk", "choices": []},
    "responses": {"type": "response.created", "response": RESPONSE},
    "messages": {"type": "message_start", "message": MESSAGE},
}


def failing(status, error=None, headers=None):
    """A `model` that fails with this status and error object. With 200 it fails in mid-stream."""
    body = {"type": "error", "error": {"message": "no", **(error or {})}}
    return json.dumps({"status": status, "body": body, "headers": headers or {}})


def ending_with(event):
    """A `model` whose stream ends with this event. With None, the connection is cut."""
    return json.dumps({"status": 200, "body": event, "headers": {}})


def replying(*tokens, breaks=None, held=False):
    """A `model` that streams these tokens. If `held`, its last one waits for `apis.go_on`.

    With `breaks`, the first request gets only one token. Then the connection is `"cut"`, the
    response is `"ended"` as if it were whole, or it has `"failed"` with an error event.
    """
    return json.dumps({"tokens": tokens, "breaks": breaks, "held": held})


def _reply_events(api, tokens):
    """The events before the tokens, those of the tokens, those after them, and an error."""
    first, error = FIRST_EVENTS[api], {"type": "overloaded_error", "message": "no"}
    if api == "completions":
        first = {**first, "created": 1, "model": "m"}
        text = [{**first, "choices": [{"index": 0, "delta": {"content": t}}]} for t in tokens]
        last = {**first, "choices": [{"index": 0, "delta": {}, "finish_reason": "stop"}]}
        usage = {"prompt_tokens": 1, "completion_tokens": len(text), "total_tokens": len(text) + 1}
        return [first], text, [last, {**first, "usage": usage}], {"error": error}
    if api == "responses":
        text = [{"type": "response.output_text.delta", "delta": t} for t in tokens]
        last = {"type": "response.completed", "response": {**RESPONSE, "status": "completed"}}
        failed = {**RESPONSE, "status": "failed", "error": {"code": "server_error", "message": "-"}}
        return [first], text, [last], {"type": "response.failed", "response": failed}
    start = {"type": "content_block_start", "content_block": {"type": "text", "text": ""}}
    delta = {"type": "content_block_delta", "index": 0}
    text = [{**delta, "delta": {"type": "text_delta", "text": t}} for t in tokens]
    stop = {"delta": {"stop_reason": "end_turn"}, "usage": {"output_tokens": len(text)}}
    last = [
        {"type": "content_block_stop", "index": 0},
        {"type": "message_delta", **stop},
        {"type": "message_stop"},
    ]
    return [first, {**start, "index": 0}], text, last, {"type": "error", "error": error}


def _encoded(events):
    return "".join(f"event: {e.get('type', '')}\ndata: {json.dumps(e)}\n\n" for e in events)


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        how = json.loads(request["model"])
        self.server.requests.append(request)
        if "tokens" in how:
            return self._reply(**how)
        content_type, body = "application/json", json.dumps(how["body"])
        if how["status"] == 200:
            events = filter(None, [FIRST_EVENTS[self.path.rpartition("/")[2]], how["body"]])
            content_type = "text/event-stream"
            body = _encoded(events)
        self.send_response(how["status"])
        length = len(body) + (how["body"] is None)
        sent = {"Content-Type": content_type, "Content-Length": length, **how["headers"]}
        for name, value in sent.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode())

    def _reply(self, tokens, breaks, held):
        before, text, after, error = _reply_events(self.path.rpartition("/")[2], tokens)
        head, rest = before + text[:-1], text[-1:] + after
        if breaks := len(self.server.requests) == 1 and breaks:
            head, rest = before + text[:1], [error] * (breaks == "failed")
        self.send_response(200)
        self.send_header("Content-Type", "text/event-stream")
        self.send_header("Content-Length", len(_encoded(head + rest)) + (breaks == "cut"))
        self.end_headers()
        self.wfile.write(_encoded(head).encode())
        if held:
            self.server.go_on.wait(30)
        with suppress(ConnectionError):
            self.wfile.write(_encoded(rest).encode())

    def log_message(self, *_):
        pass


def real_client(url, api, prefix=""):
    """The client for `api`, which talks only to `url`. `prefix` can be `"Async"`."""
    library, name, more = openai, "OpenAI", {}
    if api == "messages":
        library, name, more = anthropic, "Anthropic", {"open_telemetry": False}
    # Plain HTTP needs no certificates, and loading them is slow.
    direct = getattr(library, f"Default{prefix}HttpxClient")(trust_env=False, verify=False)
    return getattr(library, prefix + name)(
        base_url=url, api_key="-", max_retries=0, http_client=direct, **more
    )


class ModelApis:
    """Calls the mock. `api` is `chat`, `responses` or `messages`."""

    def __init__(self, server):
        self.url = f"http://127.0.0.1:{server.server_port}"
        self.requests = server.requests = []
        self.go_on = server.go_on = threading.Event()
        self._clients = {api: self._client(api, "") for api in ("chat", "responses", "messages")}

    def _client(self, api, prefix):
        return real_client(self.url, api, prefix)

    @staticmethod
    def _resource(client, api):
        if api == "responses":
            return client.responses, {"input": "hello"}
        resource = client.messages if api == "messages" else client.chat.completions
        return resource, {"messages": ASKED, "max_tokens": 1}

    def resource(self, api, concurrent=False):
        """What has the client's `create`, and the arguments that it needs besides `model`."""
        return self._resource(self._client(api, "Async") if concurrent else self._clients[api], api)

    def ask(self, api, model, stream=True):
        """Return the answer or its events. `stream="helper"` uses the client's `stream` method."""
        resource, options = self._resource(self._clients[api], api)
        if stream == "helper":
            with resource.stream(model=model, **options) as events:
                return list(events)
        answer = resource.create(model=model, stream=stream, **options)
        return list(answer) if stream else answer

    async def ask_async(self, api, model, stream=True):
        async with self._client(api, "Async") as client:
            resource, options = self._resource(client, api)
            if stream == "helper":
                async with resource.stream(model=model, **options) as events:
                    return [event async for event in events]
            answer = await resource.create(model=model, stream=stream, **options)
            return [event async for event in answer] if stream else answer

    def error(self, api, model, stream=True, concurrent=False):
        """The exception that the real client raises."""
        try:
            if concurrent:
                asyncio.run(self.ask_async(api, model, stream))
            else:
                self.ask(api, model, stream)
        except Exception as error:
            return error
        raise AssertionError("the client raised nothing")


@contextmanager
def serving():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield ModelApis(server)
        finally:
            server.shutdown()
