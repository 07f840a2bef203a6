"""What a chat server can send, and the true record of each case."""

import json
from dataclasses import dataclass, field

from worklane.adapters.chat.bodies import MAX_PARSED_BYTES

HANG_UP = "the client hangs up here"
CRASH = "the app raises here"
GIVE_UP = "the app returns here, with its response open"
DONE = "data: [DONE]\n\n"

CHAT_USAGE = {"prompt_tokens": 3, "completion_tokens": 2, "total_tokens": 5}
USAGE = {"input_tokens": 3, "output_tokens": 2, "total_tokens": 5}
CALL = {"index": 0, "id": "call_1", "function": {"name": "weather", "arguments": "secret"}}
FUNCTION = {"type": "function_call", "call_id": "call_1", "name": "weather", "arguments": "secret"}
SEARCH = {"type": "web_search_call", "id": "ws_1"}
MESSAGE = {"type": "message", "content": [{"type": "output_text", "text": "secret answer"}]}
OVERLOADED = {"code": "server_error", "message": "secret"}


@dataclass
class History:
    sent: list  # the body's chunks, and what interrupts them
    record: str  # the last status, and the error class if there is one
    tools: list = field(default_factory=list)
    usage: dict | None = None
    status: int = 200
    request: dict = field(default_factory=lambda: {"stream": True})
    headers: dict = field(default_factory=dict)


def whole(body, record, **more):
    sent = body if isinstance(body, list) else [json.dumps(body)]
    return History(sent, record, request={}, **more)


def data(**fields):
    return f"data: {json.dumps(fields)}\n\n"


def chunk(reason=None, index=0, **delta):
    return data(id="c1", choices=[{"index": index, "delta": delta, "finish_reason": reason}])


def completion(reason, **message):
    choice = {"index": 0, "message": message, "finish_reason": reason}
    return {"id": "c1", "choices": [choice], "usage": CHAT_USAGE}


def event(kind, **fields):
    return f"event: {kind}\n" + data(type=kind, **fields)


def response(status, *output, **fields):
    body = {"id": "resp_1", "object": "response", "status": status, "error": None}
    return {**body, "output": output, **fields}


def ends(status, *output, **fields):
    return event(f"response.{status}", response=response(status, *output, **fields))


WORD, STOP = chunk(content="secret"), chunk("stop")
TWO = {"stream": True, "n": 2}
COMPLETIONS = {
    "whole": whole(completion("stop"), "done", usage=CHAT_USAGE),
    "whole, with a call": whole(
        completion("tool_calls", tool_calls=[CALL]), "done", tools=["weather"], usage=CHAT_USAGE
    ),
    "whole, finished by an error": whole(
        completion("error"), "failed unclassified", usage=CHAT_USAGE
    ),
    "whole, cut short": whole(['{"choices": [{"mess'], "failed network"),
    "whole, crash halfway": whole(['{"choices"', CRASH], "failed unclassified"),
    "whole, cut short with no type": whole(
        ['{"choices": [{"mess'], "failed network", headers={"content-type": ""}
    ),
    "whole, empty": whole([""], "failed network", headers={"content-type": "text/plain"}),
    "whole, a web page": whole(
        ["<h1>Bad gateway</h1>"], "failed unclassified", headers={"content-type": "text/html"}
    ),
    "whole, in plain text": whole(["secret"], "done", headers={"content-type": "text/plain"}),
    "refused": History([json.dumps({"error": {}})], "failed rate_limit", status=429),
    "redirected": whole([""], "cancelled", status=307),
    "stream": History([WORD, STOP, data(usage=CHAT_USAGE), DONE], "done", usage=CHAT_USAGE),
    "only a finish reason": History([WORD, STOP], "done"),
    "only [DONE]": History([WORD, DONE], "done"),
    "out of tokens": History([WORD, chunk("length"), DONE], "done"),
    "a call that repeats its name": History(
        [chunk(tool_calls=[CALL]), chunk("tool_calls", tool_calls=[{**CALL, "id": None}])],
        "done",
        ["weather"],
    ),
    "two calls at one index": History(
        [chunk(tool_calls=[CALL]), chunk("tool_calls", tool_calls=[{**CALL, "id": "call_2"}])],
        "done",
        ["weather", "weather"],
    ),
    "data on several lines": History([STOP.replace(', "choices"', ',\ndata: "choices"')], "done"),
    "empty": History([], "failed network"),
    "only pings": History([": ping\n\n"], "failed network"),
    "cut after a word": History([WORD], "failed network"),
    "cut inside the last event": History([WORD, STOP[:-6]], "failed network"),
    "cut after a call": History([chunk(tool_calls=[CALL])], "failed network", ["weather"]),
    "cut, under a wrong type": History(
        [WORD], "failed network", headers={"content-type": "text/plain"}
    ),
    "finished by an error": History([WORD, chunk("error"), DONE], "failed unclassified"),
    "finished by an ERROR": History([WORD, chunk("ERROR"), DONE], "failed unclassified"),
    "an error in plain text": History(
        [WORD, "data: Bad gateway\n\n" + DONE], "failed unclassified"
    ),
    "hang up on half a chunk": History([WORD, WORD[:20] + "\n\n", HANG_UP], "failed unclassified"),
    "a bad chunk, and then the finish": History([WORD, "data: ping\n\n" + STOP + DONE], "done"),
    "nothing before [DONE]": History([DONE], "failed network"),
    "aborted": History([WORD, chunk("abort"), DONE], "cancelled"),
    "an error first": History([data(error=OVERLOADED)], "failed unavailable"),
    "an error in a choice": History(
        [data(choices=[{"finish_reason": "error", "error": {"code": "429"}}]), DONE],
        "failed rate_limit",
    ),
    "an error after the finish": History([STOP, data(error=OVERLOADED)], "failed unavailable"),
    "two choices": History([STOP, chunk("stop", 1)], "done", request=TWO),
    "one choice is cut": History([chunk(index=1), STOP], "failed network", request=TWO),
    "one choice never begins": History([STOP], "failed network", request=TWO),
    "one choice fails": History(
        [chunk("error"), chunk("stop", 1), DONE], "failed unclassified", request=TWO
    ),
    "crash after the headers": History([CRASH], "failed unclassified"),
    "crash after a word": History([WORD, CRASH], "failed unclassified"),
    "crash after [DONE]": History([STOP, DONE, CRASH], "done"),
    "left open": History([WORD, GIVE_UP], "failed unclassified"),
    "hang up after the headers": History([HANG_UP], "cancelled"),
    "hang up after a word": History([WORD, HANG_UP], "cancelled"),
    "hang up after the finish": History([WORD, STOP, HANG_UP], "done"),
}

