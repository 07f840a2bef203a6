from contextlib import suppress

import pytest

from worklane import Failure, InvalidInput, LeaseLost, NotAllowed
from worklane.durable.unknown_effects import Happened, NotHappened
from worklane.model.run_events import EffectKind


def paying(pay, **options):
    return lambda ctx: ctx.effect("pay", pay, kind="payment", **options)


def test_of_the_seven_classes_only_none_and_read_run_again_when_cut_off(job, outside):
    calls = {kind: outside(SystemExit(), "ok") for kind in EffectKind}
    parked = []
    for kind, call in calls.items():
        job.id = job.ledger.create_work(task="job").work_id

        def handler(ctx, kind=kind, call=call):
            return ctx.effect("step", call, kind=kind)

        job.execute(handler, dies=True)
        if job.execute(handler).status == "waiting_user":
            parked.append(kind)
    assert [kind for kind, call in calls.items() if call.calls == 2] == ["none", "read"]
    assert parked == ["write", "external_mutation", "payment", "notification", "delegation"]
    assert job.ledger.status().unknown_effects == 5


def test_the_first_execution_sees_the_value_that_a_replay_will(job, outside):
    model, seen = outside({1: (2, 3)}), []

    def handler(ctx):
        value = ctx.llm("ask", model)
        seen.append(repr(value))
        value["1"].append(4)
        return ctx.tool("use", outside(), value)

    job.execute(handler, dies=True)
    assert job.execute(handler).result == "ok"
    assert (seen, model.calls) == (["{'1': [2, 3]}"] * 2, 1)


def test_an_idempotent_effect_runs_again_under_a_key_that_is_its_own(job, outside):
    keys, pay = [], outside(SystemExit(), TimeoutError(), "ok")

    def handler(ctx):
        for _ in range(2):
            paying(lambda: pay(keys.append(ctx.idempotency_key)), idempotent=True)(ctx)

    job.execute(handler, dies=True)
    assert job.execute(handler).status == "retry_scheduled"
    assert job.execute(handler).status == "done"
    assert keys[0] == keys[1] == keys[2] != keys[3]


@pytest.mark.parametrize("at_first", [True, False])
def test_a_rerun_must_be_safe_by_both_the_old_code_and_the_new(job, outside, at_first):
    pay = outside(SystemExit(), "ok")
    job.execute(paying(pay, idempotent=at_first), dies=True)
    assert job.execute(paying(pay, idempotent=not at_first)).status == "waiting_user"
    assert (pay.calls, job.ledger.status().unknown_effects) == (1, 1)


@pytest.mark.parametrize(
    ("verdict", "result", "calls"),
    [(Happened("found"), "found", 1), (NotHappened(), "ok", 2)],
)
def test_reconcile_settles_what_a_crash_left_unknown(job, outside, verdict, result, calls):
    pay = outside(SystemExit(), "ok")
    handler = paying(pay, reconcile=outside(verdict))
    job.execute(handler, dies=True)
    assert (job.execute(handler).result, pay.calls) == (result, calls)
    assert job.ledger.status().unknown_effects == 0


def test_a_reconcile_that_gives_no_verdict_leaves_it_to_a_person(job, outside):
    for answer in (None, False, ConnectionError(), Happened(object())):
        job.id, pay = job.ledger.create_work(task="job").work_id, outside(TimeoutError())
        assert job.execute(paying(pay, reconcile=outside(answer))).status == "waiting_user"
        assert (pay.calls, job.states) == (1, {"pay#1": "unknown"})


def test_an_untyped_error_is_retried_once_reconcile_says_that_nothing_happened(job, outside):
    handler = paying(outside(ConnectionError(), "ok"), reconcile=outside(NotHappened()))
    assert job.execute(handler).status == "retry_scheduled"
    assert job.execute(handler).result == "ok"


