"""A ledger of every format opens whole, and its work can be carried on."""

import json
import shutil
from decimal import Decimal
from pathlib import Path

import pytest

from tests.formats import sample
from worklane import Ledger, Plans, Runs, WaitAnswered
from worklane.ledger.access.access_tokens import AccessTokens
from worklane.store.base import FORMAT
from worklane.testing import ManualClock, drain, sweep


@pytest.fixture(params=range(1, FORMAT + 1), ids="format-{}".format)
def folder(request):
    return Path(__file__).parent / str(request.param)


@pytest.fixture
def known(folder):
    return json.loads((folder / "known.json").read_text())


@pytest.fixture
def clock(known):
    return ManualClock(known["now"])


@pytest.fixture
def ledger(database, folder, open_ledger):
    if database.kind == "sqlite":
        shutil.copyfile(folder / "ledger.sqlite3", database.location)
    else:
        dump = (folder / "postgres.sql").read_text()
        dump = dump.replace(f"'{sample.SCHEMA}'", f"'{database.schema}'")
        with database.connect() as connection:
            connection.execute(dump.replace(sample.SCHEMA, f'"{database.schema}"'))
    return open_ledger(sample.SETTINGS)


def cut_to(value, model):
    """Without the fields that later releases have added."""
    if isinstance(model, dict) and isinstance(value, dict):
        return {name: cut_to(value[name], model[name]) for name in model}
    if isinstance(model, list) and isinstance(value, list):
        return [cut_to(*pair) for pair in zip(value, model, strict=True)]
    return value


def test_every_item_and_event_reads_as_it_was_written(ledger, known):
    assert cut_to(sample.contents(ledger), known["items"]) == known["items"]
    statuses = [item["work"]["status"] for item in known["items"]]
    assert ledger.status().counts == {status: statuses.count(status) for status in statuses}
    assert {run.valid for run in Runs(ledger).verify_all()} == {True}


def test_its_live_work_carries_on(ledger, known, clock):
    def item(name):
        return ledger.find("manual", name)

    ledger.close_out(item("held").work_id, token=known["lease_token"])
    lease = ledger.claim(item("blocked").work_id, owner="later")
    assert lease.wait("user", "early").reply.value == "before the wait"
    assert ledger.reply("job:1", reply_id="r1").outcome == "duplicate"
    with pytest.raises(WaitAnswered):
        ledger.reply("job:1")

    happened = []
    ledger.reply("approve:81", True)
    drain(sample.shop(happened), ledger)
    assert (item("refund").result, happened) == ("Désolé", [])

    packet = Runs(ledger).resume(known["run_id"]).packet
    assert set(packet.blocked_keys) == {"paid", "mailed"} and len(packet.unknown_effects) == 1

    lead = Plans(ledger, "lead")
    assert lead.replay(known["plan_id"]) == lead.get(known["plan_id"])
    assert lead.approve(known["plan_id"], "c").status == "completed"

    assert AccessTokens(ledger).identify(known["secret"]).name == "ci"
    clock.advance("1h")
    sweep(ledger)
    assert item("backoff").status == "queued"
    assert len(ledger.list_work(source="scheduler")) == 2


@pytest.mark.parametrize("folder", range(2, FORMAT + 1), indirect=True)
def test_its_conversation_carries_on_with_its_values_stream_and_spending(ledger):
    work_id, happened = ledger.find("manual", "chat").work_id, []
    ledger.approve("chat:1")
    drain(sample.shop(happened), ledger)
    assert ledger.result(work_id) == [Decimal("9.90"), sample.SCREENSHOT, {1}, True, "unread"]
    assert (happened, [each.value for each in ledger.stream(work_id)]) == ([], ["hello"])
    assert str(ledger.spending(work_id)) == "10 of 10 tokens, $0.25 of $1.00"


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_once_opened_it_has_the_schema_of_a_new_ledger(ledger, database, tmp_path):
    def schema():
        return database.sql("SELECT name, sql FROM sqlite_master ORDER BY name")

    opened = schema()
    database.location = str(tmp_path / "new.db")
    Ledger(database.location).close()
    assert opened == schema()


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
@pytest.mark.parametrize("folder", [FORMAT], indirect=True)
def test_the_newest_sample_has_rows_in_every_table(ledger, database):
    tables = [name for (name,) in database.sql("SELECT name FROM sqlite_master WHERE type='table'")]
    assert [name for name in tables if not database.sql(f"SELECT 1 FROM {name}")] == []
