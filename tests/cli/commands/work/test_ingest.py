import json
import sys

from worklane.cli.commands.work.ingest import LARGE_FILE

LINES = b"""{"source": "control", "id": "7", "command": "ping"}

not json
{"source": "scheduler", "id": "nightly", "run_id": "1"}
{"source": "scheduler", "id": "nightly"}
"""


def test_good_lines_are_taken_and_bad_ones_numbered(cli, live):
    first = cli("ingest", "-", stdin=LINES)
    assert (first.status, first.out) == (2, "2 created, 0 duplicate, 0 reply, 2 bad\n")
    assert [line.split(":")[0] for line in first.err.splitlines()] == ["line 3", "line 5"]
    again = cli("ingest", "-", "--json", stdin=LINES)
    assert json.loads(again.out) == {"created": 0, "duplicate": 2, "reply": 0, "bad": 2}
    assert [json.loads(line)["line"] for line in again.err.splitlines()] == [3, 5]
    assert len(live.list_work()) == 2


def test_a_missing_file_is_bad_input(cli, tmp_path):
    assert cli("ingest", tmp_path / "none").status == 2


def test_a_large_file_shows_progress_on_a_terminal_only(cli, tmp_path, monkeypatch):
    record = {"source": "conversation", "id": "1", "endpoint": "e", "text": "x" * LARGE_FILE}
    (file := tmp_path / "in.jsonl").write_text(json.dumps(record))
    assert cli("ingest", file) == (0, "1 created, 0 duplicate, 0 reply, 0 bad\n", "")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    assert "100%" in cli("ingest", file).err


def test_an_indented_array_is_read_and_a_bad_object_has_its_line(cli, live):
    objects = [
        {"source": "control", "id": 1},
        {"source": "control"},
        {"source": "control", "id": 2},
    ]
    outcome = cli("ingest", "-", stdin=json.dumps(objects, indent=2).encode())
    assert (outcome.status, outcome.out) == (2, "2 created, 0 duplicate, 0 reply, 1 bad\n")
    assert outcome.err.startswith("line 6: id is missing")


def test_near_misses_and_stray_spaces_warn_once_and_change_nothing(cli, live):
    own = {"taks": "report", "prority": 0, "tags": [], "keys": 1}
    lines = [json.dumps({"source": "control", "id": n, "key": "k ", **own}) for n in range(3)]
    outcome = cli("ingest", "-", "--json", stdin="\n".join(["", *lines]).encode())
    assert outcome.json["created"] == 3
    warnings = [json.loads(line) for line in outcome.err.splitlines()]
    assert [(each["line"], each["warning"].split()[-1]) for each in warnings] == [
        (2, "'task'?"),
        (2, "'priority'?"),
        (2, "'k'"),
    ]
    assert [(work.payload, work.key) for work in live.list_work()] == [(own, "k ")] * 3
