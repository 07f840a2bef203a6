import csv
import io
import json
import subprocess
from pathlib import Path

import pytest

from tests.support.finished import finish, finish_many
from tests.support.processes import WORKLANE
from worklane.cli.output.spreadsheet import cell
from worklane.model.times import iso

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def lines(outcome):
    assert outcome.status == 0, outcome.err
    return [json.loads(line) for line in outcome.out.splitlines()]


def test_an_export_is_the_listing_oldest_first_and_has_no_token(cli, live, held):
    finish_many(live, 120)
    assert lines(cli("export")) == cli("list", "--limit", 200, "--json").json[::-1]
    everything = cli("export", "--events")
    assert lines(everything)[0]["events"] == [e.to_json() for e in live.events(held.work.work_id)]
    assert held.token not in everything.out


def test_filters_select_by_status_source_and_creation(cli, ledger, clock):
    first = finish(ledger, source="control")
    clock.advance(60)
    second, line = finish(ledger, "failed"), iso(clock.now())
    for flags, work in [
        (["--status", "failed,timeout"], second),
        (["--source", "control"], first),
        (["--since", line], second),
        (["--until", line], first),
    ]:
        assert lines(cli("export", *flags)) == [work.to_json()]


@on_sqlite
def test_a_time_may_be_a_duration_but_not_a_bare_number(cli, held):
    assert [len(lines(cli("export", flag, "1h"))) for flag in ("--since", "--until")] == [1, 0]
    assert cli("export", "--since", "2026").status == 2


@on_sqlite
def test_a_time_may_be_in_words_but_not_ambiguous(cli, held):
    for written in ("yesterday", "1 hour ago", "1 Dec 2020", "2020-12-01 10:00:00 UTC"):
        assert [len(lines(cli("export", f, written))) for f in ("--since", "--until")] == [1, 0]
    for written in ("1M", "01/02/2026"):
        refused = cli("export", "--since", written)
        assert (refused.status, "ambiguous" in refused.err) == (2, True)


@on_sqlite
def test_csv_reads_back_with_its_text_whole(cli, live):
    work = live.create_work(source_id="=1+1", payload={"to": "Zoë"})
    live.cancel(work.work_id, summary='日本, "a"\nb')
    text = cli("export", "--format", "CSV", "--events").out
    assert text[0] == "\ufeff"
    [row] = csv.DictReader(io.StringIO(text[1:], newline=""))
    assert list(row) == [*work.to_json(), "events"]
    assert (row["source_id"], row["summary"]) == ("'=1+1", '日本, "a"\nb')
    assert row["payload"] == '{"to": "Zoë"}'


@pytest.mark.parametrize("lead", ["", "  ", "\t", "\r", " \r\n", "\xa0", "\u200b"])
def test_no_cell_starts_a_formula(lead):
    assert [cell(f"{lead}{sign}A1")[0] for sign in "=+-@\uff1d"] == ["'"] * 5


def test_other_cells_keep_their_value():
    assert list(map(cell, [-1, None, "a=b", "\x1b[0m"])) == ["-1", "", "a=b", "\\u001b[0m"]


@on_sqlite
def test_a_closed_pipe_ends_the_export_quietly(cli, live, spawn):
    finish_many(live, 200)
    export = spawn(*WORKLANE, "export", stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert json.loads(export.stdout.readline())["status"] == "done"
    export.stdout.close()
    assert (export.stderr.read(), export.wait()) == ("", 141)


@on_sqlite
@pytest.mark.parametrize("form", ["jsonl", "csv"])
def test_a_full_disk_is_named_as_the_cause(cli, live, spawn, form):
    finish_many(live, 20)
    with Path("/dev/full").open("w") as full:
        export = spawn(*WORKLANE, "export", "--format", form, stdout=full, stderr=subprocess.PIPE)
    [message] = export.stderr.read().splitlines()
    assert message.startswith("worklane: cannot write the export (No space left on device)")
    assert export.wait() == 1
