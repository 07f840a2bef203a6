"""A step's error keeps its class on replay, and no wrapping makes an effect safe to repeat."""

import asyncio
import json

import openai
import pytest
import tenacity

from tests.support import model_apis
from tests.support.model_apis import failing
from worklane import Failure
from worklane.durable.values import errors
from worklane.model.failures import classify

SECRET = "hunter2hunter2"
BUSY = failing(429, {"code": "rate_limit_exceeded"}, {"Retry-After": 40})
NO_CREDIT = failing(429, {"type": "insufficient_quota"})
OVERLOADED = failing(200, {"type": "overloaded_error"})

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)
twice = tenacity.retry(stop=tenacity.stop_after_attempt(2))


@pytest.fixture(scope="module")
def apis():
    with model_apis.serving() as served:
        yield served


def throw(error, cause=None):
    raise error from cause


def group(*members):
    return ExceptionGroup("several", members)


class Opaque(Exception):
    """Its status and its Retry-After are in an object that cannot be stored."""

    def __init__(self):
        self._answer = lambda: (503, {"Retry-After": "40"})

    status_code = property(lambda self: self._answer()[0])
    headers = property(lambda self: self._answer()[1])


def long_chain(error):
    for _ in range(45):
        error, error.__cause__ = RuntimeError(error), error
    return error


def cycle(error):
    error.__cause__ = group(error)
    return error.__cause__


def failed_response(apis):
    event = {"type": "error", "code": "server_error", "message": "no"}
    return RuntimeError(apis.ask("responses", model_apis.ending_with(event))[-1])


def wordy(apis):
    return apis.error("chat", failing(429, {"type": "insufficient_quota", "more": "x" * 70_000}))


def hefty(apis):
    return apis.error("chat", failing(503, {"detail": ["x" * 50] * 250}))


# By name: a step that fails, and the item's class and least delay if the handler raises its error.
STEPS = {
    "overloaded": (lambda a: a.ask("messages", OVERLOADED), "unavailable", 0),
    "server_error": (
        lambda a: a.ask("chat", failing(200, {"type": "server_error"})),
        "unavailable",
        0,
    ),
    "async": (lambda a: a.ask_async("responses", BUSY), "rate_limit", 40),
    "no credit": (lambda a: a.ask("chat", NO_CREDIT), "policy_denied", None),
    "event": (lambda a: throw(failed_response(a)), "unavailable", 0),
    "from": (lambda a: throw(RuntimeError(), a.error("chat", BUSY)), "rate_limit", 40),
    "Failure": (lambda a: throw(Failure("network"), a.error("chat", BUSY)), "network", 40),
    "tenacity": (lambda a: twice(a.ask)("chat", BUSY), "rate_limit", 40),
    "nested": (
        lambda a: throw(group(group(a.error("chat", BUSY)), OSError(101, ""))),
        "rate_limit",
        40,
    ),
    "opaque member": (lambda a: throw(group(Opaque())), "unavailable", 40),
    "long body": (lambda a: throw(group(wordy(a))), "policy_denied", None),
    "many members": (
        lambda a: throw(group(*[TimeoutError()] * 150, KeyError())),
        "unclassified",
        None,
    ),
    "late Retry-After": (
        lambda a: throw(group(*[Failure("network")] * 150, Failure("network", "", 40))),
        "network",
        40,
    ),
    "long chain": (
        lambda a: throw(e := long_chain(a.error("chat", BUSY)), e.__cause__),
        "rate_limit",
        40,
    ),
    "cycle": (lambda a: throw(cycle(a.error("chat", BUSY))), "rate_limit", 40),
}


@pytest.mark.parametrize("replay", [False, True], ids=["first", "replay"])
@pytest.mark.parametrize("name", STEPS)
@on_sqlite
def test_an_error_ends_the_attempt_alike_at_first_and_on_replay(apis, item, name, replay):
    step, error_class, delay = STEPS[name]
    calls = []

    def handler(ctx):
        try:
            ctx.llm("ask", lambda: calls.append(1) or step(apis))
        finally:
            if replay:
                ctx.wait_user("ok")

    work = item.run(handler)
    work = item.reply("ok") if replay else work
    assert (work.error_class, len(calls)) == (error_class, 1)
    if delay is None:
        assert work.status == "failed"
    else:
        assert delay <= work.next_retry_at - item.clock.now() <= max(delay, 1)


def stored_and_rebuilt(error):
    errors.strip(error)
    stored = json.dumps(errors.capture(error))
    assert SECRET not in stored
    return errors.rebuild(json.loads(stored))


