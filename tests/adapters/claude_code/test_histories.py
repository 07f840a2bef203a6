"""What Claude Code did, and the true record of it, however the monitor comes to see it."""

import json
import os
from pathlib import Path

import pytest

from tests.adapters.claude_code.host import (
    INTERRUPT,
    LEFT_RUNNING,
    NOTICE,
    PAST_A_LEASE,
    PAST_ALL_SILENCE,
    asks,
    dies,
    event,
    launch,
    launched,
    marks,
    prompt,
    starts,
    stop,
    stops,
    tasks,
    tool,
    woken,
)
from worklane.adapters import spool
from worklane.adapters.claude_code import agent, sessions

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)

HISTORIES = {
    "a subagent outlives its turn, through a long call": (
        [*LEFT_RUNNING, tool("PreToolUse", "a"), PAST_ALL_SILENCE],
        "turn done, a running",
    ),
    "it finishes, and wakes the agent": (
        [*LEFT_RUNNING, stops("a"), woken("a", "completed"), stop()],
        "turn done, a done, turn done",
    ),
    "only the list says that it is in the background": (
        [prompt(), *starts("a"), *asks("a"), stop("a")],
        "turn done, a waiting_user",
    ),
    "there is no list, as in older versions": (
        [prompt(), *starts("a"), event("Stop"), *asks("a"), prompt("p2"), event("Stop")],
        "turn done, a waiting_user, turn done",
    ),
    "a background shell is no subagent": (
        [prompt(), stop(background_tasks=tasks("b", type="shell"))],
        "turn done",
    ),
    "it waits for a permission, and the next turn does not": (
        [*LEFT_RUNNING, *asks("a"), prompt("p2"), NOTICE],
        "turn done, a waiting_user, turn running",
    ),
    "its permission is granted": (
        [*LEFT_RUNNING, *asks("a"), NOTICE, tool("PostToolUse", "a")],
        "turn done, a running",
    ),
    "the agent goes idle while it works": (
        [*LEFT_RUNNING, event("Notification", notification_type="idle_prompt")],
        "turn done, a running",
    ),
    "the agent stops it with a tool": (
        [
            prompt(),
            *launch("a"),
            tool("PostToolUse", tool_name="TaskStop", tool_response={"task_id": "a"}),
            tool("PostToolUseFailure", "a"),
        ],
        "turn running, a cancelled",
    ),
    "the user stops it, and only its transcript tells": (
        [*LEFT_RUNNING, *asks("a"), marks("a")],
        "turn done, a cancelled",
    ),
    "its stop never comes": (
        [prompt(), *launch("a"), *launch("b"), stop("a", "b"), prompt("p2"), stop("b")],
        "turn done, a cancelled, b running, turn done",
    ),
    "its stop never comes, but the agent is told how it ended": (
        [prompt(), *launch("a"), *launch("b"), woken("a", "completed", "p1"),
         woken("b", "failed", "p1"), stop()],
        "turn done, a done, b failed unclassified",
    ),
    "its stop carries another id": (
        [*LEFT_RUNNING, event("SubagentStop", "x", background_tasks=tasks("a")), prompt("p2"),
         stop()],
        "turn done, a done, turn done",
    ),
    "an internal agent's call and stop say nothing about it": (
        [*LEFT_RUNNING, tool("PreToolUse", agent_id="x"),
         event("SubagentStop", agent_id="x", agent_type="", background_tasks=tasks("a"))],
        "turn done, a running",
    ),
    "another subagent's list lacks it": (
        [prompt(), *launch("a"), *launch("b"), stop("a", "b"), stops("b")],
        "turn done, a cancelled, b done",
    ),
    "that list was made just before its launch": (
        [prompt(), *launch("a"), *launch("b"), stops("a")],
        "turn running, a done, b running",
    ),
    "it is still listed just after its stop": (
        [prompt(), *launch("a"), stops("a"), stop("a")],
        "turn done, a done",
    ),
    "a list that is not understood ends nothing": (
        [*LEFT_RUNNING, prompt("p2"), stop(background_tasks=[{"task": "a"}])],
        "turn done, a running, turn done",
    ),
    "a workflow's agent is not listed itself": (
        [prompt(), stop(), *asks("a"), prompt("p2"),
         stop(background_tasks=tasks("w", type="workflow"))],
        "turn done, a waiting_user, turn done",
    ),
    "it is resumed, and the news of its first run comes late": (
        [prompt(), *launch("a"), stops("a"), event("SubagentStart", "a"), stop("a"),
         woken("a", "completed"), stop("a")],
        "turn done, a done, a running, turn done",
    ),
    "another hook refuses its stop": (
        [*LEFT_RUNNING, stops("a"), tool("PreToolUse", "a"), stops("a")],
        "turn done, a done, a done",
    ),
    "it fails in the background": (
        [prompt(), *launch("a"), event("StopFailure", "a", error="overloaded"), stop()],
        "turn done, a failed unavailable",
    ),
    "the agent is woken before its failure is heard": (
        [*LEFT_RUNNING, woken("a", "failed"), event("StopFailure", "a", error="rate_limit"),
         stop()],
        "turn done, a failed rate_limit, turn done",
    ),
    "it fails before its launch is heard": (
        [prompt(), *starts("a"), event("StopFailure", "a", error="rate_limit"), launched("a"),
         stop()],
        "turn done, a failed rate_limit",
    ),
    "it fails in the foreground": (
        [prompt(), *starts("a"), *asks("a"), event("StopFailure", "a", error="unknown"), stop()],
        "turn done",
    ),
    "it survives the turn's failure": (
        [prompt(), *launch("a"), event("StopFailure", error="verification_required")],
        "turn failed misconfigured, a running",
    ),
    "it survives an interrupt": (
        [prompt(), *launch("a"), INTERRUPT, prompt("p2"), stops("a"), stop()],
        "turn cancelled, a done, turn done",
    ),
    "it falls silent, while the turn's call goes on": (
        [prompt(), *launch("a"), tool("PreToolUse"), PAST_ALL_SILENCE],
        "turn running, a timeout",
    ),
    "the session ends under it": (
        [*LEFT_RUNNING, event("SessionEnd", reason="prompt_input_exit")],
        "turn done, a cancelled",
    ),
    "the process dies under two of them": (
        [prompt(), *launch("a"), *launch("b"), stop("a", "b"), *asks("b"), dies, PAST_A_LEASE],
        "turn done, a timeout, b timeout",
    ),
    "an interrupt in a call": (
        [prompt(), tool("PreToolUse"), INTERRUPT, prompt("p2"), stop()],
        "turn cancelled, turn done",
    ),
    "an interrupt at a foreground subagent's question": (
        [prompt(), *starts("a"), *asks("a"), INTERRUPT, tool("PostToolUseFailure", "a")],
        "turn cancelled",
    ),
    "hooks of the interrupted turn come late": (
        [prompt(), INTERRUPT, tool("PreToolUse", prompt_id="p1"), prompt("p2"), INTERRUPT],
        "turn cancelled, turn running",
    ),
    "the failure of a turn is heard after the next prompt": (
        [prompt(), prompt("p2"), event("StopFailure", prompt_id="p1", error="overloaded")],
        "turn cancelled, turn running",
    ),
    "the transcript tells of an interrupt, whose hook follows the next prompt": (
        [prompt(), marks(), prompt("p2"), INTERRUPT, stop(prompt_id="p2")],
        "turn cancelled, turn done",
    ),
    "an interrupt at the stop is heard two turns later": (
        [prompt(), stop(), prompt("p2"), stop(), prompt("p3"), INTERRUPT],
        "turn done, turn done, turn running",
    ),
    "the interrupted call ends after the next prompt": (
        [prompt(), tool("PreToolUse"), marks(), prompt("p2"),
         tool("PostToolUseFailure", prompt_id="p1", is_interrupt=True)],
        "turn cancelled, turn running",
    ),
    "the stop of an interrupted turn follows the next prompt": (
        [prompt(), INTERRUPT, prompt("p2"), *launch("a"), stop(prompt_id="p1")],
        "turn cancelled, turn running, a running",
    ),
    "a foreground subagent's call is heard after the interrupt": (
        [prompt(), *starts("a"), INTERRUPT, tool("PreToolUse", "a")],
        "turn cancelled",
    ),
    "a call ends after its session": (
        [prompt(), tool("PreToolUse"), event("SessionEnd"), tool("PostToolUseFailure"),
         event("PostToolBatch")],
        "turn cancelled",
    ),
    "a session that ended in a turn is resumed": (
        [prompt(), event("SessionEnd"), prompt("p2"), stop(prompt_id="p2")],
        "turn cancelled, turn done",
    ),
    "another hook refuses a stop, and the next request fails": (
        [prompt(), stop(), event("StopFailure", prompt_id="p1", error="overloaded")],
        "turn done, turn failed unavailable",
    ),
    "another hook refuses two stops of a turn": (
        [prompt(), stop(), stop(stop_hook_active=True, last_assistant_message="one"),
         stop(stop_hook_active=True, last_assistant_message="two")],
        "turn done, turn done, turn done",
    ),
    "no Interrupt hook is installed, and the transcript has the mark": (
        [prompt(), tool("PreToolUse"), marks()],
        "turn cancelled",
    ),
    "no Interrupt hook is installed, and the transcript lacks the mark": (
        [prompt(), tool("PreToolUse"), prompt("p2"), stop()],
        "turn cancelled, turn done",
    ),
    "the user types during a long call": (
        [prompt(), tool("PreToolUse"), prompt(), PAST_ALL_SILENCE],
        "turn running",
    ),
    "a turn begins with no prompt": (
        [prompt(), stop(prompt_id="p1"), stop(prompt_id="p2")],
        "turn done, turn done",
    ),
    "unknown events come before, during and after a turn": (
        [event("New"), prompt(), stop(), event("New"), prompt("p2"), *asks(), event("New")],
        "turn done, turn waiting_user",
    ),
}  # fmt: skip


