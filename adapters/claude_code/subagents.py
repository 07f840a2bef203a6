"""Gives each background subagent an item of its own, and finds out how it ended.

A subagent in the foreground is part of its turn. One in the background outlives the turn. Its item
is not the turn's child, as cancelling the turn would then cancel a subagent that still works.
"""

from worklane.adapters.claude_code import transcript
from worklane.adapters.claude_code.events import BackgroundTask, HookEvent
from worklane.adapters.claude_code.items import TASK, Item
from worklane.adapters.claude_code.state import SessionState, SubagentState

_MAX_REMEMBERED = 50  # subagents with no open item, so that their late events are understood
_NOT_AGENTS = ("shell", "monitor")  # the types of background task that run no subagents
_ENDINGS = {
    "completed": "done",
    "failed": "failed",
    "killed": "cancelled",
    "stopped": "cancelled",
}
# A subagent's hook runs beside those of the main agent, so its list may lack a new subagent.
_MAX_LIST_AGE = 5.0
_MAX_LATENESS = 5.0  # seconds by which the hook of an interrupted call can follow the interrupt


class Subagent(Item):
    task = f"{TASK}-subagent"
    interrupt_summary = "the subagent was stopped"
    state: SubagentState

    @property
    def subagent_id(self) -> str:
        return self.state.id

    def ensure_open(self, event: HookEvent, *, even_if_stopped: bool = False) -> bool:
        """It works after its ending if it was resumed, or if another hook refused its stop."""
        state = self.state
        if not state.open and (even_if_stopped or not state.stopped):
            state.resumed = bool(state.turn)
            state.transcript = transcript.subagent_path(event.transcript, state.id)
            self.open(
                cwd=event.cwd,
                subagent=state.id,
                type=state.type,
                started_by=state.started_by,
                continues=state.turn,
            )
        if even_if_stopped:
            state.prompted_at = self._now  # it starts new work, so it survived any interrupt
        return state.open

    def record_activity(self, **fields: object) -> None:
        self.state.likely_ending = ""
        super().record_activity(**fields)

    def end_as_reported(self, status: str) -> None:
        """End it, if `status` is one of Claude Code's words for a task that has ended."""
        if status == "failed":
            self.end("failed", error_class="unclassified", inferred=True)
        elif ending := _ENDINGS.get(status):
            summary = self.interrupt_summary if ending == "cancelled" else None
            self.end(ending, summary=summary, inferred=True)

    def end_as_missing(self) -> None:
        if self.state.likely_ending:
            self.end_as_reported(self.state.likely_ending)
        else:
            self.end("cancelled", summary="the subagent ended without a stop", inferred=True)


