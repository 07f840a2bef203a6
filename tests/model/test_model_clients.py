"""The classes of the errors that the real `openai` and `anthropic` clients raise."""

import asyncio
import typing

import anthropic.types
import httpx
import openai
import pytest
import requests
import tenacity
import urllib3

from tests.support import model_apis
from tests.support.model_apis import ending_with, failing
from worklane import AsyncLedger, Failure
from worklane.model.failures import classify, usable_retry_after


def of_anthropic(kind, code=None):
    return {"type": kind, **({"details": {"error_code": code}} if code else {})}


def of_openai(kind, code=None):
    return {"type": kind, "code": code}


ANTHROPIC = [
    (400, of_anthropic("invalid_request_error"), "unclassified"),
    (401, of_anthropic("authentication_error"), "unclassified"),
    (402, of_anthropic("billing_error"), "policy_denied"),
    (403, of_anthropic("permission_error"), "unclassified"),
    (404, of_anthropic("not_found_error"), "unclassified"),
    (409, of_anthropic("conflict_error"), "unclassified"),
    (409, of_anthropic("memory_path_conflict_error"), "unclassified"),
    (409, of_anthropic("memory_precondition_failed_error"), "unclassified"),
    (413, of_anthropic("request_too_large"), "unclassified"),
    (429, of_anthropic("rate_limit_error"), "rate_limit"),
    (429, of_anthropic("rate_limit_error", "ramp_limit_exceeded"), "rate_limit"),
    (429, of_anthropic("rate_limit_error", "enforced_spend_limit_reached"), "policy_denied"),
    (429, of_anthropic("rate_limit_error", "contract_spend_limit_reached"), "policy_denied"),
    (500, of_anthropic("api_error"), "unavailable"),
    (504, of_anthropic("timeout_error"), "unavailable"),
    (529, of_anthropic("overloaded_error"), "unavailable"),
]
OPENAI = [
    (400, of_openai("invalid_request_error", "context_length_exceeded"), "unclassified"),
    (400, of_openai("invalid_request_error", "billing_hard_limit_reached"), "policy_denied"),
    (401, of_openai("invalid_request_error", "invalid_api_key"), "unclassified"),
    (403, of_openai("request_forbidden", "unsupported_country_region_territory"), "unclassified"),
    (404, of_openai("invalid_request_error", "model_not_found"), "unclassified"),
    (429, of_openai("tokens", "rate_limit_exceeded"), "rate_limit"),
    (429, of_openai("rate_limit_exceeded"), "rate_limit"),
    (429, of_openai("rate_limit_error", "slow_down"), "rate_limit"),
    (429, of_openai("insufficient_quota", "insufficient_quota"), "policy_denied"),
    (429, of_openai("insufficient_quota", "a_code_of_next_year"), "policy_denied"),
    (429, of_openai(None, "credit_balance_exhausted"), "policy_denied"),
    (429, of_openai(None, "organization_spend_limit_exceeded"), "policy_denied"),
    (429, of_openai(None, "organization_usage_limit_exceeded"), "policy_denied"),
    (429, of_openai(None, "project_spend_limit_exceeded"), "policy_denied"),
    (429, of_openai("billing_not_active", "billing_not_active"), "policy_denied"),
    (500, of_openai("server_error"), "unavailable"),
    (500, of_openai(None, "server_error"), "unavailable"),
    (503, of_openai("service_unavailable_error", "server_is_overloaded"), "unavailable"),
    # Gateways that speak OpenAI's API give the status as the code.
    (400, of_openai("server_error", 400), "unclassified"),
    (429, of_openai(None, "429"), "rate_limit"),
    (502, of_openai(None, 502), "unavailable"),
]
ERRORS = {"chat": OPENAI, "responses": OPENAI, "messages": ANTHROPIC}

BUSY = failing(429, of_openai("tokens", "rate_limit_exceeded"), {"Retry-After": 40})
NO_CREDIT = failing(429, of_openai("insufficient_quota"), {"Retry-After": 40})
OVERLOADED = failing(200, of_anthropic("overloaded_error"))

