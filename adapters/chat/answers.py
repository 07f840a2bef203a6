"""Collects what a model's answer says, in the format of Chat Completions or of Responses.

The format is told from the content. Anything that is in neither format is ignored.
"""

from collections.abc import Mapping
from typing import Any

from worklane.adapters.chat.fields import MAX_TEXT, as_label, as_object, as_objects, as_text

MAX_TOOL_CALLS = 128
MAX_CHOICES = 128

_TOKEN_COUNTS = (
    *("prompt_tokens", "completion_tokens"),  # Chat Completions
    *("input_tokens", "output_tokens"),  # Responses
    "total_tokens",
)
_OPEN_STATUSES = ("queued", "in_progress")
_LAST_STATUSES = ("completed", "incomplete", "failed", "cancelled")
_LAST_EVENTS = {f"response.{status}": status for status in _LAST_STATUSES}
# Finish reasons that OpenAI does not have, but compatible servers do.
_FAILED_REASONS = {"error": {}, "insufficient_system_resource": {"code": "server_overloaded"}}
_CANCELLED_REASONS = ("abort", "cancelled")


class Answer:
    """Takes a whole response, or each event of a stream in turn."""

    def __init__(self, store_text: bool, choices: int) -> None:
        self.facts: dict[str, Any] = {}
        self.text = ""
        self.tool_calls: list[dict[str, Any]] = []
        self.error: Mapping[str, Any] | None = None
        self.cancelled = False
        self.background = False  # the server says that it goes on without the client
        self.status: str | None = None  # only Responses have one
        self.closed = False  # a client reads no further
        self._store_text = store_text
        self._choices_asked = choices
        self._choices: dict[int, bool] = {}  # whether each has finished
        self._called: set[tuple[int, str]] = set()

    @property
    def recognised(self) -> bool:
        return bool(self._choices or self.status)

    @property
    def in_progress(self) -> bool:
        return self.status in _OPEN_STATUSES and self.error is None

    @property
    def finished(self) -> bool:
        """Whether the model has stopped, for any reason."""
        every_choice = len(self._choices) >= self._choices_asked and all(self._choices.values())
        return self.closed or self.error is not None or every_choice

    def read(self, part: Mapping[str, Any], event_name: str = "") -> None:
        kind = part["type"] if isinstance(part.get("type"), str) else event_name
        if error := part.get("error"):
            self._note_error(error)
            self.closed = True  # a client raises on this, and hangs up
        elif "error" in (kind, event_name, part.get("object")):
            # `response.failed` may follow, with the usage.
            self._note_error({**part, "type": None} if kind == "error" else part)
        if kind.startswith("response."):
            self._read_event(kind, part)
        elif part.get("object") == "response" or ("output" in part and "status" in part):
            self._read_response(part, part.get("status"))
        elif kind != "error":
            self._read_facts(part)
            for choice in as_objects(part.get("choices")):
                self._read_choice(choice)

    def _read_facts(self, part: Mapping[str, Any]) -> None:
        for name in ("id", "model"):
            if (value := part.get(name)) != self.facts.get(name) and (label := as_label(value)):
                self.facts[name] = label
        if usage := as_object(part.get("usage")):
            self.facts["usage"] = {n: usage[n] for n in _TOKEN_COUNTS if type(usage.get(n)) is int}

    def _read_choice(self, choice: Mapping[str, Any]) -> None:
        index = choice["index"] if type(choice.get("index")) is int else 0
        reason = as_label(choice.get("finish_reason"))
        if index in self._choices or len(self._choices) < MAX_CHOICES:
            self._choices[index] = bool(reason) or self._choices.get(index, False)
        if error := choice.get("error"):
            self._note_error(error)
        if reason:
            self._note_reason(reason)
        message = as_object(choice.get("delta") or choice.get("message"))
        if self._store_text and not index:
            self._add_text(message.get("content"))
        for position, call in enumerate(as_objects(message.get("tool_calls"))):
            name = as_object(call.get("function") or call.get("custom")).get("name")
            self._note_call(index, call.get("index", position), name, call.get("id"))
        if call := as_object(message.get("function_call")):  # the form before `tool_calls`
            self._note_call(index, 0, call.get("name"), None)

    def _read_event(self, kind: str, event: Mapping[str, Any]) -> None:
        self.status = self.status or "in_progress"
        if kind == "response.output_text.delta":
            if self._store_text:
                self._add_text(event.get("delta"))
        elif kind in ("response.output_item.added", "response.output_item.done"):
            self._read_output(as_object(event.get("item")), event.get("output_index"))
        elif kind in _LAST_EVENTS or "response" in event:
            response = as_object(event.get("response"))
            # Some servers send `response.completed` around a response that failed.
            own = response.get("status")
            is_exact = kind == "response.completed" and own in _LAST_STATUSES
            self._read_response(response, own if is_exact else _LAST_EVENTS.get(kind, own))

    def _read_response(self, response: Mapping[str, Any], status: object) -> None:
        self._read_facts(response)
        self.status = as_label(status) or self.status
        self.background |= response.get("background") is True
        output = list(as_objects(response.get("output")))
        for position, item in enumerate(output):
            self._read_output(item, position)
        if self._store_text:
            texts = (as_text(i.get("content")) for i in output if i.get("type") == "message")
            self.text = "".join(texts)[:MAX_TEXT] or self.text
        if response.get("error") or status == "failed":
            self._note_error(response.get("error") or {})
        if self.status in _LAST_STATUSES:
            self.closed = True
            self.facts["status"] = self.status
            reason = as_label(as_object(response.get("incomplete_details")).get("reason"))
            self._note_reason(reason or self.status)

    def _read_output(self, item: Mapping[str, Any], position: object) -> None:
        """A built-in tool has no name, so its call is named by its type: `web_search_call`."""
        kind = as_label(item.get("type")) or ""
        if kind.endswith("_call"):
            name = item.get("name") or kind.removesuffix("_call")
            self._note_call(0, position, name, item.get("call_id") or item.get("id"))

    def _note_reason(self, reason: str) -> None:
        """Keep the reason. That of a choice which went wrong is not replaced by another's."""
        if self.facts.get("finish_reason", "").lower() not in (
            *_FAILED_REASONS,
            *_CANCELLED_REASONS,
        ):
            self.facts["finish_reason"] = reason
        self.cancelled |= reason.lower() in _CANCELLED_REASONS
        if (error := _FAILED_REASONS.get(reason.lower())) is not None:
            self._note_error(error)

    def _note_error(self, error: object) -> None:
        """Keep the first error that has a code or a type, as later ones follow from it."""
        kept = self.error or {}
        if not (kept.get("code") or kept.get("type")):
            self.error = (error or kept) if isinstance(error, dict) else {"message": error}

    def _note_call(self, choice: int, position: object, name: object, call_id: object) -> None:
        """Record a tool call once. A streamed call comes in pieces, and the first has its name."""
        tool, identity = as_label(name), (choice, str(call_id or position)[:200])
        if tool and identity not in self._called and len(self.tool_calls) < MAX_TOOL_CALLS:
            # A later piece may repeat the name without the id.
            self._called |= {identity, (choice, str(position)[:200])}
            self.tool_calls.append({"tool": tool, "id": as_label(call_id)})

    def _add_text(self, content: object) -> None:
        if len(self.text) < MAX_TEXT:
            self.text = (self.text + as_text(content))[:MAX_TEXT]
