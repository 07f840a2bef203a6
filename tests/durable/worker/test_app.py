import asyncio

import pytest

from worklane import App, AsyncLedger, InvalidInput, NotAllowed, Worker
from worklane.ledger.rules.limits import Limit
from worklane.testing import drain, memory_ledger


def test_a_task_has_a_name_and_stays_callable():
    app = App()

    @app.task
    def double(ctx, n):
        return 2 * n

    assert (double.name, double(None, 4)) == ("double", 8)
    assert app.task("twice")(double).name == "twice"
    with pytest.raises(InvalidInput, match="already has"):
        app.task(double)


@pytest.mark.parametrize(
    "options", [{"rate": "fast"}, {"rate": "0/s"}, {"rate": "1/x"}, {"concurrency": 0}, {"ttl": 1}]
)
def test_a_bad_option_is_refused_at_import(options):
    with pytest.raises(InvalidInput, match=next(iter(options))):
        App().task("t", **options)


@pytest.mark.parametrize("rate", ["5/m", "5/M", "5 / Minute", "5/60 seconds", "5/PT1M"])
def test_a_rates_period_is_any_duration_or_a_unit(rate):
    assert Limit.parse(None, rate) == Limit(None, 5, 60)


def test_a_handler_must_take_ctx_and_payload():
    with pytest.raises(InvalidInput, match=r"\(ctx, payload\)"):
        App().task("t")(lambda payload: None)


def test_an_app_with_no_tasks_is_refused():
    with memory_ledger() as ledger, pytest.raises(InvalidInput, match="no tasks"):
        Worker(App(), ledger)


def test_submit_puts_its_policy_on_top_of_the_tasks():
    task = App().task("t", retry={"max_attempts": 9, "jitter": "none"})(lambda ctx, _: None)
    with memory_ledger() as ledger:
        submitted = task.submit(AsyncLedger(ledger), 1, policy={"retry": {"max_attempts": 2}})
        retry = asyncio.run(submitted).policy.retry
    assert (retry.max_attempts, retry.jitter) == (2, "none")


def test_an_item_from_outside_gets_the_tasks_policy_where_it_has_none(ledger, clock):
    app = App()
    task = app.task("t", lease_ttl=9, retry={"max_attempts": 9})
    task(lambda ctx, _: ctx.work.lease_expires_at - clock.now())
    plain = ledger.create_work(task="t")
    own = ledger.create_work(task="t", policy={"retry": {"max_attempts": 7}})
    drain(app, ledger)
    ended = [ledger.get(work.work_id) for work in (plain, own)]
    assert [(w.result, w.policy.retry.max_attempts) for w in ended] == [(9, 9), (9, 7)]


@pytest.mark.parametrize("policy", [{"retry": {"max_attempts": 3}}, {"Retry": {"Max-Attempts": 3}}])
def test_a_value_that_the_caller_gave_wins_even_if_it_is_the_default(ledger, policy):
    app = App()
    app.task("t", grace=5, lease_ttl=9, retry={"max_attempts": 9})(lambda ctx, _: None)
    work = ledger.create_work(task="t", policy={**policy, "grace": 30})
    drain(app, ledger)
    stored = ledger.get(work.work_id).policy
    assert (stored.retry.max_attempts, stored.grace, stored.lease_ttl) == (3, 30, 9)


def test_submit_refuses_an_identity_that_another_task_holds(ledger):
    charge, ship = (App().task(name)(lambda ctx, _: None) for name in ("charge", "ship"))
    assert charge.submit(ledger, source_id=81) == charge.submit(ledger, source_id=81)
    with pytest.raises(NotAllowed, match="taken by the task 'charge'"):
        ship.submit(ledger, source_id=81)
    with pytest.raises(NotAllowed, match="taken by"):
        asyncio.run(ship.submit(AsyncLedger(ledger), source_id=81))
