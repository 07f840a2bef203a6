"""Decides what each hook event does to the current turn of a Claude Code session.

A turn is one item. Its source id is the session's id, and it has a run id of its own.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from worklane.adapters.claude_code import agent, transcript
from worklane.adapters.claude_code.events import HookEvent

TASK = "claude-code"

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
    "account_on_hold": "policy_denied",
    "billing_error": "policy_denied",
    "oauth_org_not_allowed": "policy_denied",
}


@dataclass
class SessionState:
    """The state that one hook saves for the next hook and for the monitor."""

    id: str
    turn: str = ""  # the run id of the latest turn
    open: bool = False
    stopped: bool = False  # the latest turn was ended by `Turn.end`, and not by the ledger
    agent: str = ""
    transcript: str = ""
    prompted_at: float = 0
    heard_at: float = 0
    calls: dict[str, dict[str, Any]] = field(default_factory=dict)  # in flight, by their ids
    asks: dict[str, str] = field(default_factory=dict)  # open questions, and which subagent asked

    @property
    def owner(self) -> str:
        return f"{TASK}:{self.id}"


class Turn:
    """Applies events to a session, and collects the observations (as JSON) for the ledger."""

    def __init__(self, session: SessionState, now: float) -> None:
        self.session = session
        self.records: list[dict[str, Any]] = []
        self.delete_file = False  # the session's file is no longer needed
        self._now = now

    def apply(self, event: HookEvent) -> None:
        if handler := HANDLERS.get(event.name):
            if event.name in _AFTER_AN_INTERRUPT:
                self.end_if_interrupted()
            handler(self, event)
            self.session.heard_at = self._now

    def end_if_interrupted(self) -> None:
        session = self.session
        if not session.open:
            return
        if at := transcript.interrupted_at(session.transcript, session.prompted_at):
            at = min(max(at, session.heard_at), self._now)
            self.end("cancelled", summary="interrupted by the user", inferred=True, at=at)

    def end(self, status: str, **fields: Any) -> None:
        if self.session.open:
            self._record(status=status, **fields)
            self.close()
        self.session.stopped = True

    def end_as_dead(self) -> None:
        self.end("timeout", summary="the agent's process is gone", inferred=True)

    def close(self) -> None:
        self.session.open, self.session.calls, self.session.asks = False, {}, {}

    def _prompt(self, event: HookEvent) -> None:
        session = self.session
        if session.open and session.agent != agent.identify():
            self.end_as_dead()  # the session has been resumed in another process
        if session.open:
            session.calls, session.asks = {}, {}
            self._record_activity(event_type="prompt", message=event.text or None)
        else:
            self._open(event, text=event.text)
        session.prompted_at = self._now

    def _tool_starts(self, event: HookEvent) -> None:
        if not self._ensure_open(event, even_if_stopped=True):
            return
        session = self.session
        session.calls[event.call or event.tool] = {
            "tool": event.tool,
            "digest": event.call_digest,
            "subagent": event.subagent,
        }
        if len(session.calls) > _MAX_CALLS:
            del session.calls[next(iter(session.calls))]
        self._drop_asks(event.subagent)  # a new call means that its questions were answered
        detail = {"tool": event.tool, "subagent": event.subagent, "input": event.text}
        self._record_activity(
            event_type="tool_call", message=event.tool or None, detail=_non_empty(detail)
        )

    def _tool_ends(self, event: HookEvent) -> None:
        if event.interrupted and not event.subagent:
            self.end("cancelled", summary="interrupted by the user")
        elif self._ensure_open(event):
            for key in (event.call, event.tool):
                self.session.calls.pop(key, None)
                self.session.asks.pop(key, None)
            self._record_activity()

    def _tool_denied(self, event: HookEvent) -> None:
        self._tool_ends(event)
        if self.session.open:
            self._record(event_type="permission_denied", message=event.tool or None)

    def _batch_ends(self, event: HookEvent) -> None:
        """Forget the batch's calls, because a refused or blocked call sends no end event."""
        if self._ensure_open(event):
            self._drop_calls(event.subagent)
            self._record_activity()

    def _permission(self, event: HookEvent) -> None:
        """Wait for the user on the newest matching call, preferring one with the same input."""
        if not self._ensure_open(event, even_if_stopped=True):
            return
        session = self.session
        unasked = {
            key: call["digest"] == event.call_digest
            for key, call in reversed(session.calls.items())
            if (call["tool"], call["subagent"]) == (event.tool, event.subagent)
            and key not in session.asks
        }
        key = max(unasked, key=unasked.__getitem__, default=event.tool)
        self._ask(key, event.subagent, f"permission to use {event.tool or 'a tool'}")

    def _elicitation(self, event: HookEvent) -> None:
        if self._ensure_open(event):
            self._ask("elicitation", event.subagent, "input for an MCP server")

    def _elicited(self, event: HookEvent) -> None:
        if self.session.asks.pop("elicitation", None) is not None:
            self._record_activity()

    def _notification(self, event: HookEvent) -> None:
        session = self.session
        if event.kind == "idle_prompt" and session.open:
            self.end("cancelled", summary="the agent went idle without a stop", inferred=True)
        elif event.kind == "permission_prompt" and session.open and not session.asks:
            # The notification names no call, so the agent's next activity counts as the answer.
            self._ask("", event.subagent, "permission to use a tool")

    def _subagent_starts(self, event: HookEvent) -> None:
        if self.session.open:
            self._record_subagent("subagent_started", event)

    def _subagent_stops(self, event: HookEvent) -> None:
        if self.session.open and event.subagent:
            self._drop_calls(event.subagent)
        if self.session.open:
            self._record_subagent("subagent_stopped", event)

    def _stop(self, event: HookEvent) -> None:
        self._ensure_open(event, even_if_stopped=event.continued)
        self.end("done", summary=event.text or None)

    def _stop_failure(self, event: HookEvent) -> None:
        self._ensure_open(event)
        error_class = _CLASS_OF_ERROR.get(event.kind, "unclassified")
        summary = event.text or f"API error: {event.kind or 'unknown'}"
        self.end("failed", error_class=error_class, summary=summary)

    def _session_ends(self, event: HookEvent) -> None:
        self.end("cancelled", summary=f"the session ended ({event.kind or 'other'})")

    def _ensure_open(self, event: HookEvent, *, even_if_stopped: bool = False) -> bool:
        """Open a turn if the agent works without one, and return whether a turn is open.

        The agent works without a new prompt after another hook refused its stop, or after a timeout
        that came too early. A background subagent opens no turn, because no Stop event would end
        that turn.
        """
        session = self.session
        if not session.open and not event.subagent and (even_if_stopped or not session.stopped):
            self._open(event, continues=session.turn)
        return session.open

    def _open(self, event: HookEvent, **payload: str) -> None:
        session = self.session
        session.turn, session.open, session.stopped = os.urandom(6).hex(), True, False
        session.agent, session.transcript = agent.identify(), event.transcript
        session.prompted_at = self._now
        self._record_activity(payload=_non_empty({"cwd": event.cwd, **payload}))

    def _ask(self, key: str, subagent: str, what: str) -> None:
        self.session.asks[key] = subagent
        ref = f"{TASK}:{self.session.turn}:{os.urandom(3).hex()}"
        self._record(status="waiting_user", ref=ref, event_type="user_asked", message=what)

    def _drop_calls(self, subagent: str) -> None:
        calls = self.session.calls
        self.session.calls = {key: c for key, c in calls.items() if c["subagent"] != subagent}
        self._drop_asks(subagent)

    def _drop_asks(self, subagent: str) -> None:
        self.session.asks = {key: by for key, by in self.session.asks.items() if by != subagent}

    def _record_subagent(self, event_type: str, event: HookEvent) -> None:
        detail = _non_empty({"subagent": event.subagent})
        self._record_activity(
            event_type=event_type, message=event.subagent_type or None, detail=detail
        )

    def _record_activity(self, **fields: Any) -> None:
        """Record that the agent is alive. This ends a wait, unless a question is still open."""
        self.session.asks.pop("", None)
        self._record(status=None if self.session.asks else "running", activity=True, **fields)

    def _record(self, **fields: Any) -> None:
        session = self.session
        record = {
            "source": "conversation",
            "source_id": session.id,
            "source_run_id": session.turn,
            "task": TASK,
            "policy": {"retry": {"max_attempts": 1}},  # nobody would run it again
            "owner": session.owner,
            "incarnation": session.turn,
            "at": self._now,
            **fields,
        }
        self.records.append({name: value for name, value in record.items() if value is not None})


def _non_empty(fields: dict[str, str]) -> dict[str, str]:
    return {name: value for name, value in fields.items() if value}


HANDLERS: dict[str, Callable[[Turn, HookEvent], None]] = {
    "UserPromptSubmit": Turn._prompt,
    "PreToolUse": Turn._tool_starts,
    "PostToolUse": Turn._tool_ends,
    "PostToolUseFailure": Turn._tool_ends,
    "PostToolBatch": Turn._batch_ends,
    "PermissionRequest": Turn._permission,
    "PermissionDenied": Turn._tool_denied,
    "Elicitation": Turn._elicitation,
    "ElicitationResult": Turn._elicited,
    "Notification": Turn._notification,
    "SubagentStart": Turn._subagent_starts,
    "SubagentStop": Turn._subagent_stops,
    "Stop": Turn._stop,
    "StopFailure": Turn._stop_failure,
    "SessionEnd": Turn._session_ends,
}
# An interrupted agent calls no tool, so those events need not read the transcript.
_AFTER_AN_INTERRUPT = ("UserPromptSubmit", "Notification", "SessionEnd")