class Subagents:
    """The subagents of one session."""

    def __init__(self, turn: Item, session: SessionState, now: float) -> None:
        self._turn, self._session, self._now = turn, session, now

    def open_items(self) -> list[Subagent]:
        return [self._item(state) for state in self._session.subagents.values() if state.open]

    def sender(self, event: HookEvent) -> Subagent | None:
        """Return the subagent that sent the event, unless it is part of the turn."""
        state = self._session.subagents.get(event.subagent)
        return self._item(state) if state and state.turn else None

    def note_work(self, event: HookEvent) -> None:
        """Give an item to a subagent that works while no turn is open.

        Claude Code's internal agents, such as the one that suggests prompts, have no type.
        """
        session = self._session
        if event.subagent and not session.open and not self.sender(event):
            known = session.subagents.get(event.subagent)
            if known and event.name == "PreToolUse" and self._was_just_interrupted():
                return  # it was in the foreground, and was stopped with its turn
            if known or event.subagent_type:
                self._adopt(known or self._state(event.subagent, event.subagent_type), event)

    def started(self, event: HookEvent) -> None:
        """Handle the start of a subagent, or its resumption under the same id."""
        if not event.subagent:
            return
        state = self._state(event.subagent, event.subagent_type)
        if state.open:
            return
        state.stopped, state.ending, state.failure = False, "", ""
        state.started_by = self._session.turn
        if state.turn or not self._session.open:
            self._adopt(state, event)

    def stopped(self, event: HookEvent) -> None:
        if state := self._session.subagents.get(event.subagent):
            subagent = self._item(state)
            if state.turn:
                subagent.ensure_open(event)
            elif not state.stopped:
                state.ending = "done"
            subagent.end("done", summary=event.text or None)
        elif event.subagent_type:
            alike = [s for s in self.open_items() if s.state.type == event.subagent_type]
            if len(alike) == 1:
                alike[0].state.likely_ending = alike[0].state.likely_ending or "completed"

    def failed(self, event: HookEvent) -> None:
        state = self._state(event.subagent, event.subagent_type)
        subagent = self._item(state)
        if state.turn:
            subagent.ensure_open(event)
        elif not state.stopped:
            state.ending, state.failure = "failed", event.kind
        subagent.fail(event.kind, event.text)

    def launched(self, event: HookEvent) -> None:
        """Handle the result of the tool call that put a subagent in the background."""
        state = self._state(event.launched, event.launched_type)
        state.listed = True
        if state.turn:
            return
        ending = state.ending  # a quick subagent can end before this result is heard
        subagent = self._adopt(state, event)
        if ending == "failed":
            subagent.fail(state.failure)
        elif ending:
            subagent.end(ending)

    def killed(self, event: HookEvent) -> None:
        if state := self._session.subagents.get(event.killed):
            self._item(state).end("cancelled", summary=Subagent.interrupt_summary)

    def reported(self, task: BackgroundTask) -> None:
        """Handle the prompt that tells the main agent of a task that has ended."""
        state = self._session.subagents.get(task.id)
        # The prompt can come late, and so be about the run before a resumption.
        if not (state and state.open) or state.resumed:
            return
        if task.status == "failed":
            state.likely_ending = task.status  # StopFailure, which has the cause, can come later
        else:
            self._item(state).end_as_reported(task.status)

    def settle(self, event: HookEvent) -> None:
        """Make the open items agree with the event's list of background tasks, if it has one."""
        if event.background is None:
            return
        listed = {task.id: task for task in event.background}
        # The agents of a workflow, a teammate or another subagent are not listed themselves.
        may_hide_agents = any(task.type not in _NOT_AGENTS for task in event.background)
        for subagent in self.open_items():
            state = subagent.state
            if task := listed.get(state.id):
                subagent.end_as_reported(task.status)
            elif event.subagent and self._now - state.prompted_at < _MAX_LIST_AGE:
                continue
            elif state.listed or not may_hide_agents:
                subagent.end_as_missing()
        for task in event.background:
            if task.type == "subagent" and task.status not in _ENDINGS:
                state = self._state(task.id, task.subagent_type)
                state.listed = True
                # A subagent stays in the list until its own stop hooks have returned.
                if not (state.open or state.stopped or task.id == event.subagent):
                    self._adopt(state, event)
                elif state.open:
                    state.heard_at = self._now

    def _was_just_interrupted(self) -> bool:
        return 0 <= self._now - self._session.interrupted_at < _MAX_LATENESS

    def _adopt(self, state: SubagentState, event: HookEvent) -> Subagent:
        """Open the subagent's item, and move its calls and questions there from the turn."""
        subagent, session = self._item(state), self._session
        subagent.ensure_open(event, even_if_stopped=True)
        state.calls |= {
            k: call for k, call in session.calls.items() if call["subagent"] == state.id
        }
        asks = [key for key, by in session.asks.items() if by == state.id]
        self._turn.drop_calls(state.id)
        for key in asks:
            subagent.ask(key, state.id, "an answer for a subagent")
        if asks:
            self._turn.record_activity()
        return subagent

    def _state(self, id: str, type: str) -> SubagentState:
        states = self._session.subagents
        if id not in states:
            for old in [s for s in states.values() if not s.open][:-_MAX_REMEMBERED]:
                del states[old.id]
            states[id] = SubagentState(id, started_by=self._session.turn)
        states[id].type = states[id].type or type
        return states[id]

    def _item(self, state: SubagentState) -> Subagent:
        return Subagent(state, self._session.id, self._turn.records, self._now)
