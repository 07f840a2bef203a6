"""What a worker stores and logs when a handler or a step raises."""

import json
import logging
import re

import pytest

from worklane import Failure, step
from worklane.cli import session
from worklane.cli.output import logs

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def refuse():
    raise Failure("network", "no route")


def found(item):
    return [
        (each.attempt, each.step, each.place.rpartition(" ")[2])
        for each in item.ledger.tracebacks(item.id)
    ]


def test_each_try_and_each_attempt_has_its_traceback(item):
    fetch = step(refuse, kind="read", retry={"max_attempts": 2, "initial_backoff_sec": 60})
    item.run(lambda ctx: fetch())
    assert item.run(after=600).status == "failed"
    assert found(item) == [(1, "refuse#1", "refuse")] * 2 + [(1, None, "refuse")]
    text = item.ledger.tracebacks(item.id)[-1].text
    assert 'raise Failure("network", "no route")' in text and "/worklane/durable/" not in text


def test_a_retried_attempt_keeps_its_traceback(item):
    item.run(lambda ctx: refuse())
    assert item.run(lambda ctx: "fine", after=600).status == "done"
    assert found(item) == [(1, None, "refuse")]


@pytest.mark.parametrize("wrapped", [False, True])
def test_a_replayed_error_shows_the_line_that_first_raised_it(item, wrapped):
    async def handler(ctx):
        try:
            await ctx.effect("fetch", lambda: {}["total"], kind="read")
        except KeyError as error:
            await ctx.wait_user("ask")
            if wrapped:
                raise ValueError("no total") from error
            raise

    item.run(handler)
    assert item.reply("ask").status == "failed"
    assert found(item) == [(1, "fetch#1", "<lambda>"), (1, None, "<lambda>")]
    of_step, of_attempt = item.ledger.tracebacks(item.id)
    assert of_attempt.text.startswith(of_step.text) and "in handler" in of_attempt.text


def test_an_unknown_effect_and_its_reconcile_have_tracebacks(item):
    def pay():
        raise TimeoutError

    item.run(lambda ctx: ctx.effect("pay", pay, kind="payment", reconcile=refuse))
    assert found(item) == [(1, "pay#1", "pay"), (1, "pay#1", "refuse")]


def test_fail_stores_the_traceback_of_an_exception_without_its_credentials(item):
    lease = item.ledger.claim(item.id, owner="agent")
    try:
        raise ValueError("https://db.test?password=" + "hunter" + "2")
    except ValueError as error:
        lease.fail(error)
    item.ledger.append_event(item.id, "note", payload={"traceback": "not one"})
    [traceback] = item.ledger.tracebacks(item.id)
    assert traceback.error_class == "unclassified" and "db.test" in traceback.text
    assert "hunter2" not in repr(item.ledger.events(item.id))


@on_sqlite
def test_each_ending_is_one_line_of_the_log_and_never_quotes_the_error(item, capsys, caplog):
    def handler(ctx):
        ctx.wait_user("ask")
        raise ValueError("ann@" + "example.test")

    with logs.to_stderr():
        item.run(handler)
        item.reply("ask")
        item.requeue(lambda ctx: "ann@" + "example.test")
    waits, fails, done = capsys.readouterr().err.splitlines()
    assert re.fullmatch(rf"\S+ info job {item.id} is waiting_user after \w+: ask", waits)
    cause = r"unclassified \(ValueError at \S+:\d+ in handler\)"
    assert re.fullmatch(rf"\S+ warning job {item.id} is failed after \w+: {cause}", fails)
    assert re.fullmatch(rf"\S+ info job {item.id} is done after \w+", done)
    assert "ann@example" not in caplog.text  # which has what any other log handler would print


@on_sqlite
@pytest.mark.parametrize("as_json", [False, True])
def test_a_users_own_log_keeps_its_traceback_as_text(item, capsys, as_json):
    def handler(ctx):
        logging.getLogger("shop").warning("%d", "not a number")
        try:
            raise ValueError("a\x1b[2J\n<0>forged\r2026 info forged")
        except ValueError:
            logging.getLogger("shop").exception("bad order")

    reset = session.json_errors.set(as_json)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(logging.root, "handlers", [])  # pytest's own raises for the first entry
        with logs.to_stderr():
            assert item.run(handler).status == "done"
    session.json_errors.reset(reset)
    _, entry, *below, ending = (err := capsys.readouterr().err).splitlines()
    assert "\x1b" not in err
    if as_json:
        assert not below and "in handler" in json.loads(entry)["traceback"]
        ending = json.loads(ending)
        assert (ending["work_id"], ending["task"], ending["status"]) == (item.id, "job", "done")
        assert ending["seconds"] > 0
    else:
        assert entry.endswith(" error bad order (ValueError)") and "in handler" in below[1]
        assert all(line.startswith("  | ") for line in below)