def test_an_untyped_error_is_unknown_until_a_person_resolves_it(job, outside):
    pay = outside(TimeoutError(), TimeoutError())
    assert job.execute(paying(pay)).status == "waiting_user"
    assert job.resolve("pay", NotHappened()).status == "queued"
    assert job.execute(paying(pay)).status == "waiting_user"
    job.resolve("pay#1", Happened("ch_1"))
    done = job.execute(paying(pay))
    assert (done.result, done.attempt, pay.calls) == ("ch_1", 1, 2)
    assert job.ledger.status().unknown_effects == 0
    with pytest.raises(NotAllowed, match="only an unknown effect"):
        job.resolve("pay", NotHappened())


def test_a_typed_failure_did_not_happen_and_is_retried(job, outside):
    pay = outside(Failure("rate_limit"), "ok")
    assert job.execute(paying(pay)).error_class == "rate_limit"
    assert job.ledger.status().unknown_effects == 0
    assert job.execute(paying(pay)).result == "ok"


def test_a_failure_passed_on_as_another_is_retried_too(job, outside):
    model = outside(KeyError("choices"), "ok")

    def handler(ctx):
        with suppress(KeyError):
            return ctx.llm("ask", model)
        raise Failure("unavailable")

    job.execute(handler)
    assert job.execute(handler).result == "ok"


class Bank:
    class Declined(Failure):
        pass


def test_a_failure_that_led_to_a_fallback_is_replayed_as_a_failure(job, outside):
    card, transfer = outside(Bank.Declined("declined"), "ok"), outside()
    mail = outside(Failure("unavailable"), "sent")

    def handler(ctx):
        try:
            ctx.effect("card", card, kind="payment")
        except Bank.Declined:
            ctx.effect("transfer", transfer, kind="payment")
            return ctx.effect("mail", mail, kind="notification")

    job.execute(handler)
    assert (job.execute(handler).result, card.calls, transfer.calls) == ("sent", 1, 1)


def test_a_failure_of_a_local_class_is_not_run_again_after_its_fallback(job, outside):
    class Declined(Failure):
        pass

    card = outside(Declined("unavailable"), "ok")

    def handler(ctx):
        try:
            ctx.effect("card", card, kind="payment")
        except Declined:
            ctx.effect("transfer", outside(), kind="payment")

    job.execute(handler, dies=True)
    assert (job.execute(handler).status, card.calls) == ("done", 1)


def test_changed_arguments_stop_the_item_and_run_nothing(job, outside):
    pay = outside()
    job.execute(lambda ctx: ctx.effect("pay", pay, 10), dies=True)
    failed = job.execute(lambda ctx: ctx.effect("pay", pay, 11))
    assert (failed.status, failed.error_class, pay.calls) == ("failed", "replay_mismatch", 1)
    assert "pay#1" in failed.summary


def test_an_unstorable_value_fails_the_item_and_the_effect_does_not_run_again(job, outside):
    pay, fallback = outside(object()), outside()

    def handler(ctx):
        try:
            return paying(pay)(ctx)
        except Exception:
            return ctx.effect("fallback", fallback)

    assert "cannot be stored as JSON" in job.execute(handler).summary
    job.ledger.requeue(job.id)
    assert job.execute(handler).status == "failed"
    job.resolve("pay", Happened("ch_1"))
    job.ledger.requeue(job.id)
    assert (job.execute(handler).result, pay.calls, fallback.calls) == ("ch_1", 1, 0)


@pytest.mark.parametrize("error", [TimeoutError(), SystemExit()], ids=repr)
def test_a_handler_that_swallows_everything_cannot_get_past_an_unknown(job, outside, error):
    pay, mail = outside(error, "ok"), outside()

    def handler(ctx):
        with suppress(BaseException):
            try:
                for _ in range(3):
                    with suppress(BaseException):
                        return paying(pay)(ctx)
            finally:
                ctx.effect("mail", mail)
        return "all is well"

    assert job.execute(handler).status == "waiting_user"
    assert (pay.calls, mail.calls) == (1, 0)
    job.resolve("pay", Happened("ch_1"))
    assert (job.execute(handler).result, pay.calls, mail.calls) == ("ch_1", 1, 1)