@pytest.mark.parametrize(
    ("database", "seen"),
    [("sqlite", seen) for seen in ("live", "late", "twice", "restarted")],
    indirect=["database"],
)
@pytest.mark.parametrize("name", HISTORIES)
def test_a_history_gives_its_true_record_however_it_is_seen(host, name, seen):
    history, record = HISTORIES[name]
    assert host.play(history, seen) == record


def test_a_subagent_names_its_turn_holds_its_own_calls_and_keeps_no_text(host):
    history = [*LEFT_RUNNING, *asks("a"), stops("a"), woken("a", "completed")]
    assert host.play(history) == "turn done, a done, turn running"
    turn, subagent, _ = host.items
    assert subagent.payload == {
        "cwd": "/project",
        "subagent": "a",
        "type": "Explore",
        "started_by": turn.source_run_id,
    }
    assert host.events_of(turn, "tool_call") == ["Agent"]
    assert host.events_of(subagent, "tool_call") == ["Bash"]
    assert "secret" not in json.dumps(host.spooled)


@on_sqlite
class TestSessions:
    def test_an_unknown_event_is_kept_on_the_item_of_its_time(self, host):
        host.play([event("A"), prompt(), *launch("a"), event("B", "a"), stop("a"), event("C")])
        assert [host.events_of(work, "hook") for work in host.items] == [["A", "C"], ["B"]]

    def test_a_failure_that_another_ending_overtook_is_kept_on_its_item(self, host):
        host.play([prompt(), INTERRUPT, event("StopFailure", prompt_id="p1", error="rate_limit")])
        assert host.events_of(host.items[0], "late_outcome") == ["API error: rate_limit"]

    def test_an_interrupt_says_who_made_it(self, host):
        host.play([prompt(), INTERRUPT | {"source": "session"}])
        assert host.items[0].summary == "interrupted by another session"

    def test_a_subagent_that_timed_out_too_early_goes_on_as_a_new_item(self, host):
        history = [*LEFT_RUNNING, PAST_ALL_SILENCE, stops("a")]
        assert host.play(history) == "turn done, a timeout, a done"
        assert host.items[2].payload["continues"] == host.items[1].source_run_id

    def test_a_resumption_by_another_process_ends_the_old_subagents(self, host, monkeypatch):
        host.play(LEFT_RUNNING)
        monkeypatch.setattr(os, "getppid", os.getpid)
        assert host.play([prompt("p2")]) == "turn done, a timeout, turn running"

    def test_the_file_is_kept_while_a_subagent_waits(self, host):
        host.play([*LEFT_RUNNING, *asks("a"), lambda host: host.clock.advance("2h")])
        assert host.play([tool("PostToolUse", "a"), stops("a")]) == "turn done, a done"

    def test_the_file_forgets_old_subagents(self, host):
        host.send(prompt())
        for number in range(80):
            host.send(event("SubagentStart", f"a{number}"))
        [name] = sessions.names(host.folder)
        assert len(json.loads(Path(host.folder, name).read_text())["subagents"]) == 51

    def test_a_spool_and_a_session_file_of_the_first_release_go_on(self, host):
        now = host.clock.now()
        record = {"source": "conversation", "source_id": "s1", "source_run_id": "r1", "at": now}
        record |= {"task": "claude-code", "policy": {"retry": {"max_attempts": 1}}}
        record |= {"owner": "claude-code:s1", "incarnation": "r1", "activity": True}
        spool.append(host.folder, record | {"status": "running", "payload": {"cwd": "/project"}})
        session = {"id": "s1", "turn": "r1", "open": True, "stopped": False, "transcript": ""}
        session |= {"agent": agent.identify(), "prompted_at": now, "heard_at": now, "asks": {}}
        session |= {"calls": {"t1": {"tool": "Bash", "digest": 1, "subagent": "a"}}}
        Path(host.folder, "claude-code-s1-141538f0.json").write_text(json.dumps(session))
        assert host.play([stop("a"), PAST_ALL_SILENCE]) == "turn done, a running"
