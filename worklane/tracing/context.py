"""Finds the trace that new work belongs to. It needs no OpenTelemetry, so any process passes it on.

A *trace context* is the text in the column `trace_context`: a W3C `traceparent`, and then a space
and the `tracestate` if there is one.
"""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_PARENT = r"(?!ff)([0-9a-f]{2})-(?!0{32})([0-9a-f]{32})-(?!0{16})([0-9a-f]{16})-([0-9a-f]{2})(-.*)?"
_STATE_MEMBER = r"[a-z0-9][a-z0-9_*/@-]{0,255}=[ -+\--<>-~]{1,256}"
_MAX_MEMBERS = 32
_MAX_STATE = 512  # the characters that the standard asks to be passed on

# The context that came with the request, the command or the item that is being served.
received: ContextVar[str | None] = ContextVar("trace_context", default=None)


def loaded_api() -> Any:
    """The module `opentelemetry.trace`, if this program has imported it. Else None."""
    api = sys.modules.get("opentelemetry.trace")
    # Another thread may be part of the way through the import.
    return api if api and hasattr(api, "use_span") else None


def current() -> str | None:
    """The context of the active span, or else the one that was received."""
    return ((api := loaded_api()) and of_span(api.get_current_span())) or received.get()


def of_span(span: Any) -> str | None:
    try:
        ids = span.get_span_context()
        if not ids.is_valid:
            return None
        parent = f"00-{ids.trace_id:032x}-{ids.span_id:016x}-{ids.trace_flags:02x}"
        return parse(parent, ids.trace_state.to_header() if ids.trace_state else None)
    except Exception:  # the span is any SDK's object, and must not stop a submit
        return None


def parse(traceparent: str | None, tracestate: str | None = None) -> str | None:
    """The context that these headers give, or None if `traceparent` is missing or malformed."""
    match = traceparent and re.fullmatch(_PARENT, traceparent.strip())
    if not match:
        return None
    version, trace_id, span_id, flags, more = match.groups()
    if more and version == "00":  # only a later version may have more fields
        return None
    return f"00-{trace_id}-{span_id}-{flags} {_state(tracestate or '')}".rstrip()


def _state(header: str) -> str:
    """Nothing if a member is malformed. If it is too long, the last members are dropped."""
    members = [each for each in (member.strip(" \t") for member in header.split(",")) if each]
    if len(members) > _MAX_MEMBERS or not all(re.fullmatch(_STATE_MEMBER, m) for m in members):
        return ""
    while len(state := ",".join(members)) > _MAX_STATE:
        members.pop()
    return state


@contextmanager
def receiving(context: str | None) -> Iterator[None]:
    """Let the work that is created in this block join that trace."""
    token = received.set(context)
    try:
        yield
    finally:
        received.reset(token)


def from_environment() -> str | None:
    return parse(os.environ.get("TRACEPARENT"), os.environ.get("TRACESTATE"))


def to_environment(context: str | None) -> dict[str, str]:
    """The variables that put a child process in this trace."""
    if not context or context == from_environment():
        return {}
    parent, _, state = context.partition(" ")
    return {"TRACEPARENT": parent, "TRACESTATE": state}
