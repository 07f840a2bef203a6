"""A scripted support model on loopback, so that support_agent.py needs no API key.

It speaks Anthropic's Messages API and OpenAI's Chat Completions, plain and streamed. The server
uses only the standard library. Every reply counts as 1,000 tokens.
"""

import json
import re
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

TOKENS_IN, TOKENS_OUT = 900, 100


def script(messages):
    """The reply to a chat: its text, and the tool that it calls with its arguments, or None."""
    last = messages[-1]
    if last["role"] == "tool" or not isinstance(last["content"], str):
        result = last["content"] if last["role"] == "tool" else last["content"][0]["content"]
        if result == "declined":
            return "I am sorry, my colleague has declined the refund.", None
        if result.startswith("receipt"):
            return f"Your money is on its way. Your reference is {result}.", None
        return f"That order is {result}.", None

    said = [m["content"] for m in messages if m["role"] == "user" and isinstance(m["content"], str)]
    orders = re.findall(r"\d+", " ".join(said))
    if "thank" in said[-1].lower():
        return "You are welcome!", None
    if not orders:
        return "What is the number of your order?", None
    arguments = {"order": int(orders[-1])}
    if "refund" in said[-1].lower():
        return "I will ask a colleague to approve a refund.", ("refund", arguments)
    return "Let me look that up.", ("look_up", arguments)


class ScriptedModel(ThreadingHTTPServer):
    """Serves on a free port, in a thread. `pause` is the seconds between a stream's events."""

    def __init__(self, pause=0.0):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.pause = pause
        self.requests = []
        threading.Thread(target=self.serve_forever, args=(0.05,), daemon=True).start()


def anthropic_client():
    """The real client, pointed at a new scripted model whatever key, URL or proxy is set."""
    import anthropic

    return anthropic.Anthropic(
        base_url=ScriptedModel(pause=0.04).url,
        api_key="none",
        max_retries=0,
        http_client=anthropic.DefaultHttpxClient(trust_env=False),
        open_telemetry=False,
    )


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.requests.append(request)
        api = _openai if self.path.endswith("/chat/completions") else _anthropic
        whole, events = api(request, *script(request["messages"]))
        with suppress(ConnectionError):  # the client may have been killed
            self.send_response(200)
            if request.get("stream"):
                self._stream(events)
            else:
                self.send_header("Content-Type", "application/json")
                self.end_headers()
                self.wfile.write(json.dumps(whole).encode())

    def _stream(self, events):
        self.send_header("Content-Type", "text/event-stream")
        self.end_headers()
        for event in events:
            name = f"event: {event['type']}\n" if "type" in event else ""
            self.wfile.write(f"{name}data: {json.dumps(event)}\n\n".encode())
            time.sleep(self.server.pause)

    def log_message(self, *_):
        pass


def _words(text):
    return re.findall(r" ?\S+", text)


def _anthropic(request, text, tool):
    """A reply in the Messages API: whole, and as the events of a stream."""
    turn, stop = len(request["messages"]), "tool_use" if tool else "end_turn"
    head = {"id": f"msg_{turn}", "type": "message", "role": "assistant", "model": request["model"]}
    usage = {"input_tokens": TOKENS_IN, "output_tokens": TOKENS_OUT}
    start = {**head, "content": [], "usage": {**usage, "output_tokens": 0}}
    content, events = [], [{"type": "message_start", "message": start}]

    def add_block(block, empty, deltas):
        at = {"index": len(content)}
        content.append(block)
        events.append({"type": "content_block_start", **at, "content_block": block | empty})
        events.extend({"type": "content_block_delta", **at, "delta": delta} for delta in deltas)
        events.append({"type": "content_block_stop", **at})

    words = [{"type": "text_delta", "text": word} for word in _words(text)]
    add_block({"type": "text", "text": text}, {"text": ""}, words)
    if tool:
        call = {"type": "tool_use", "id": f"call_{turn}", "name": tool[0], "input": tool[1]}
        arguments = {"type": "input_json_delta", "partial_json": json.dumps(tool[1])}
        add_block(call, {"input": {}}, [arguments])
    events.append({"type": "message_delta", "delta": {"stop_reason": stop}, "usage": usage})
    events.append({"type": "message_stop"})
    return {**head, "content": content, "stop_reason": stop, "usage": usage}, events


def _openai(request, text, tool):
    """A reply in Chat Completions: whole, and as the chunks of a stream."""
    turn, stop = len(request["messages"]), "tool_calls" if tool else "stop"
    head = {"id": f"chat_{turn}", "created": 0, "model": request["model"]}
    usage = {"prompt_tokens": TOKENS_IN, "completion_tokens": TOKENS_OUT}
    usage["total_tokens"] = TOKENS_IN + TOKENS_OUT
    message = {"role": "assistant", "content": text}
    deltas = [{"role": "assistant"}, *({"content": word} for word in _words(text))]
    if tool:
        function = {"name": tool[0], "arguments": json.dumps(tool[1])}
        call = {"id": f"call_{turn}", "type": "function", "function": function}
        message["tool_calls"] = [call]
        deltas.append({"tool_calls": [{"index": 0, **call}]})

    chunk, last = {**head, "object": "chat.completion.chunk"}, {"index": 0, "finish_reason": stop}
    chunks = [{**chunk, "choices": [{"index": 0, "delta": delta}]} for delta in deltas]
    chunks.append({**chunk, "choices": [{**last, "delta": {}}]})
    if request.get("stream_options", {}).get("include_usage"):
        chunks.append({**chunk, "choices": [], "usage": usage})
    choices = [{**last, "message": message}]
    return {**head, "object": "chat.completion", "choices": choices, "usage": usage}, chunks