@pytest.mark.parametrize("kind", ["read", "payment"])
def test_no_effect_starts_after_a_cancel_or_a_lost_lease(job, outside, kind):
    effect = outside()
    for lose in (lambda: job.ledger.cancel(job.id), job.expire):
        job.id = job.ledger.create_work(task="job").work_id

        def handler(ctx, lose=lose):
            ctx.note("begun")
            lose()
            ctx.effect("late", effect, kind=kind)

        with pytest.raises(LeaseLost):
            job.execute(handler)
    assert effect.calls == 0


@pytest.mark.parametrize("ending", ["cancelled", "timeout"])
def test_an_unknown_effect_outlasts_its_item_and_a_requeue_asks_again(job, outside, ending):
    pay = outside(TimeoutError())
    job.execute(paying(pay))
    ended = job.ledger.cancel(job.id) if ending == "cancelled" else job.pass_deadline()
    assert (ended.status, job.ledger.status().unknown_effects) == (ending, 1)
    assert "the outcome of pay#1 is unknown" in job.ledger._item_with_history(job.id)[2]
    job.ledger.requeue(job.id)
    assert (job.execute(paying(pay)).status, pay.calls) == ("waiting_user", 1)


def test_an_effect_in_flight_when_its_item_is_cancelled_records_its_outcome(job):
    def pay():
        job.ledger.cancel(job.id)
        assert job.ledger.status().unknown_effects == 0
        with pytest.raises(NotAllowed, match="still running"):
            job.resolve("pay", NotHappened())
        return "ch_1"

    with pytest.raises(LeaseLost):
        job.execute(paying(pay))
    assert (job.states, job.ledger.status().unknown_effects) == ({"pay#1": "done"}, 0)
    assert job.ledger.get(job.id).status == "cancelled"


def test_new_code_that_drops_the_step_cannot_finish_over_it(job, outside):
    job.execute(paying(outside(SystemExit())), dies=True)
    assert job.execute(lambda ctx: "done").status == "waiting_user"


def test_a_reply_neither_settles_an_unknown_effect_nor_loses_the_question(job, outside):
    parked = job.execute(paying(outside(TimeoutError())))
    with pytest.raises(NotAllowed, match="worklane resolve"):
        job.ledger.reply(parked.waiting_ref, True)
    with pytest.raises(InvalidInput, match="use another"):
        job.ledger.wait(job.id, "user", parked.waiting_ref)
    assert job.ledger.get(job.id).status == "waiting_user"
    assert job.ledger.status().unknown_effects == 1


def test_events_that_a_user_appends_are_not_steps(job, outside):
    pay = outside()
    job.execute(paying(pay))
    history = [event for event in job.ledger.events(job.id) if "execution" in event.event_type]
    job.id = job.ledger.create_work(task="job").work_id
    for event in history:
        job.ledger.append_event(job.id, event.event_type, payload=event.payload)
    job.ledger.append_event(job.id, "note", payload={"id": "pay#1"})
    assert job.states == {}
    assert (job.execute(paying(pay)).status, pay.calls) == ("done", 2)


def test_a_step_that_could_not_be_replayed_is_refused_before_it_runs(job, outside):
    pay = outside()

    def handler(ctx):
        with pytest.raises(InvalidInput, match="must be JSON"):
            ctx.effect("pay", pay, object())
        with pytest.raises(InvalidInput, match="payment"):
            ctx.effect("pay", pay, kind="paymnet")
        with pytest.raises(InvalidInput, match="cannot make steps"):
            ctx.llm("outer", lambda: ctx.effect("pay", pay))

    assert (job.execute(handler).status, pay.calls) == ("done", 0)
