"""Decides what each hook event does to the current turn of a session, and to its subagents.

A turn is one item. Its source id is the session's id, and it has a run id of its own.
"""

from collections.abc import Callable

from worklane.adapters.claude_code import agent
from worklane.adapters.claude_code.events import HookEvent
from worklane.adapters.claude_code.items import Item, non_empty
from worklane.adapters.claude_code.state import SessionState
from worklane.adapters.claude_code.subagents import Subagents

_MAX_EARLY_EVENTS = 20
_MAX_EARLIER_PROMPTS = 20
_MAX_MISSES = 3  # so that a `ps` that is always slow does not slow every tool call
_INTERRUPTERS = {"session": "another session", "system": "a hook, a plugin or an app"}


class Turn(Item):
    """Applies events to a session, and collects the observations (as JSON) for the ledger."""

    def __init__(self, session: SessionState, now: float) -> None:
        super().__init__(session, session.id, [], now)
        self.session = session
        self.delete_file = False  # the session's file is no longer needed
        self._subagents = Subagents(self, session, now)

    def open_items(self) -> list[Item]:
        """Return this turn if it is open, and the background subagents that are."""
        return [*([self] if self.session.open else []), *self._subagents.open_items()]

    def apply(self, event: HookEvent) -> None:
        session = self.session
        if event.name not in HANDLERS:
            return self._keep(event)
        if event.name in _AFTER_AN_INTERRUPT:
            for item in self.open_items():
                item.end_if_interrupted()
        if event.name in _NEW_WORK:
            self._subagents.note_work(event)
        subagent = self._subagents.sender(event)
        if subagent and event.name in _WORK_HANDLERS:
            _WORK_HANDLERS[event.name](subagent, event)
        elif not self._is_late(event):
            HANDLERS[event.name](self, event)
        if event.launched:
            self._subagents.launched(event)
        if event.killed:
            self._subagents.killed(event)
        (subagent or self).state.heard_at = self._now
        if event.name == "PreToolUse" and not session.agent and session.misses < _MAX_MISSES:
            self._find_agent()  # `ps` may have been slow the last time
        return None

    def ensure_open(self, event: HookEvent, *, even_if_stopped: bool = False) -> bool:
        """Open a turn if the agent works without one, and return whether a turn is open.

        The agent works without a new prompt after another hook refused its stop, or after a timeout
        that came too early. A subagent opens no turn, because no Stop event would end that turn.
        """
        session = self.session
        if not session.open and not event.subagent and (even_if_stopped or not session.stopped):
            self._find_agent()
            self._open_turn(event, continues="" if self._is_new_prompt(event) else session.turn)
        return session.open

    def _prompt(self, event: HookEvent) -> None:
        session = self.session
        self._find_agent()
        if event.ended_task:
            self._subagents.reported(event.ended_task)
        if session.open and self._is_new_prompt(event):
            self.end("cancelled", summary="the next turn began without a stop", inferred=True)
        if session.open:
            # A prompt with the turn's own id was typed while the agent works, so its calls go on.
            session.calls, session.asks = session.calls if event.prompt else {}, {}
            self.record_activity(event_type="prompt", message=event.text or None)
        else:
            self._open_turn(event, text=event.text)
        session.prompted_at = self._now

    def _notification(self, event: HookEvent) -> None:
        if not self.session.open:
            return
        if event.kind == "idle_prompt":
            self.end("cancelled", summary="the agent went idle without a stop", inferred=True)
        elif event.kind == "permission_prompt" and not any(i.state.asks for i in self.open_items()):
            # The notification names no call, so the agent's next activity counts as the answer.
            (self._subagents.sender(event) or self).ask(
                "", event.subagent, "permission to use a tool"
            )

    def _subagent_starts(self, event: HookEvent) -> None:
        if self.session.open:
            self._record_subagent("subagent_started", event)
        if self.session.open or event.subagent_type:
            self._subagents.started(event)

    def _subagent_stops(self, event: HookEvent) -> None:
        self._record_subagent_end("subagent_stopped", event)
        self._subagents.stopped(event)
        self._subagents.settle(event)

    def _stop(self, event: HookEvent) -> None:
        if event.subagent:
            return self._subagent_stops(event)
        # The same answer again is the same stop, heard twice.
        answer = event.answer_digest if event.continued else 0
        goes_on = event.continued and not (answer and answer == self.session.continued_answer)
        self.ensure_open(event, even_if_stopped=goes_on or self._is_new_prompt(event))
        self.session.continued_answer = answer
        self._subagents.settle(event)
        return self.end("done", summary=event.text or None)

    def _stop_failure(self, event: HookEvent) -> None:
        if event.subagent:
            self._record_subagent_end("subagent_failed", event)
            self._subagents.failed(event)
        else:
            # A turn that fails after its stop had gone on, as another hook refused that stop.
            goes_on = self.session.ending == "done"
            self.ensure_open(event, even_if_stopped=goes_on or self._is_new_prompt(event))
            self.fail(event.kind, event.text)

    def _interrupt(self, event: HookEvent) -> None:
        if not event.subagent:
            self.session.interrupted_prompt, self.session.interrupted_at = event.prompt, self._now
            who = _INTERRUPTERS.get(event.kind, "the user")
            self.end("cancelled", summary=f"interrupted by {who}")
        elif subagent := self._subagents.sender(event):
            subagent.end("cancelled", summary=subagent.interrupt_summary)

    def _session_ends(self, event: HookEvent) -> None:
        for item in self.open_items():
            item.end("cancelled", summary=f"the session ended ({event.kind or 'other'})")

    def _keep(self, event: HookEvent) -> None:
        """Record the name of an event that we do not know. It changes no status and no lease."""
        session = self.session
        item = self._subagents.sender(event) or self
        if item.state.open or item.state.ending:
            # Repeat the ending, or an item that has been pruned would come back as queued.
            item.record(status=item.state.ending or None, event_type="hook", message=event.name)
        else:
            session.early_events = [*session.early_events, event.name][-_MAX_EARLY_EVENTS:]
            session.heard_at = self._now

    def _is_new_prompt(self, event: HookEvent) -> bool:
        return bool(event.prompt and self.session.prompt) and event.prompt != self.session.prompt

    def _is_late(self, event: HookEvent) -> bool:
        """Whether the event is about a turn that is over.

        Claude Code does not always wait for these hooks, so they can follow the next prompt, or the
        end of the session.
        """
        session = self.session
        if not session.turn and event.name in _CALL_ENDINGS:
            return True  # the session has ended, and its file is gone
        if event.subagent or not event.prompt:
            return False
        if event.prompt in session.earlier_prompts:
            return event.name in _WORK_HANDLERS or event.name in _TURN_ENDINGS
        return event.prompt == session.interrupted_prompt and (
            event.name in _WORK_HANDLERS or (session.open and event.name in _TURN_ENDINGS)
        )

    def _find_agent(self) -> None:
        """Note Claude Code's process. If another has resumed the session, end the old work."""
        known = self.session.agent
        self.session.agent = agent.identify(known)
        self.session.misses = 0 if self.session.agent else self.session.misses + 1
        if agent.are_different(known, self.session.agent):
            for item in self.open_items():
                item.end_as_dead()

    def _open_turn(self, event: HookEvent, **payload: str) -> None:
        session = self.session
        earlier = [id for id in (*session.earlier_prompts, session.prompt) if id != event.prompt]
        session.earlier_prompts = earlier[-_MAX_EARLIER_PROMPTS:] if event.prompt else []
        session.transcript, session.prompt = event.transcript, event.prompt
        if event.name == "UserPromptSubmit" and event.prompt == session.interrupted_prompt:
            session.interrupted_prompt = ""
        self.open(cwd=event.cwd, **payload)
        for name in session.early_events:
            self.record(event_type="hook", message=name)
        session.early_events = []

    def _record_subagent_end(self, event_type: str, event: HookEvent) -> None:
        if self.session.open and not self._subagents.sender(event):
            if event.subagent:
                self.drop_calls(event.subagent)
            self._record_subagent(event_type, event)

    def _record_subagent(self, event_type: str, event: HookEvent) -> None:
        detail = non_empty({"subagent": event.subagent, "error": event.kind})
        self.record_activity(
            event_type=event_type, message=event.subagent_type or None, detail=detail
        )


