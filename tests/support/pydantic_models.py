"""A mock of OpenAI's Chat Completions on loopback, and pydantic-ai's real model pointed at it.

The user's last prompt is JSON that lists the model's turns. A turn is a list of tool calls.
After the last turn the model answers with the tools' results.
"""

import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import openai
from pydantic_ai.models.openai import OpenAIChatModel
from pydantic_ai.providers.openai import OpenAIProvider

USAGE = {"prompt_tokens": 900, "completion_tokens": 100, "total_tokens": 1000}


def calls(*turns):
    """A prompt. Each turn is a dict from a tool's name to its arguments, or a list of pairs."""
    return json.dumps([list(turn.items()) if isinstance(turn, dict) else turn for turn in turns])


class ModelServer(ThreadingHTTPServer):
    """`fail_at` maps a request's number to a status. A stream's last word waits for `go_on`."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.fail_at, self.go_on = [], {}, threading.Event()
        self.go_on.set()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()


def model_at(url):
    direct = openai.DefaultAsyncHttpxClient(trust_env=False, verify=False)
    client = openai.AsyncOpenAI(base_url=url, api_key="none", max_retries=0, http_client=direct)
    profile = {"openai_chat_streaming_requires_finish_reason": True}
    return OpenAIChatModel("mock", provider=OpenAIProvider(openai_client=client), profile=profile)


def _reply(messages):
    """The text and the tool calls of the next turn."""
    prompts = [n for n, m in enumerate(messages) if m["role"] == "user" and m["content"][:1] == "["]
    since = messages[prompts[-1] :]
    turns, turn = json.loads(since[0]["content"]), sum(m["role"] == "assistant" for m in since)
    if turn >= len(turns):
        return "Results: " + ", ".join(m["content"] for m in since if m["role"] == "tool"), []
    return "", [
        {
            "index": n,
            "id": f"call_{turn}_{n}",
            "type": "function",
            "function": {"name": name, "arguments": json.dumps(arguments)},
        }
        for n, (name, arguments) in enumerate(turns[turn])
    ]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.requests.append(request)
        status = self.server.fail_at.get(len(self.server.requests), 200)
        text, tool_calls = _reply(request["messages"])
        head = {"id": "chat", "created": 1, "model": "mock"}
        last = {"index": 0, "finish_reason": "tool_calls" if tool_calls else "stop"}
        streams = request.get("stream") and status in (200, "cut")
        with suppress(ConnectionError):  # the client may have been killed
            self.send_response(200 if streams else status)
            self.send_header("Content-Type", "text/event-stream" if streams else "application/json")
            self.end_headers()
            if not streams:
                message = {"role": "assistant", "content": text, "tool_calls": tool_calls or None}
                choices = [{**last, "message": message}]
                whole = {**head, "object": "chat.completion", "choices": choices, "usage": USAGE}
                return self.wfile.write(json.dumps(whole).encode())

            def send(**chunk):
                chunk = {**head, "object": "chat.completion.chunk", **chunk}
                self.wfile.write(f"data: {json.dumps(chunk)}\n\n".encode())

            first, space, rest = text.partition(" ")
            send(choices=[{"index": 0, "delta": {"content": first, "tool_calls": tool_calls}}])
            if status != "cut":
                self.server.go_on.wait(30)
                send(choices=[{**last, "delta": {"content": space + rest}}])
                send(choices=[], usage=USAGE)

    def log_message(self, *_):
        pass
