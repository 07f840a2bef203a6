"""A model on loopback that calls tools by a script, in Chat Completions and the Responses API."""

import json
import re
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

TOKENS = 1_000  # of each reply


class ToolModel(ThreadingHTTPServer):
    """`scripts[model]` is a list of turns. A turn is a text, or a list of `(tool, arguments)`.

    After its last turn, a model replies with the results of its calls, joined by commas.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.scripts, self.requests = {}, []
        self.faults = {}  # by a request's number from 1: an HTTP status, "cut", or "no usage"
        self.go_on = threading.Event()  # clear it, and a stream's last event waits for it
        self.go_on.set()

    def reply(self, request):
        """The text, and the calls as `(id, tool, arguments)`."""
        model, results = request["model"], {}
        for item in request.get("messages") or request["input"]:
            call_id = item.get("tool_call_id") or ("output" in item and item["call_id"])
            if call_id and call_id.startswith(f"{model}_"):
                results[call_id] = _text(item.get("output", item.get("content")))
        turn = len({call_id.rpartition("_")[0] for call_id in results})
        planned = [*self.scripts.get(model, ())[turn:], ", ".join(results.values()) or "hello"][0]
        if isinstance(planned, str):
            return planned, []
        return "", [
            (f"{model}_{turn}_{n}", tool, given if isinstance(given, str) else json.dumps(given))
            for n, (tool, given) in enumerate(planned)
        ]


@contextmanager
def serving(model=ToolModel):
    with model() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.go_on.set()
            server.shutdown()


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.requests.append(request)
        fault = self.server.faults.get(len(self.server.requests))
        api = _chat if self.path.endswith("/chat/completions") else _responses
        whole, events = api(request, *self.server.reply(request), fault != "no usage")
        with suppress(ConnectionError):  # the client may have been killed
            if isinstance(fault, int):
                self._send(fault, "application/json", '{"error": {"message": "no"}}')
            elif not request.get("stream"):
                self._send(200, "application/json", json.dumps(whole))
            else:
                *first, last = (f"data: {json.dumps(event)}\n\n" for event in events)
                self._send(
                    200, "text/event-stream", "".join(first[:2] if fault == "cut" else first)
                )
                if fault != "cut" and self.server.go_on.wait(30):
                    self.wfile.write(last.encode())

    def _send(self, status, content_type, body):
        self.send_response(status)
        self.send_header("Content-Type", content_type)
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


def _text(content):
    return content if isinstance(content, str) else "".join(part["text"] for part in content)


def _words(text):
    return re.findall(r" ?\S+", text)


def _chat(request, text, calls, counts):
    head = {"id": "chat", "created": 0, "model": request["model"]}
    usage = {"prompt_tokens": 900, "completion_tokens": 100, "total_tokens": TOKENS}
    tool_calls = [
        {"index": n, "id": id, "type": "function", "function": {"name": name, "arguments": given}}
        for n, (id, name, given) in enumerate(calls)
    ]
    message = {"role": "assistant", "content": text or None, "tool_calls": tool_calls or None}
    deltas = [{"role": "assistant"}, *({"content": word} for word in _words(text))]
    deltas += [{"tool_calls": [call]} for call in tool_calls]
    chunk = {**head, "object": "chat.completion.chunk"}
    last = {"index": 0, "finish_reason": "tool_calls" if calls else "stop"}
    chunks = [{**chunk, "choices": [{"index": 0, "delta": delta}]} for delta in deltas]
    chunks.append({**chunk, "choices": [{**last, "delta": {}}]})
    if counts and request.get("stream_options", {}).get("include_usage"):
        chunks.append({**chunk, "choices": [], "usage": usage})
    whole = {**head, "object": "chat.completion", "choices": [{**last, "message": message}]}
    return whole | {"usage": usage if counts else None}, chunks


def _responses(request, text, calls, counts):
    content = [{"type": "output_text", "text": text, "annotations": []}]
    message = {"type": "message", "id": "msg", "role": "assistant", "status": "completed"}
    output = [
        {"type": "function_call", "id": f"fc_{id}", "call_id": id, "name": name, "arguments": given}
        for id, name, given in calls
    ] or [{**message, "content": content}]
    usage = {"input_tokens": 900, "output_tokens": 100, "total_tokens": TOKENS}
    usage["input_tokens_details"] = {"cached_tokens": 0}
    usage["output_tokens_details"] = {"reasoning_tokens": 0}
    head = {"id": "resp", "object": "response", "created_at": 0, "model": request["model"]}
    whole = {**head, "status": "completed", "output": output, "usage": usage if counts else None}
    return whole, [
        {"type": "response.created", "response": {**head, "status": "in_progress", "output": []}},
        *({"type": "response.output_text.delta", "delta": word} for word in _words(text)),
        {"type": "response.completed", "response": whole},
    ]