CREATED = event("response.created", response=response("in_progress"))
DELTA = event("response.output_text.delta", delta="secret")
CALLING = event("response.output_item.added", output_index=0, item=FUNCTION)
LIMITED = event("error", code="rate_limit_exceeded", message="secret")
IMAGE = {"type": "image_generation_call", "id": "ig_1", "result": "x" * MAX_PARSED_BYTES}
RESPONSES = {
    "whole": whole(
        response("completed", SEARCH, FUNCTION, MESSAGE, usage=USAGE),
        "done",
        tools=["web_search", "weather"],
        usage=USAGE,
    ),
    "whole, failed": whole(response("failed", error=OVERLOADED), "failed unavailable"),
    "whole, failed with no error": whole(response("failed"), "failed unclassified"),
    "whole, cancelled": whole(response("cancelled"), "cancelled"),
    "whole, queued": whole(response("queued"), "waiting_external"),
    "refused": History([json.dumps({"error": {}})], "failed validation", status=400),
    "stream": History(
        [CREATED, CALLING, DELTA, ends("completed", FUNCTION, MESSAGE, usage=USAGE)],
        "done",
        ["weather"],
        USAGE,
    ),
    "out of tokens": History(
        [CREATED, ends("incomplete", incomplete_details={"reason": "max_output_tokens"})], "done"
    ),
    "a last event too large to parse": History([CREATED, ends("completed", IMAGE)], "done"),
    "a failure too large to parse": History(
        [CREATED, ends("failed", IMAGE).partition("\n")[2]], "failed unclassified"
    ),
    "failed": History(
        [CREATED, CALLING, ends("failed", error={"code": "invalid_prompt"}, usage=USAGE)],
        "failed validation",
        ["weather"],
        USAGE,
    ),
    "an error event": History([CREATED, LIMITED], "failed rate_limit"),
    "an error event, then failed": History(
        [CREATED, LIMITED, ends("failed", usage=USAGE)], "failed rate_limit", usage=USAGE
    ),
    "an error event, then a crash": History([CREATED, LIMITED, CRASH], "failed rate_limit"),
    "a tool fails, and the model goes on": History(
        [CREATED, event("response.mcp_call.failed"), ends("completed")], "done"
    ),
    "empty": History([], "failed network"),
    "cut after it is created": History([CREATED], "failed network"),
    "cut after a call": History([CREATED, CALLING], "failed network", ["weather"]),
    "cut inside the last event": History([CREATED, ends("completed")[:-9]], "failed network"),
    "nothing before [DONE]": History([DONE], "failed network"),
    "cut, and then [DONE]": History([CREATED, DELTA, DONE], "failed network"),
    "crash after a word": History([CREATED, DELTA, CRASH], "failed unclassified"),
    "hang up after a word": History([CREATED, DELTA, HANG_UP], "cancelled"),
    "hang up after an error event": History([CREATED, LIMITED, HANG_UP], "failed rate_limit"),
    "hang up after the last event": History([CREATED, ends("completed"), HANG_UP], "done"),
}
HISTORIES = {
    **{f"chat: {name}": history for name, history in COMPLETIONS.items()},
    **{f"responses: {name}": history for name, history in RESPONSES.items()},
}
