import json
import random

import pytest
from fastapi.testclient import TestClient

from tests.support.databases import SqliteDatabase
from tests.support.tampering import edit
from tests.support.typed_values import Box
from worklane import Happened, Ledger, NotAllowed
from worklane.cli.app import main
from worklane.durable.runs.api import Runs
from worklane.ledger.access.access_tokens import AccessTokens
from worklane.ledger.retention.pruning import prune
from worklane.model.access import Scope
from worklane.settings import Settings
from worklane.testing import drain
from worklane.web.app import create_app

MIB = 2**20
TEXT = "é😀'\\\0" + "x" * (2 * MIB)
IMAGE = Box(random.Random(1).randbytes(MIB + 1))


@pytest.fixture
def waiting(item):
    """An item that has made large values, and has yet to replay them."""

    def handler(ctx):
        text = ctx.tool("read", lambda: TEXT, kind="read")
        image = ctx.effect("shoot", lambda: item.world.append("shot") or IMAGE)
        again = ctx.effect("echo", lambda given: given, text)
        ctx.wait_user("ok")
        return [text == again == TEXT, image == IMAGE]

    assert item.run(handler).status == "waiting_user"
    return item


def parts(database):
    return database.sql("SELECT count(*) FROM runtime_work_value")[0][0]


def test_a_large_value_is_stored_once_outside_the_events_and_replayed(waiting, database):
    assert parts(database) == 3 + 2 + 1  # the text, the image, and the image's types
    assert len(json.dumps([e.to_json() for e in waiting.ledger.events(waiting.id)])) < 20_000
    assert (waiting.reply("ok").result, waiting.world) == ([True, True], ["shot"])
    assert Runs(waiting.ledger).verify(waiting.id).valid


def test_a_value_may_be_64_mib(item):
    assert item.run(lambda ctx: len(ctx.llm("big", lambda: "x" * (64 * MIB)))).result == 64 * MIB


@pytest.mark.parametrize("unit", ["x", b"x"])
def test_one_byte_more_is_refused_and_the_effect_is_not_repeated(item, database, unit):
    def handler(ctx):
        return ctx.effect("big", lambda: item.world.append("made") or unit * (64 * MIB + 1))

    assert "the value of the step big#1 is over the limit of 64 MiB" in item.run(handler).summary
    assert (item.requeue().status, item.world, parts(database)) == ("failed", ["made"], 0)


@pytest.mark.parametrize(
    ("damage", "problem"),
    [
        ("DELETE FROM runtime_work_value", "is missing"),
        ("DELETE FROM runtime_work_value WHERE part = 2", "was changed or cut short"),
        ("UPDATE runtime_work_value SET content = 'y' WHERE part = 1", "was changed or cut short"),
    ],
)
def test_damage_is_noticed_by_verify_and_by_a_replay(waiting, damage, problem):
    edit(waiting.ledger, damage)
    first = Runs(waiting.ledger).verify(waiting.id).problems[0]
    assert first.message == f"the large value of the step 'read#1' {problem}"
    work = waiting.reply("ok")
    assert (work.status, waiting.world) == ("failed", ["shot"])
    assert f"the large value of the step read#1 {problem}" in work.summary


def test_an_effect_that_ends_after_a_cancel_still_stores_its_large_value(item):
    def shoot():
        item.ledger.cancel(item.id)
        return TEXT

    assert item.run(lambda ctx: ctx.effect("shoot", shoot)).status == "cancelled"
    runs = Runs(item.ledger)
    assert (runs.effects(item.id)[0].state, runs.verify(item.id).valid) == ("done", True)


def test_a_person_may_replace_a_large_value_only_if_it_is_lost(item):
    runs = Runs(item.ledger)
    item.run(lambda ctx: [ctx.effect("shoot", lambda: TEXT), ctx.wait_user("ok")][0])
    with pytest.raises(NotAllowed):
        runs.resolve(item.id, "shoot", Happened("small"))
    edit(item.ledger, "DELETE FROM runtime_work_value")
    runs.resolve(item.id, "shoot", Happened("small"))
    assert item.reply("ok").result == "small"
    assert runs.verify(item.id).valid


@pytest.mark.parametrize("command", ["backup", "copy"])
def test_work_goes_on_from_a_backup_or_a_copy(waiting, database, tmp_path, command, request):
    there = str(tmp_path / "there.db")
    if command == "copy" and isinstance(database, SqliteDatabase):
        there = request.getfixturevalue("postgres").location
    places = (
        [there, "--db", database.location] if command == "backup" else [database.location, there]
    )
    assert main([command, *places]) == 0
    with Ledger(there, clock=waiting.clock) as new:
        assert Runs(new).verify(waiting.id).valid
        new.reply("ok")
        drain(waiting.app, new)
        assert (new.result(waiting.id), waiting.world) == ([True, True], ["shot"])


def test_export_and_the_archive_hold_them_and_pruning_leaves_none(
    waiting, database, tmp_path, capsys
):
    waiting.reply("ok")
    assert main(["export", "--events", "--db", database.location]) == 0
    exported = json.loads(capsys.readouterr().out)
    digest = Runs(waiting.ledger).effects(waiting.id)[0].to_json()["large"]["sha256"]
    assert (exported["large_values"][digest], len(exported["large_values"])) == (TEXT, 2)

    waiting.clock.advance(60)
    table = {"retention": {"done": {"max_age": "1s"}, "archive_dir": "archive"}}
    settings = Settings.from_table(table, tmp_path)
    prune(waiting.ledger._store, settings, settings.retention)
    [file] = (tmp_path / "archive").iterdir()
    assert (json.loads(file.read_text()), parts(database)) == (exported, 0)


def test_every_surface_shows_typed_and_large_values_briefly(waiting, database, capsys):
    ledger = waiting.ledger
    typed = ledger.create_work(payload=Box({b"a"})).work_id
    ledger.claim(typed, owner="me").wait("user", "typed")
    ledger.reply("typed", Box({b"b"}))
    ledger.close_out(typed, token=ledger.claim(typed, owner="me").token, result=Box({b"c"}))
    secret = AccessTokens(ledger).issue("me", Scope)[1]
    headers = {"Authorization": f"Bearer {secret}"}
    with TestClient(create_app(ledger), "http://127.0.0.1", headers=headers) as client:
        client.get("/sign-in", params={"token": secret})
        for work_id, expected in (waiting.id, "[2.0 MiB]"), (typed, "Yw=="):
            shown = []
            for flags in [], ["--json"]:
                assert main(["show", work_id, "--db", database.location, *flags]) == 0
                shown.append(capsys.readouterr().out)
            shown.append(client.get(f"/work/{work_id}").text)
            assert [expected in text and len(text) < 60_000 for text in shown] == [True] * 3
        assert client.get(f"/v1/work/{typed}").json()["payload"] == {"content": ["YQ=="]}
    assert main(["effects", waiting.id, "--db", database.location]) == 0
    assert "[2.0 MiB]" in capsys.readouterr().out