# These go to the item of the agent that sent them: the turn, or a background subagent.
_WORK_HANDLERS: dict[str, Callable[[Item, HookEvent], None]] = {
    "PreToolUse": Item.tool_starts,
    "PostToolUse": Item.tool_ends,
    "PostToolUseFailure": Item.tool_ends,
    "PostToolBatch": Item.batch_ends,
    "PermissionRequest": Item.asks_permission,
    "PermissionDenied": Item.tool_denied,
    "Elicitation": Item.elicits,
    "ElicitationResult": Item.elicited,
}
HANDLERS: dict[str, Callable[[Turn, HookEvent], None]] = {
    "UserPromptSubmit": Turn._prompt,
    **_WORK_HANDLERS,
    "Notification": Turn._notification,
    "SubagentStart": Turn._subagent_starts,
    "SubagentStop": Turn._subagent_stops,
    "Stop": Turn._stop,
    "StopFailure": Turn._stop_failure,
    "Interrupt": Turn._interrupt,
    "SessionEnd": Turn._session_ends,
}
_CALL_ENDINGS = ("PostToolUse", "PostToolUseFailure", "PostToolBatch", "PermissionDenied")
_TURN_ENDINGS = ("Stop", "StopFailure", "Interrupt")
# An interrupted agent calls no tool, so those events need not read the transcript.
_AFTER_AN_INTERRUPT = ("UserPromptSubmit", "Notification", "SessionEnd")
# The end of a call proves nothing: it can be the last word of a subagent that was interrupted.
_NEW_WORK = ("PreToolUse", "PermissionRequest", "Elicitation")
