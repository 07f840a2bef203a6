"""Reads the model and the token counts from a model client's reply, plain or streamed.

It knows the shapes of OpenAI's Chat Completions, Responses and embeddings, of Anthropic's Messages
and of LangChain's `AIMessage`, as objects or as dicts. It imports none of them.
"""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from worklane.model.agent.spending import Usage
from worklane.model.output.text import printable, shorten

# For a stream that gives no counts. English has about 4 characters to a token, so this errs high.
_CHARACTERS_IN_A_TOKEN = 3
_MAX_DEPTH = 20
_SCALARS = frozenset({str, int, float, bool, type(None)})


def replies_in(value: Any, request: Any = None) -> list[tuple[Any, Usage]]:
    """The value itself if it is a reply, or else the replies in this list or tuple.

    Dicts in a list do not count, as they are more likely to be a stored history than new calls.
    """
    if type(value) in _SCALARS:
        return []
    if used := of_reply(value, request):
        return [(value, used)]
    if not isinstance(value, list | tuple):
        return []
    objects = (each for each in value if hasattr(each, "__dict__"))
    return [(each, used) for each in objects if (used := of_reply(each))]


def is_copy(one: Any, other: Any) -> bool:
    """Whether two replies have one id and the same counts. Either may be a dict."""
    reply_id = _field(one, "id")
    return bool(reply_id) and reply_id == _field(other, "id") and of_reply(one) == of_reply(other)


def of_reply(reply: Any, request: Any = None) -> Usage | None:
    """None if this is no model's reply. `request` serves to estimate counts that are missing."""
    if isinstance(reply, list):
        return _of_stream(reply, request) if any(map(_is_chunk, reply[:3] + reply[-1:])) else None
    fields = reply if isinstance(reply, dict) else _attributes(reply)
    if fields.get("usage_metadata"):
        return _of_langchain(reply)
    model, used = fields.get("model"), fields.get("usage")
    if not (isinstance(model, str) and (counts := _counts(used))):
        return None
    is_guess = _field(used, "estimated") is True
    return _usage(model, counts)._replace(estimated=is_guess)


def estimated(request: Any, reply: Any) -> dict[str, Any]:
    """A `usage` for a reply that has none."""
    tokens = {"input_tokens": _estimate(request), "output_tokens": _estimate(reply)}
    return tokens | {"estimated": True}


def _of_langchain(message: Any) -> Usage | None:
    """Its count of the input includes the cached tokens, as OpenAI's does."""
    used, about = _field(message, "usage_metadata"), _field(message, "response_metadata")
    cached = _field(_field(used, "input_token_details"), "cache_read")
    counts = _counts(used) | _counts({"input_tokens_details": {"cached_tokens": cached}})
    model = _field(about, "model_name") or _field(about, "model") or ""
    return _usage(model, counts) if isinstance(model, str) and counts else None


def _is_chunk(value: Any) -> bool:
    kind = _field(value, "type")
    return _field(value, "object") == "chat.completion.chunk" or (
        isinstance(kind, str) and (kind == "message_start" or kind.startswith("response."))
    )


def _of_stream(chunks: list[Any], request: Any) -> Usage | None:
    """A later count replaces an earlier one, as each is the total so far."""
    model, counts = None, dict[str, int]()
    for chunk in chunks:
        for part in (chunk, _field(chunk, "message"), _field(chunk, "response")):
            model = _field(part, "model") or model
            counts |= _counts(_field(part, "usage"))
    if not isinstance(model, str):
        return None
    if counts:
        return _usage(model, counts)
    deltas = [_field(each, "delta") for chunk in chunks for each in _field(chunk, "choices") or ()]
    return Usage(_name(model), _estimate(request), max(_estimate(deltas), len(deltas)), 0, 0, True)


def _counts(usage: Any) -> dict[str, int]:
    if usage is None:
        return {}
    details = _field(usage, "prompt_tokens_details") or _field(usage, "input_tokens_details")
    found = {
        "input": _field(usage, "prompt_tokens") or _field(usage, "input_tokens"),
        "output": _field(usage, "completion_tokens") or _field(usage, "output_tokens"),
        "cached_input": _field(details, "cached_tokens"),  # OpenAI counts these in the input too
        "cache_read": _field(usage, "cache_read_input_tokens"),  # and Anthropic does not
        "cache_write": _field(usage, "cache_creation_input_tokens"),
    }
    return {name: n for name, n in found.items() if type(n) is int and 0 < n < 10**12}


def _usage(model: str, counts: Mapping[str, int]) -> Usage:
    cached = min(counts.get("cached_input", 0), counts.get("input", 0))
    return Usage(
        _name(model),
        counts.get("input", 0) - cached,
        counts.get("output", 0),
        cached or counts.get("cache_read", 0),
        counts.get("cache_write", 0),
    )


def _name(model: str) -> str:
    return shorten(printable(model), 200) or "unnamed"


def _field(value: Any, name: str) -> Any:
    """Read a key or an attribute without running the code of a property, which might do I/O."""
    return (value if isinstance(value, dict) else _attributes(value)).get(name)


def _attributes(value: Any) -> dict[str, Any]:
    fields: dict[str, Any] = getattr(value, "__dict__", {})
    extra = getattr(value, "__pydantic_extra__", None)
    return {**fields, **extra} if isinstance(extra, dict) and extra else fields


def _estimate(value: Any) -> int:
    return math.ceil(sum(map(len, _texts(value, _MAX_DEPTH))) / _CHARACTERS_IN_A_TOKEN)


def _texts(value: Any, depth: int) -> Iterator[str]:
    if isinstance(value, str):
        yield value if not value.startswith("data:") else value[:5000]  # an image is not text
    elif depth and isinstance(value, list | tuple):
        for each in value:
            yield from _texts(each, depth - 1)
    elif depth and (isinstance(value, dict) or hasattr(value, "__pydantic_fields_set__")):
        yield from _texts([*(value if isinstance(value, dict) else vars(value)).values()], depth)
