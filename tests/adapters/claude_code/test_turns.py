"""Hook events and a monitor on the test's clock. The agent is a real process."""

import io
import json
import os
from datetime import UTC, datetime

import pytest

from tests.support.processes import eventually
from worklane.adapters.claude_code import agent, events, sessions
from worklane.adapters.spool import draining
from worklane.monitor.duties import claude_code
from worklane.monitor.sweep import Sweeper

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def call(id, tool="Bash"):
    return {"tool_name": tool, "tool_use_id": id, "tool_input": {"command": f"secret {id}"}}


def request_for(id):
    return {**call(id), "tool_use_id": None}


class Claude:
    def __init__(self, ledger, location, clock, process, transcript):
        self.ledger, self.clock, self.process, self.transcript = ledger, clock, process, transcript
        self.folder = draining.folder_of(location, ledger.settings)
        self.sweeper = Sweeper(ledger, assume_no_pause=True)
        self.store_text = False

    def __call__(self, name, **fields):
        """Sends an event, lets the monitor sweep, and gives the status of each turn."""
        fields |= {"hook_event_name": name, "session_id": "s1", "cwd": "/project"}
        data = json.dumps({**fields, "transcript_path": str(self.transcript)}).encode()
        event = events.read(io.BytesIO(data), self.store_text)
        sessions.record_event(event, self.folder, self.ledger.settings, self.clock.now())
        return self.after(1)

    def after(self, seconds):
        for passed in range(0, seconds, 5):
            self.clock.advance(min(5, seconds - passed))
            assert not self.sweeper.sweep().errors
        self.sweeper.sweep()  # takes in what the last one spooled
        return [work.status for work in self.turns]

    @property
    def turns(self):
        return sorted(self.ledger.list_work(), key=lambda work: work.created_at)

    def everything(self):
        return repr([(work, self.ledger.events(work.work_id)) for work in self.turns])

    def writes(self, content):
        at = datetime.fromtimestamp(self.clock.now(), UTC).isoformat()
        entry = {"type": "user", "timestamp": at, "message": {"content": content}}
        with self.transcript.open("a") as file:
            print(json.dumps(entry), file=file)
        self.clock.advance(1)

    def is_interrupted(self):
        self.writes([{"type": "text", "text": "[Request interrupted by user for tool use]"}])

    def dies(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture
def claude(open_ledger, database, clock, spawn, tmp_path, monkeypatch):
    process = spawn("sleep", 600)
    eventually(lambda: agent._look_up(process.pid).name == "sleep")
    monkeypatch.setattr(os, "getppid", lambda: process.pid)
    brief = {"lease_ttl": 15, "renew_every": 5, "grace": 5, "activity_fresh": 10}
    ledger = open_ledger({"defaults": brief})
    claude = Claude(ledger, database.location, clock, process, tmp_path / "transcript.jsonl")
    assert claude("UserPromptSubmit", prompt="secret prompt") == ["running"]
    return claude


def test_a_turn_runs_waits_for_permission_and_ends_with_no_text_kept(claude):
    assert claude("PreToolUse", **call("a")) == ["running"]
    assert claude("PermissionRequest", **request_for("a")) == ["waiting_user"]
    assert claude("PostToolUse", **call("a"), tool_response="secret") == ["running"]
    assert claude("PostToolUseFailure", **call("b"), error="secret") == ["running"]
    assert claude("Stop", last_assistant_message="secret") == ["done"]
    assert claude("UserPromptSubmit", prompt="secret") == ["done", "running"]
    assert (claude.turns[0].source_id, claude.turns[0].payload) == ("s1", {"cwd": "/project"})
    assert "tool_call" in claude.everything()
    assert "secret" not in claude.everything()


def test_a_long_call_holds_the_lease_until_the_agent_dies(claude):
    claude("PreToolUse", **call("a"))
    claude("PreToolUse", **call("b"))
    claude("PostToolUse", **call("b"))
    assert claude.after(150) == ["running"]
    claude.dies()
    assert claude.after(40) == ["timeout"]
    assert claude.turns[0].status_reason == "lease_expired"


@on_sqlite
class TestTurns:
    def test_text_is_kept_when_asked_for(self, claude):
        claude.store_text = True
        claude("Stop", last_assistant_message="the answer")
        claude("UserPromptSubmit", prompt="a \0prompt \ud800")
        claude("PreToolUse", **call("a"))
        first, second = claude.turns
        assert (first.summary, second.payload["text"]) == ("the answer", "a prompt ?")
        assert "secret a" in claude.everything()

    def test_a_prompt_resumes_a_waiting_turn(self, claude):
        claude("PermissionRequest", **request_for("a"))
        assert claude("UserPromptSubmit") == ["running"]

    def test_a_parallel_call_does_not_answer_anothers_permission(self, claude):
        claude("PreToolUse", **call("a"))
        claude("PreToolUse", **call("b"))
        claude("PermissionRequest", **request_for("a"))
        assert claude("PostToolUse", **call("b")) == ["waiting_user"]
        assert claude("PreToolUse", **call("c"), agent_id="sub") == ["waiting_user"]
        assert claude("PostToolUse", **call("a")) == ["running"]

    @pytest.mark.parametrize("then", ["PostToolBatch", "PermissionDenied"])
    def test_a_denied_call_ends_the_wait_and_is_no_longer_in_flight(self, claude, then):
        claude("PreToolUse", **call("a"))
        claude("PermissionRequest", **request_for("a"))
        assert claude(then, **call("a")) == ["running"]
        assert claude.after(150) == ["timeout"]

    def test_notifications_and_elicitations_wait_for_the_user(self, claude):
        assert claude("Notification", notification_type="auth_success") == ["running"]
        assert claude("Notification", notification_type="permission_prompt") == ["waiting_user"]
        assert claude("PostToolUse", **call("a")) == ["running"]
        assert claude("Elicitation") == ["waiting_user"]
        assert claude("ElicitationResult") == ["running"]
        assert claude("Notification", notification_type="idle_prompt") == ["cancelled"]

    def test_silence_is_allowed_for_a_while_and_a_late_agent_gets_a_new_turn(self, claude):
        assert claude.after(90) == ["running"]
        assert claude.after(60) == ["timeout"]
        assert claude("Stop") == ["timeout", "done"]
        assert claude.turns[1].payload["continues"] == claude.turns[0].source_run_id

    def test_a_call_that_never_ends_does_not_hold_the_lease_for_ever(self, claude, monkeypatch):
        monkeypatch.setattr(claude_code, "MAX_SILENCE_IN_CALL", 30)
        claude("PreToolUse", **call("a"))
        assert claude.after(80) == ["timeout"]

    def test_an_agent_that_dies_at_a_question_times_out(self, claude):
        claude("PermissionRequest", **request_for("a"))
        assert claude.after(60) == ["waiting_user"]
        claude.dies()
        assert claude.after(5) == ["timeout"]

    def test_a_session_resumed_by_another_process_starts_a_new_turn(self, claude, monkeypatch):
        monkeypatch.setattr(os, "getppid", os.getpid)
        assert claude("UserPromptSubmit") == ["timeout", "running"]

    def test_the_monitor_sees_an_interrupt_but_not_a_quotation_of_one(self, claude):
        claude("PreToolUse", **call("a"))
        claude.writes([{"type": "tool_result", "content": "[Request interrupted by user]"}])
        assert claude.after(10) == ["running"]
        claude.is_interrupted()
        assert claude.after(10) == ["cancelled"]
        claude("UserPromptSubmit")
        assert claude.after(10) == ["cancelled", "running"]

    def test_the_next_prompt_sees_an_interrupt_first(self, claude):
        claude.is_interrupted()
        assert claude("UserPromptSubmit") == ["cancelled", "running"]

    def test_a_refused_stop_goes_on_as_a_turn_of_its_own(self, claude):
        assert claude("Stop") == claude("Stop") == ["done"]
        assert claude("PreToolUse", **call("a")) == ["done", "running"]
        assert claude("Stop", stop_hook_active=True) == ["done", "done"]
        assert claude("Stop", stop_hook_active=True) == ["done"] * 3

    def test_subagents_neither_end_a_turn_nor_open_one(self, claude):
        claude("SubagentStart", agent_id="sub", agent_type="Explore")
        assert claude("SubagentStop", agent_id="sub", agent_type="Explore") == ["running"]
        assert "subagent_stopped" in claude.everything()
        claude("Stop")
        assert claude("PreToolUse", **call("a"), agent_id="background") == ["done"]

    @pytest.mark.parametrize(
        ("error", "error_class"),
        [("rate_limit", "rate_limit"), ("overloaded", "unavailable"), ("new", "unclassified")],
    )
    def test_an_api_error_fails_the_turn(self, claude, error, error_class):
        assert claude("StopFailure", error=error) == ["failed"]
        assert claude.turns[0].error_class == error_class

    def test_the_sessions_end_cancels_its_turn_and_leaves_no_file(self, claude):
        assert claude("SessionEnd", reason="logout") == ["cancelled"]
        assert sessions.names(claude.folder) == []

    def test_the_file_of_a_dead_session_is_cleared_away(self, claude):
        claude.dies()
        claude.after(50)
        assert sessions.names(claude.folder)
        claude.clock.advance("2h")
        claude.after(1)
        assert sessions.names(claude.folder) == []

    def test_neither_a_reused_pid_nor_a_zombie_is_the_agent(self, claude):
        known = agent.identify()
        assert agent.is_alive(known) is True
        assert agent.is_alive(known.replace("@", "0@")) is False
        assert agent.is_alive(f"{known}-elsewhere") is None
        claude.process.kill()
        eventually(lambda: agent.is_alive(known) is False)
