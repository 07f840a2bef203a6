"""Stands in for Claude Code. Events have the order and fields that version 2.1.358 sends."""

import io
import json
from datetime import UTC, datetime
from pathlib import Path

from worklane.adapters import spool
from worklane.adapters.claude_code import events, sessions
from worklane.adapters.spool import draining
from worklane.monitor.sweep import Sweeper

BRIEF = {"lease_ttl": 30, "renew_every": 10, "grace": 5, "activity_fresh": 20}
PAST_A_LEASE, PAST_ALL_SILENCE = 70, 280


class Host:
    """Plays a history. A step is an event, a number of seconds, or a function of the host."""

    def __init__(self, ledger, location, clock, process, transcript):
        self.ledger, self.clock, self.process, self.transcript = ledger, clock, process, transcript
        self.folder = draining.folder_of(location, ledger.settings)
        self.sweeper = Sweeper(ledger, assume_no_pause=True)
        self.spooled = []

    def play(self, history, seen="live"):
        for step in history:
            if isinstance(step, dict):
                for _ in range(2 if seen == "twice" else 1):
                    self.send(step)
            elif callable(step):
                step(self)
            if seen == "restarted":
                self.sweeper = Sweeper(self.ledger)
            self.wait(step if isinstance(step, int) else 1, watched=seen != "late")
        if seen == "twice":
            spool.extend(self.folder, [spool.encode(record) for record in self.spooled])
        if seen == "late":
            self.sweeper = Sweeper(self.ledger)
        self.wait(PAST_A_LEASE if seen in ("late", "restarted") else 2)
        assert not Path(self.folder, "rejected.jsonl").exists()
        return ", ".join(map(describe, self.items))

    def send(self, fields):
        common = {"session_id": "s1", "cwd": "/project", "transcript_path": str(self.transcript)}
        event = events.read(io.BytesIO(json.dumps(common | fields).encode()), store_text=False)
        turn = sessions.record_event(event, self.folder, self.ledger.settings, self.clock.now())
        self.spooled += turn.records

    def wait(self, seconds, watched=True):
        step = 10 if seconds > 10 else 1
        for _ in range(0, seconds, step):
            self.clock.advance(step)
            assert not (watched and self.sweeper.sweep().errors)

    @property
    def items(self):
        return sorted(self.ledger.list_work(), key=lambda work: (work.created_at, work.task))

    def events_of(self, work, event_type):
        return [e.message for e in self.ledger.events(work.work_id) if e.event_type == event_type]


def describe(work):
    who = {"claude-code": "turn", "claude-code-subagent": work.payload.get("subagent")}[work.task]
    return f"{who} {work.status}" + (f" {work.error_class}" if work.status == "failed" else "")


def event(name, by=None, **fields):
    sender = {"agent_id": by, "agent_type": "Explore"} if by else {}
    return {"hook_event_name": name, **sender, **fields}


def prompt(id="p1", text="secret"):
    return event("UserPromptSubmit", prompt_id=id, prompt=text)


def tool(name, by=None, id="t1", tool_name="Bash", **fields):
    call = {"tool_name": tool_name, "tool_input": {}, "tool_use_id": f"{by}{id}"}
    return event(name, by, **call, **fields)


def asks(by=None):
    return [tool("PreToolUse", by), event("PermissionRequest", by, tool_name="Bash", tool_input={})]


def tasks(*ids, type="subagent", status="running"):
    return [{"id": id, "type": type, "status": status, "description": "secret"} for id in ids]


def stop(*running, **fields):
    return event("Stop", **{"background_tasks": tasks(*running), **fields})


def stops(id, *others):
    return event("SubagentStop", id, background_tasks=tasks(id, *others))


def launched(id):
    result = {"status": "async_launched", "agentId": id, "prompt": "secret"}
    return tool("PostToolUse", id=id, tool_name="Agent", tool_response=result)


def starts(id):
    return [tool("PreToolUse", id=id, tool_name="Agent"), event("SubagentStart", id)]


def launch(id):
    return [*starts(id), launched(id), event("PostToolBatch")]


def woken(id, status, prompt_id="p2"):
    head = f"<task-notification>\n<task-id>{id}</task-id>\n<status>{status}</status>"
    return prompt(prompt_id, f"{head}\n<summary>secret</summary>")


def marks(subagent=None):
    def write(host):
        folder = host.transcript.with_suffix("") / "subagents"
        folder.mkdir(parents=True, exist_ok=True)
        entry = {
            "type": "user",
            "isSidechain": bool(subagent),
            "timestamp": datetime.fromtimestamp(host.clock.now(), UTC).isoformat(),
            "message": {"content": [{"type": "text", "text": "[Request interrupted by user]"}]},
        }
        path = folder / f"agent-{subagent}.jsonl" if subagent else host.transcript
        path.write_text(json.dumps(entry))

    return write


def dies(host):
    host.process.kill()
    host.process.wait()


INTERRUPT = event("Interrupt", prompt_id="p1", source="user", reason="stop")
NOTICE = event("Notification", notification_type="permission_prompt")
LEFT_RUNNING = [prompt(), *launch("a"), stop("a")]