each_api = pytest.mark.parametrize("api", ERRORS)
sync_and_async = pytest.mark.parametrize("concurrent", [False, True], ids=["sync", "async"])


@pytest.fixture(scope="module")
def apis():
    with model_apis.serving() as served:
        yield served


def verdict(error):
    failure = classify(error)
    return failure.error_class, usable_retry_after(failure)


def raised(call):
    try:
        call()
    except Exception as error:
        return error


def test_every_error_type_that_anthropic_declares_is_listed():
    declared = typing.get_args(anthropic.types.ErrorType)
    assert declared and set(declared) <= {error["type"] for _, error, _ in ANTHROPIC}


@each_api
@sync_and_async
@pytest.mark.parametrize("stream", [False, True])
def test_an_error_status_gets_its_class_and_its_retry_after(apis, api, concurrent, stream):
    for status, error, expected in ERRORS[api]:
        found = apis.error(api, failing(status, error, {"Retry-After": 7}), stream, concurrent)
        after = "7" if expected in ("rate_limit", "unavailable") else None
        assert (found.status_code, *verdict(found)) == (status, expected, after), error


@each_api
@sync_and_async
@pytest.mark.parametrize("stream", [True, "helper"])
def test_an_error_in_mid_stream_gets_the_class_of_its_status(apis, api, concurrent, stream):
    for _, error, expected in ERRORS[api]:
        found = apis.error(api, failing(200, error), stream, concurrent)
        assert isinstance(found, openai.APIError | anthropic.APIStatusError)
        assert verdict(found) == (expected, None), error


@each_api
@sync_and_async
def test_a_stream_that_is_cut_off_is_a_network_failure(apis, api, concurrent):
    assert verdict(apis.error(api, ending_with(None), True, concurrent)) == ("network", None)


@each_api
def test_a_refusing_status_wins_over_a_temporary_type(apis, api):
    assert verdict(apis.error(api, failing(400, {"type": "api_error"}))) == ("unclassified", None)


@each_api
@pytest.mark.parametrize("error", ["overloaded", ["x"], {"type": ["x"], "code": {}, "details": 1}])
def test_an_error_object_of_another_shape_is_unclassified(apis, api, error):
    found = apis.error(api, ending_with({"type": "error", "error": error}))
    assert verdict(found) == ("unclassified", None)


def test_a_failed_response_gets_its_class_when_the_caller_raises_it(apis):
    """The client raises nothing for these two events."""
    codes = typing.get_args(openai.types.responses.ResponseError.model_fields["code"].annotation)
    temporary = {"server_error": "unavailable", "vector_store_timeout": "unavailable"}
    temporary |= {"rate_limit_exceeded": "rate_limit"}
    assert temporary.keys() < set(codes)
    for code in codes:
        error = {"code": code, "message": "no"}
        failed = {"type": "response.failed", "response": {**model_apis.RESPONSE, "error": error}}
        response = apis.ask("responses", ending_with(failed))[-1].response
        event = apis.ask("responses", ending_with({"type": "error", **error}))[-1]
        for value in response, response.error, event:
            assert verdict(RuntimeError(value)) == (temporary.get(code, "unclassified"), None)


