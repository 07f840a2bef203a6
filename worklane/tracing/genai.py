"""Names and describes model and tool steps, by OpenTelemetry's conventions for generative AI.

The names are strings here, because the conventions' Python constants move between releases.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from worklane.model.agent.roles import ModelCall, Role, ToolCall
from worklane.model.agent.spending import Usage
from worklane.model.input.values import dump_json
from worklane.model.output import redaction
from worklane.model.output.text import printable, shorten

_CLIENTS = ("openai", "anthropic")  # each is the name of a package, and of its provider
_MODEL_RESOURCES = {"chat", "completions", "embeddings", "messages", "responses"}
_MAX_MESSAGES = 100
_MAX_TEXT = 10_000


class Operation(NamedTuple):
    """What is known of a model or tool step before it runs."""

    name: str  # of the span
    kind: str  # of the span
    attributes: dict[str, Any]


def operation(
    role: Role | None, function: Callable[..., Any], options: Mapping[str, Any]
) -> Operation | None:
    """None for a step that has no role, and is not a client's own method."""
    if isinstance(role, ToolCall):
        attributes = {
            "gen_ai.operation.name": "execute_tool",
            "gen_ai.tool.name": (tool := _name(role.name)),
            "gen_ai.tool.call.id": _name(role.call_id),
        }
        return Operation(f"execute_tool {tool}", "INTERNAL", attributes)
    while isinstance(function, partial):
        options = {**function.keywords, **options}
        function = function.func
    package, *modules = str(getattr(function, "__module__", "")).split(".")
    is_client = package in _CLIENTS and getattr(function, "__name__", "") in ("create", "parse")
    if not (role or (is_client and _MODEL_RESOURCES.intersection(modules) and "model" in options)):
        return None
    role = role or ModelCall(None)
    return _model_call(
        _name(role.model) or _name(options.get("model")),
        role.provider or (package if is_client else None),
        embeds=is_client and "embeddings" in modules,
    )


def by_reply(asked: Operation | None, used: Usage, reply: Any) -> Operation:
    """Fill in what only its reply shows of a model step, such as one in a user's function."""
    known = asked.attributes if asked else {}
    kind = type(reply[0] if isinstance(reply, list) and reply else reply)
    package = kind.__module__.partition(".")[0]
    return _model_call(
        known.get("gen_ai.request.model") or used.model,
        known.get("gen_ai.provider.name") or (package if package in _CLIENTS else None),
        embeds=known.get("gen_ai.operation.name") == "embeddings" or "Embedding" in kind.__name__,
    )


def _model_call(model: str | None, provider: str | None, *, embeds: bool) -> Operation:
    name = "embeddings" if embeds else "chat"
    attributes = {
        "gen_ai.operation.name": name,
        "gen_ai.provider.name": provider,
        "gen_ai.request.model": model,
    }
    return Operation(f"{name} {model}" if model else name, "CLIENT", attributes)


def usage(calls: Sequence[Usage]) -> dict[str, Any]:
    """The sums of the calls' counts. In the conventions, the input includes the cached tokens."""
    if not calls:
        return {}
    return {
        "gen_ai.response.model": calls[-1].model,
        "gen_ai.usage.input_tokens": sum(each.tokens - each.output for each in calls),
        "gen_ai.usage.output_tokens": sum(each.output for each in calls),
        "gen_ai.usage.cache_read.input_tokens": sum(each.cache_read for each in calls) or None,
        "gen_ai.usage.cache_write.input_tokens": sum(each.cache_write for each in calls) or None,
        "worklane.usage.estimated": any(each.estimated for each in calls) or None,
    }


def response(reply: Any) -> dict[str, Any]:
    """The id of a client's reply, and why the model stopped. Both are free of content."""
    ended = [_field(each, "finish_reason") for each in _listed(_field(reply, "choices"))]
    reasons = [name for each in (*ended, _field(reply, "stop_reason")) if (name := _name(each))]
    return {
        "gen_ai.response.id": _name(_field(reply, "id")),
        "gen_ai.response.finish_reasons": reasons or None,
    }


# Content. It is read only if the user has asked for it.


def input_messages(options: Mapping[str, Any]) -> dict[str, Any]:
    given = options.get("messages") or options.get("input")
    messages = [{"role": "user", "content": given}] if isinstance(given, str) else _listed(given)
    system = list(_parts(options.get("system") or options.get("instructions")))
    return {
        "gen_ai.input.messages": _dump([*_messages(messages[-_MAX_MESSAGES:])]),
        "gen_ai.system_instructions": _dump(system),
    }


def output_messages(reply: Any) -> dict[str, Any]:
    choices = [_field(each, "message") for each in _listed(_field(reply, "choices"))]
    found = _messages(choices or _listed(_field(reply, "output")) or [reply])
    reason = (response(reply)["gen_ai.response.finish_reasons"] or ["stop"])[0]
    return {"gen_ai.output.messages": _dump([{**each, "finish_reason": reason} for each in found])}


def _messages(messages: Sequence[Any]) -> Iterator[dict[str, Any]]:
    for message in messages:
        if role := _name(_field(message, "role")):
            calls = _listed(_field(message, "tool_calls"))
            yield {"role": role, "parts": [*_parts(_field(message, "content")), *_parts(calls)]}


def _parts(content: Any) -> Iterator[dict[str, Any]]:
    """Text and tool calls. Of any other part, such as an image, only the type is kept."""
    for part in [content] if isinstance(content, str) else _listed(content):
        text, call = (
            part if isinstance(part, str) else _field(part, "text"),
            _field(part, "function"),
        )
        if isinstance(text, str):
            shown = shorten(redaction.text(text[: 2 * _MAX_TEXT]), _MAX_TEXT)
            yield {"type": "text", "content": shown}
        elif tool := _name(_field(call or part, "name")):
            given = redaction.excerpt(_field(call, "arguments") or _field(part, "input"))
            call_id = _name(_field(part, "id"))
            yield {"type": "tool_call", "id": call_id, "name": tool, "arguments": given}
        else:
            yield {"type": _name(_field(part, "type")) or "unknown"}


def _dump(found: list[Any]) -> str | None:
    return dump_json(found) if found else None


def _field(value: Any, name: str) -> Any:
    """Read a key or an attribute without running the code of a property."""
    return (value if isinstance(value, dict) else getattr(value, "__dict__", {})).get(name)


def _listed(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else ()


def _name(value: Any) -> str | None:
    return shorten(printable(value), 200) if value and isinstance(value, str) else None
