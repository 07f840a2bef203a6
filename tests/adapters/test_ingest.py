import io
import json
import os

import pytest

from worklane.adapters import lines
from worklane.adapters.ingest import ingest

TEXT = "café\u2028👩‍🔬 '; --"
CLEAN = f"""\
{{"source": "conversation", "id": "81", "endpoint": "telegram:42", "text": "{TEXT}"}}
{{"source": "control", "id": "7", "command": "health-check", "priority": 1}}
{{"source": "scheduler", "id": "nightly", "run_id": "2026-12-21T00:00Z"}}
"""
SAVED = {
    **{
        name: CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")
    },
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "blank lines": CLEAN.replace("\n", "\n \t\n\n").encode(),
    "no last newline": CLEAN.strip().encode(),
    "joined files": CLEAN.replace("\n", "\n\ufeff").encode(),
    "capitals": CLEAN.replace('"source": "control"', '"Source": "CONTROL"').encode(),
    "numbers as text": CLEAN.replace(": 1}", ': "1"}').encode(),
    "numbers with a point": CLEAN.replace(": 1}", ": 1.0}").replace('"7"', "7.0").encode(),
}


def take(ledger, data):
    reports = list(ingest(ledger, io.BytesIO(data)))
    assert sum(report.bytes_read for report in reports) == len(data)
    return [t for r in reports for t in r.taken], [b for r in reports for b in r.bad]


@pytest.mark.parametrize("form", SAVED)
def test_file_reads_the_same_however_it_was_saved(form, ledger):
    taken, bad = take(ledger, SAVED[form])
    made = [ledger.get(intake.work_id) for intake in taken]
    assert bad == []
    assert [
        (w.source_system, w.source_id, w.source_run_id, w.priority, w.payload) for w in made
    ] == [
        ("conversation", "81", None, 3, {"endpoint": "telegram:42", "text": TEXT}),
        ("control", "7", None, 1, {"command": "health-check"}),
        ("scheduler", "nightly", "2026-12-21T00:00Z", 3, None),
    ]


def test_each_bad_line_is_reported_by_number_and_the_rest_are_taken(ledger):
    faults = {
        b'{"source": "control", "id"': "not JSON",
        b"[1]": "one JSON object",
        b'{"id": 1}': "source is missing",
        b'{"source": "contrl", "id": 1}': "did you mean 'control'",
        b'{"source": "manual", "id": 1}': "worklane submit",
        b'{"source": "control"}': "id is missing",
        b'{"source": "control", "id": 1, "ID": 2}': "letter case",
        b'{"source": "control", "id": 9007199254740993.0}': "whole number",
        b'{"source": "control", "id": "\\u0000"}': "NUL",
        b'{"source": "control", "id": 1, "priority": "high"}': "priority",
        b'{"source": "control", "id": 1, "policy": {"grase": 1}}': "did you mean 'grace'",
        b'{"source": "control", "id": 1, "command": "caf\xe9"}': "save the file as UTF-8",
        b'{"source": "control", "id": 1, "command": "%s"}' % (b"x" * 2**20): "1 MiB",
        b'{"source": "scheduler", "id": 1}': "run id",
        b"[" * 99_999: "nested",
    }
    good = b'{"source": "control", "id": "good-%d"}'
    data = b"".join(b"%s\r\n\r\n%s\r\n" % (line, good % n) for n, line in enumerate(faults))
    taken, bad = take(ledger, data)
    assert len(taken) == len(ledger.list_work()) == len(faults)
    assert [number for number, _ in bad] == list(range(1, 3 * len(faults), 3))
    for (_, said), expected in zip(bad, faults.values(), strict=True):
        assert expected in said


def test_second_ingest_makes_nothing(ledger):
    take(ledger, CLEAN.encode())
    taken, _ = take(ledger, CLEAN.encode())
    assert [intake.outcome for intake in taken] == ["duplicate"] * 3


def test_line_can_answer_a_wait(ledger):
    work = ledger.create_work()
    ledger.claim(owner="agent").wait("user", "telegram:42")
    taken, _ = take(ledger, CLEAN.encode())
    assert [intake.outcome for intake in taken] == ["reply", "created", "created"]
    assert ledger.get(work.work_id).reply.value["text"] == TEXT


def test_options_apply_and_unknown_fields_are_kept(ledger):
    line = {"source": "control", "id": 1, "key": "k", "task": "t", "payload": {"a": 1}, "Host": "b"}
    take(ledger, json.dumps(line).encode())
    [work] = ledger.list_work()
    assert (work.key, work.task, work.payload) == ("k", "t", {"a": 1, "Host": "b"})


def test_progress_on_a_large_file_reports_what_is_committed(ledger):
    line = b'{"source": "control", "id": %d, "command": "%s"}\n'
    data = b"".join(line % (n, b"x" * 1000) for n in range(200))
    totals = [0]
    for report in ingest(ledger, io.BytesIO(data)):
        totals.append(totals[-1] + len(report.taken))
        assert ledger.status().counts["queued"] == totals[-1]
    assert totals[-1] == 200
    assert len(set(totals)) > 3


def test_line_from_a_pipe_is_taken_while_the_pipe_stays_open(ledger):
    out, into = os.pipe()
    with os.fdopen(out, "rb") as reader, os.fdopen(into, "wb", buffering=0) as writer:
        writer.write(b'{"source": "control", "id": 1}\n')
        first = next(report for report in ingest(ledger, reader) if report.taken)
    assert first.taken[0].outcome == "created"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("size", [1, 2, 3])
def test_line_numbers_hold_wherever_a_chunk_ends(encoding, size, monkeypatch):
    monkeypatch.setattr(lines, "_CHUNK", size)
    stream = io.BytesIO("one\r\n\r\nthré\r\rfive\n👩".encode(encoding))
    read = [line for batch, _ in lines.read_lines(stream) for line in batch]
    assert read == [(1, "one"), (3, "thré"), (5, "five"), (6, "👩")]


def test_endless_line_costs_only_itself(ledger):
    taken, [(number, said)] = take(
        ledger, b"x" * (lines.MAX_LINE_CHARS + 9) + b"\n" + CLEAN.encode()
    )
    assert (len(taken), number) == (3, 1)
    assert "over the limit" in said