@pytest.mark.parametrize("client", [httpx, requests], ids=lambda client: client.__name__)
def test_a_spent_quota_is_seen_through_a_plain_http_client(apis, client, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    answers = [client.post(apis.url, json={"model": model}) for model in (BUSY, NO_CREDIT)]
    assert [verdict(raised(answer.raise_for_status)) for answer in answers] == [
        ("rate_limit", "40"),
        ("policy_denied", None),
    ]


@pytest.mark.parametrize(("status", "expected"), [(429, "rate_limit"), (503, "unavailable")])
def test_the_retry_error_of_requests_has_the_class_of_the_last_status(apis, status, expected):
    retry = urllib3.Retry(1, status_forcelist=[status], allowed_methods=None)
    with requests.Session() as session:
        session.trust_env = False
        session.mount("http://", requests.adapters.HTTPAdapter(max_retries=retry))
        with pytest.raises(requests.exceptions.RetryError) as caught:
            session.post(apis.url, json={"model": failing(status)})
    assert verdict(caught.value) == (expected, None)


def test_only_raise_from_passes_the_class_on(apis):
    def wrap(how):
        try:
            apis.ask("chat", BUSY)
        except openai.RateLimitError as error:
            if how == "implicit":
                raise RuntimeError  # noqa: B904
            raise RuntimeError from (error if how == "from" else None)

    assert [verdict(raised(lambda how=how: wrap(how))) for how in ("from", "implicit", "none")] == [
        ("rate_limit", "40"),
        ("unclassified", None),
        ("unclassified", None),
    ]


class FrameworkError(Exception):
    status_code = 429


@pytest.mark.parametrize(
    ("wrapper", "model", "expected"),
    [
        (FrameworkError, BUSY, ("rate_limit", "40")),
        (FrameworkError, NO_CREDIT, ("policy_denied", None)),
        (lambda: Failure("unavailable"), BUSY, ("unavailable", "40")),
        (lambda: Failure("unavailable", retry_after=0), BUSY, ("unavailable", 0)),
        (lambda: Failure("unclassified"), BUSY, ("unclassified", None)),
        (lambda: Failure("rate_limit"), NO_CREDIT, ("rate_limit", None)),
    ],
    ids=range(6),
)
def test_a_wrapper_takes_from_its_cause_only_what_it_lacks(apis, wrapper, model, expected):
    error = wrapper()
    error.__cause__ = apis.error("chat", model)
    assert verdict(error) == expected


def test_tenacity_gives_up_with_the_class_of_the_last_try(apis):
    def try_again():
        try:
            apis.ask("chat", BUSY)
        except openai.RateLimitError:
            raise tenacity.TryAgain from None

    stop = tenacity.stop_after_attempt(2)
    twice = tenacity.retry(stop=stop)
    on_result = tenacity.retry(stop=stop, retry=tenacity.retry_if_result(lambda r: r.is_error))
    calls = [
        lambda: twice(apis.ask)("chat", BUSY),
        lambda: asyncio.run(twice(apis.ask_async)("chat", BUSY)),
        twice(try_again),
        lambda: on_result(httpx.post)(apis.url, json={"model": BUSY}, trust_env=False),
    ]
    for error in map(raised, calls):
        assert (type(error), *verdict(error)) == (tenacity.RetryError, "rate_limit", "40")


async def side_by_side(*errors):
    """Raise the errors from a TaskGroup, all at once."""

    async def fail(error):
        raise error

    async with asyncio.TaskGroup() as group:
        for error in errors:
            group.create_task(fail(error))


@pytest.mark.parametrize(
    ("second", "status", "error_class"),
    [(BUSY, "retry_scheduled", "rate_limit"), (NO_CREDIT, "failed", "policy_denied")],
    ids=["busy", "no credit"],
)
def test_a_task_group_in_a_tracked_block_is_retried_only_if_each_task_would_be(
    apis, ledger, clock, second, status, error_class
):
    errors = apis.error("messages", OVERLOADED), apis.error("chat", second)

    async def main():
        async with AsyncLedger(ledger).track("manual", "both"):
            await side_by_side(*errors)

    with pytest.raises(ExceptionGroup):
        asyncio.run(main())
    work = ledger.find("manual", "both")
    assert (work.status, work.error_class) == (status, error_class)
    assert work.next_retry_at == (clock.now() + 40 if second == BUSY else None)


def test_track_and_fail_record_the_same_class(apis, ledger):
    for api, model, expected in [
        ("messages", OVERLOADED, ("retry_scheduled", "unavailable")),
        ("chat", failing(200, of_openai("server_error")), ("retry_scheduled", "unavailable")),
        ("responses", NO_CREDIT, ("failed", "policy_denied")),
    ]:
        with pytest.raises(Exception, match="no") as caught, ledger.track("manual", api):
            apis.ask(api, model)
        failed = ledger.claim(ledger.create_work().work_id, owner="me").fail(caught.value)
        for work in failed, ledger.find("manual", api):
            assert (work.status, work.error_class) == expected
