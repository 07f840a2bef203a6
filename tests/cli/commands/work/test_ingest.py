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
