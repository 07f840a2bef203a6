"""Records what turns and background subagents have in common: calls, questions and endings."""

import os
from typing import Any

from worklane.adapters.claude_code import transcript
from worklane.adapters.claude_code.events import HookEvent
from worklane.adapters.claude_code.state import ItemState

TASK = "claude-code"

Record = dict[str, Any]  # an observation, as JSON

_MAX_CALLS = 200
_CLASS_OF_ERROR = {
    "rate_limit": "rate_limit",
    "overloaded": "unavailable",
    "server_error": "unavailable",
    "invalid_request": "validation",
    "max_output_tokens": "validation",
    "authentication_failed": "misconfigured",
    "cloud_credential_error": "misconfigured",
    "model_not_found": "misconfigured",
    "verification_required": "misconfigured",
    "account_on_hold": "policy_denied",
    "billing_error": "policy_denied",
    "oauth_org_not_allowed": "policy_denied",
}


class Item:
    """Applies events to one agent's item, and adds the observations to `records`."""

    task = TASK
    interrupt_summary = "interrupted by the user"

    def __init__(
        self, state: ItemState, session_id: str, records: list[Record], now: float
    ) -> None:
        self.state, self.records = state, records
        self._session_id, self._now = session_id, now

    @property
    def subagent_id(self) -> str:
        return ""

    @property
    def owner(self) -> str:
        """Each agent is its own owner, so that one agent's activity renews no other's lease."""
        return ":".join(filter(None, (TASK, self._session_id, self.subagent_id)))

    def ensure_open(self, event: HookEvent, *, even_if_stopped: bool = False) -> bool:
        """Open an item if the agent works without one, and return whether one is open."""
        raise NotImplementedError

    def tool_starts(self, event: HookEvent) -> None:
        state = self.state
        if not self.ensure_open(event, even_if_stopped=True) or event.call in state.calls:
            return
        state.calls[event.call or event.tool] = {
            "tool": event.tool,
            "digest": event.call_digest,
            "subagent": event.subagent,
        }
        if len(state.calls) > _MAX_CALLS:
            del state.calls[next(iter(state.calls))]
        self._drop_asks(event.subagent)  # a new call means that its questions were answered
        detail = {"tool": event.tool, "subagent": event.subagent, "input": event.text}
        self.record_activity(
            event_type="tool_call", message=event.tool or None, detail=non_empty(detail)
        )

    def tool_ends(self, event: HookEvent) -> None:
        if event.interrupted and event.subagent == self.subagent_id:
            self.end("cancelled", summary=self.interrupt_summary)
        elif self.ensure_open(event):
            for key in (event.call, event.tool):
                self.state.calls.pop(key, None)
                self.state.asks.pop(key, None)
            self.record_activity()

    def tool_denied(self, event: HookEvent) -> None:
        self.tool_ends(event)
        if self.state.open:
            self.record(event_type="permission_denied", message=event.tool or None)

    def batch_ends(self, event: HookEvent) -> None:
        """Forget the batch's calls, because a refused or blocked call sends no end event."""
        if self.ensure_open(event):
            self.drop_calls(event.subagent)
            self.record_activity()

    def asks_permission(self, event: HookEvent) -> None:
        """Wait for the user on the newest matching call, preferring one with the same input."""
        if not self.ensure_open(event, even_if_stopped=True):
            return
        state = self.state
        unasked = {
            key: call["digest"] == event.call_digest
            for key, call in reversed(state.calls.items())
            if (call["tool"], call["subagent"]) == (event.tool, event.subagent)
            and key not in state.asks
        }
        key = max(unasked, key=unasked.__getitem__, default=event.tool)
        self.ask(key, event.subagent, f"permission to use {event.tool or 'a tool'}")

    def elicits(self, event: HookEvent) -> None:
        if self.ensure_open(event):
            self.ask("elicitation", event.subagent, "input for an MCP server")

    def elicited(self, event: HookEvent) -> None:
        if self.state.asks.pop("elicitation", None) is not None:
            self.record_activity()

    def ask(self, key: str, subagent: str, what: str) -> None:
        self.state.asks[key] = subagent
        ref = f"{TASK}:{self.state.turn}:{os.urandom(3).hex()}"
        self.record(status="waiting_user", ref=ref, event_type="user_asked", message=what)

    def drop_calls(self, subagent: str) -> None:
        calls = self.state.calls
        self.state.calls = {key: c for key, c in calls.items() if c["subagent"] != subagent}
        self._drop_asks(subagent)

    def _drop_asks(self, subagent: str) -> None:
        self.state.asks = {key: by for key, by in self.state.asks.items() if by != subagent}

    def open(self, **payload: str) -> None:
        state = self.state
        state.turn, state.open, state.stopped, state.ending = os.urandom(6).hex(), True, False, ""
        state.prompted_at = state.heard_at = self._now
        self.record_activity(payload=non_empty(payload))

    def end(self, status: str, **fields: Any) -> None:
        if self.state.open:
            self.record(status=status, **fields)
            self.state.ending = status
            self.close()
        self.state.stopped = True

    def fail(self, error: str, text: str = "") -> None:
        error_class = _CLASS_OF_ERROR.get(error, "unclassified")
        summary = text or f"API error: {error or 'unknown'}"
        state = self.state
        if state.turn and state.ending not in ("", "failed"):
            # Claude Code does not wait for this hook, so another ending can overtake it.
            late = {"status": "failed", "error_class": error_class}
            self.record(
                status=state.ending, event_type="late_outcome", message=summary, detail=late
            )
        self.end("failed", error_class=error_class, summary=summary)

    def end_if_interrupted(self) -> None:
        state = self.state
        if not state.open:
            return
        since, of_subagent = state.prompted_at, bool(self.subagent_id)
        if at := transcript.interrupted_at(state.transcript, since, of_subagent=of_subagent):
            at = min(max(at, state.heard_at), self._now)
            self.end("cancelled", summary=self.interrupt_summary, inferred=True, at=at)

    def end_as_dead(self) -> None:
        self.end("timeout", summary="the agent's process is gone", inferred=True)

    def close(self) -> None:
        self.state.open, self.state.calls, self.state.asks = False, {}, {}

    def record_activity(self, **fields: Any) -> None:
        """Record that the agent is alive. This ends a wait, unless a question is still open."""
        self.state.asks.pop("", None)
        self.state.heard_at = self._now
        self.record(status=None if self.state.asks else "running", activity=True, **fields)

    def record(self, **fields: Any) -> None:
        record = {
            "source": "conversation",
            "source_id": self._session_id,
            "source_run_id": self.state.turn,
            "task": self.task,
            "policy": {"retry": {"max_attempts": 1}},  # nobody would run it again
            "owner": self.owner,
            "incarnation": self.state.turn,
            "at": self._now,
            **fields,
        }
        self.records.append({name: value for name, value in record.items() if value is not None})


def non_empty(fields: dict[str, str]) -> dict[str, str]:
    return {name: value for name, value in fields.items() if value}