def test_a_member_or_a_cause_that_is_taken_out_keeps_its_class(apis):
    wrapper = RuntimeError()
    wrapper.__cause__ = Opaque()
    again = stored_and_rebuilt(group(wordy(apis), wrapper))
    taken = [*again.split(openai.RateLimitError), again.exceptions[1].__cause__]
    assert [classify(each).error_class for each in taken] == ["policy_denied", *["unavailable"] * 2]


@on_sqlite
def test_raising_a_replayed_error_from_none_drops_its_causes_class_as_at_first(item):
    def handler(ctx):
        try:
            ctx.llm("ask", lambda: throw(RuntimeError(), TimeoutError()))
        except RuntimeError as error:
            ctx.wait_user("ok")
            raise error from None

    item.run(handler)
    assert item.reply("ok").error_class == "unclassified"


def test_a_large_group_keeps_a_member_of_each_type():
    again = stored_and_rebuilt(group(*[TimeoutError()] * 150, KeyError("k"), TimeoutError()))
    assert [type(each) for each in again.exceptions] == [*[TimeoutError] * 99, KeyError]


def test_a_group_that_is_too_large_to_store_whole_keeps_its_members(apis):
    again = stored_and_rebuilt(group(*[hefty(apis)] * 30))
    assert [each.status_code for each in again.exceptions] == [503] * 30


def test_a_cause_that_is_also_an_argument_and_an_attribute_comes_back_whole(apis):
    cause = apis.error("chat", BUSY)
    wrapper = RuntimeError(cause)
    wrapper.original = wrapper.__cause__ = cause
    again = stored_and_rebuilt(wrapper)
    assert [e.status_code for e in (again.__cause__, again.original, *again.args)] == [429] * 3


def test_tenacitys_last_attempt_comes_back_without_credentials():
    with pytest.raises(tenacity.RetryError) as caught:
        twice(throw)(KeyError(f"password={SECRET}"))
    caught.value.__cause__ = None
    again = stored_and_rebuilt(caught.value)
    assert again.last_attempt.attempt_number == 2
    with pytest.raises(KeyError, match="redacted"):
        again.reraise()

    attempt = tenacity.Future.construct(3, {"state": "busy", "api_key": SECRET}, False)
    again = stored_and_rebuilt(tenacity.RetryError(attempt))
    assert again.last_attempt.result() == {"state": "busy", "api_key": "[redacted]"}


REFUSAL = Failure("rate_limit", "not sent")
WRAPPED = {
    "429": lambda apis: apis.ask("chat", BUSY),
    "mid-stream": lambda apis: apis.ask("messages", OVERLOADED),
    "no credit": lambda apis: apis.ask("chat", NO_CREDIT),
    "from a Failure": lambda _: throw(RuntimeError(), REFUSAL),
    "group of Failures": lambda _: throw(group(REFUSAL, REFUSAL)),
    "tenacity": lambda _: twice(throw)(REFUSAL),
}


@pytest.mark.parametrize("name", WRAPPED)
def test_an_effect_is_unknown_unless_it_raised_a_failure_itself(apis, item, name):
    def pay():
        item.world.append("paid")
        WRAPPED[name](apis)

    item.run(lambda ctx: ctx.effect("pay", pay, kind="payment"))
    work = item.run(after=600)
    assert (work.status, work.waiting_ref.split(":")[0]) == ("waiting_user", "effect")
    assert item.world == ["paid"]


def test_a_task_group_of_model_calls_is_retried_and_repeats_no_effect(apis, item):
    models = [OVERLOADED]

    async def think():
        return await apis.ask_async("messages", models.pop()) if models else "answer"

    async def handler(ctx):
        await item.do(ctx, "charge", kind="payment")
        async with asyncio.TaskGroup() as tasks:
            answer = tasks.create_task(ctx.llm("think", think))
        return answer.result()

    assert item.run(handler).error_class == "unavailable"
    assert (item.run(after=600).result, item.world) == ("answer", ["charge"])


def test_wrapping_an_error_that_was_compensated_does_not_get_it_retried(apis, item):
    def handler(ctx):
        item.do(ctx, "charge", kind="payment")
        try:
            ctx.llm("ask", lambda: apis.ask("chat", BUSY))
        except openai.RateLimitError as error:
            item.do(ctx, "refund", kind="payment")
            raise group(RuntimeError("gave up"), error).subgroup(openai.APIError) from None

    work = item.run(handler)
    assert (work.status, work.status_reason) == ("failed", "compensated")


class NoFaults(ConnectionError):
    def __len__(self):
        return 0


@on_sqlite
def test_an_exception_that_is_false_still_fails_the_attempt(item):
    work = item.run(lambda ctx: ctx.llm("ask", lambda: throw(NoFaults())))
    assert (work.status, work.error_class) == ("retry_scheduled", "network")
