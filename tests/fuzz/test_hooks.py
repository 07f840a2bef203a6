import io
import json
from itertools import count
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from tests.fuzz.inputs import SAVED_AS, VALUES, damaged, encoded, or_refused, spoiled, tries
from worklane.adapters import spool
from worklane.adapters.claude_code import events, sessions
from worklane.adapters.claude_code.turns import HANDLERS
from worklane.adapters.spool import draining
from worklane.model.status import TERMINAL

EVENTS = st.fixed_dictionaries(
    {
        "hook_event_name": st.sampled_from([*HANDLERS, "Unknown"]),
        "session_id": st.just("@ID"),
        "cwd": st.just("/src/é"),
        "transcript_path": st.just("missing.jsonl"),
        "prompt": st.just("hello"),
        "last_assistant_message": st.just("done"),
        "prompt_id": st.sampled_from("pq"),
        "tool_name": st.sampled_from(["Bash", "Agent", "TaskStop"]),
        "tool_response": st.just({"status": "async_launched", "agentId": "sub", "task_id": "sub"}),
        "agent_type": st.just("Explore"),
        "background_tasks": st.sampled_from([[], [{"id": "sub", "type": "subagent"}]]),
        "tool_input": st.just({"command": "ls"}),
        "tool_use_id": st.sampled_from("12"),
        "agent_id": st.sampled_from(["", "sub"]),
        "notification_type": st.sampled_from(["permission_prompt", "idle_prompt"]),
        "error": st.just("rate_limit"),
        "is_interrupt": st.booleans(),
        "stop_hook_active": st.booleans(),
    }
)
OBSERVATIONS = st.sampled_from(
    [
        {"source": "control", "source_id": "@ID", "at": 1.7e9, **rest}
        for rest in [
            {"payload": {}, "priority": 1, "task": "t", "policy": {"grace": 1}, "ticket": "1"},
            {"claimable": True, "key": "k", "delay": 1, "reply_to": "r", "source_run_id": "1"},
            {"status": "running", "owner": "o", "incarnation": "i", "activity": True},
            {"status": "waiting_user", "ref": "r@ID", "timeout": 5},
            {"status": "failed", "summary": "s", "error_class": "e", "inferred": True},
            {"status": "done", "outputs": ["o"], "result": 1, "parent_id": ["control", "1", None]},
            {"event_type": "note", "message": "m", "detail": {}},
        ]
    ]
)
NUMBERS = count()


def line(record):
    return json.dumps(record).encode()


def read(data):
    return events.read(io.BytesIO(data), store_text=True)


def drain(ledger, folder):
    batches = list(draining.drain(ledger._store, ledger.settings, folder))
    assert spool.is_empty(folder)
    outcomes = [operation for batch in batches for operation in batch.operations]
    return len(outcomes), [record for batch in batches for record in batch.rejected]


@tries(30)
@given(st.binary() | damaged(EVENTS.map(line)) | (VALUES | spoiled(EVENTS)).map(line))
def test_any_input_is_an_event_that_can_be_stored_or_is_refused(data):
    with or_refused():
        event = read(data)
        assert event.name and event.session
        assert b"\0" not in "".join(part for part in event if isinstance(part, str)).encode()


def test_input_nested_to_any_depth_is_an_event_or_is_refused():
    for depth in range(500, 1100):
        nest = b"[" * depth + b"]" * depth
        with or_refused():
            assert read(b'{"hook_event_name":"Stop","session_id":"s","tool_input":%b}' % nest).name


@tries(5)
@given(EVENTS, SAVED_AS)
def test_an_event_means_the_same_in_any_encoding(event, saved_as):
    text = json.dumps(event, ensure_ascii=False, indent=1)
    assert read(encoded(text, *saved_as)) == read(line(event))


@tries(5)
@given(st.lists(EVENTS | spoiled(EVENTS), max_size=8))
def test_events_in_any_order_reach_the_ledger_and_every_turn_ends(ledger, tmp_path, heard):
    folder, number = str(tmp_path / "spool"), b"%d" % next(NUMBERS)
    turns = []

    def hear(data):
        turns.append(sessions.record_event(read(data), folder, ledger.settings, ledger._now()))

    for event in heard:
        with or_refused():
            hear(line(event).replace(b"@ID", number))
    for session in {turn.session.id for turn in turns}:
        hear(line({"hook_event_name": "SessionEnd", "session_id": session}))
    notes = [note for turn in turns for note in turn.records]
    assert drain(ledger, folder) == (len(notes), [])
    assert sessions.names(folder) == []
    for identity in {(note["source_id"], note["source_run_id"]) for note in notes}:
        assert ledger.find("conversation", *identity).status in TERMINAL


@tries(5)
@given(st.lists(spoiled(OBSERVATIONS).map(line) | damaged(OBSERVATIONS.map(line)), min_size=4))
def test_a_spooled_line_is_taken_or_set_aside_and_holds_up_no_other(ledger, tmp_path, suspects):
    folder, last = str(tmp_path / f"spool-{next(NUMBERS)}"), f"last-{next(NUMBERS)}"
    lines = [s.replace(b"\n", b"").replace(b"@ID", b"%d" % next(NUMBERS)) + b"\n" for s in suspects]
    spool.extend(folder, [*lines, spool.encode({"source": "control", "source_id": last})])
    handled, rejected = drain(ledger, folder)
    assert handled == len(lines) + 1
    assert ledger.find("control", last)
    if rejected:
        assert Path(folder, "rejected.jsonl").read_bytes() == b"".join(rejected)
    for work in ledger.list_work(limit=len(lines) + 1):
        json.dumps(work.to_json(), allow_nan=False)
