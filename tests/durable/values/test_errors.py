"""An error replays as it was, and no credential in it is stored."""

import dataclasses
import enum
import errno
import json
import subprocess
import threading
import urllib.error
import urllib.request
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import openai
import pydantic
import pytest
import requests

from worklane import ChildFailed, Failure
from worklane.durable.journal import Step
from worklane.durable.values import errors

SECRET = "hunter2hunter2"


@pytest.fixture
def caught(item):
    """The error of `call`, as the first execution and as a replay got it."""

    def catch(call):
        seen = []

        def handler(ctx):
            try:
                ctx.llm("call", call)
            except Exception as error:
                seen.append(error)
            ctx.wait_user("ok")

        item.run(handler)
        assert item.reply("ok").status == "done"
        assert SECRET not in json.dumps([event.to_json() for event in item.ledger.events(item.id)])
        first, again = seen
        assert first is not again and isinstance(again, type(first)) and str(first) == str(again)
        return first, again

    return catch


def raising(error):
    def call():
        raise error

    return call


class Slotted(Exception):
    __slots__ = ("code",)

    def __init__(self, *, code):
        self.code = code


@dataclasses.dataclass
class Declined(Exception):
    amounts: tuple
    retry_in: timedelta


class Code(enum.Enum):
    DECLINED = 1


class Count(pydantic.BaseModel):
    n: int


@pytest.mark.parametrize(
    ("error", "attributes"),
    [
        (OSError(errno.ENOENT, "no such file", "a.txt"), "errno strerror filename"),
        (KeyError(("a", 1)), ""),
        (UnicodeDecodeError("utf-8", b"\xff", 0, 1, "bad"), "object start reason"),
        (json.JSONDecodeError("bad", "{", 1), "pos lineno doc"),
        (subprocess.CalledProcessError(3, ["ls"], b"out", b"err"), "returncode cmd stdout stderr"),
        (Failure("rate_limit", "slow down", 30), "error_class message retry_after"),
        (Slotted(code=7), "code"),
        (Slotted(code=Code.DECLINED), "code"),
        (Declined((1, {2: 3}), timedelta(seconds=5)), "amounts retry_in"),
    ],
    ids=lambda each: type(each).__name__,
)
def test_class_arguments_and_attributes_come_back(caught, error, attributes):
    first, again = caught(raising(error))
    assert type(again) is type(first)
    for name in ["args", *attributes.split()]:
        assert getattr(again, name) == getattr(first, name), name


def test_causes_and_the_members_of_a_group_come_back(caught):
    member = ValueError("bad")
    member.__cause__ = OSError(errno.EPIPE, "broken")
    _, again = caught(raising(ExceptionGroup("two", [member, ExceptionGroup("", [KeyError(1)])])))
    assert again.exceptions[0].__cause__.errno == errno.EPIPE
    assert again.subgroup(KeyError).exceptions[0].exceptions[0].args == (1,)


def test_a_validation_error_comes_back(item):
    def handler(ctx):
        try:
            ctx.llm("parse", lambda: Count(n="many"))
        except pydantic.ValidationError as error:
            [fault] = error.errors()
            ctx.effect("tell", item.world.append, [fault, str(error)])
        ctx.wait_user("ok")

    item.run(handler)
    assert (item.reply("ok").status, len(item.world)) == ("done", 1)


class Busy(BaseHTTPRequestHandler):
    def do_GET(self):
        body = json.dumps({"error": {"code": "slow_down", "message": "later"}}).encode()
        self.send_response(429)
        for header in {"Retry-After": 7, "Set-Cookie": SECRET, "Content-Length": len(body)}.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def url():
    with HTTPServer(("127.0.0.1", 0), Busy) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def by_httpx(url):
    login = url.replace("//", f"//ann:{SECRET}@")
    httpx.get(f"{login}/?api_key={SECRET}", trust_env=False).raise_for_status()


def by_requests(url):
    with requests.Session() as session:
        session.trust_env = False
        session.get(f"{url}/?token={SECRET}", headers={"X-Api-Key": SECRET}).raise_for_status()


def by_openai(url):
    direct = openai.DefaultHttpxClient(trust_env=False)
    openai.OpenAI(base_url=url, api_key=SECRET, max_retries=0, http_client=direct).models.list()


@pytest.mark.parametrize("call", [by_httpx, by_requests, by_openai])
def test_an_http_clients_response_comes_back_without_credentials(caught, url, call):
    for error in caught(lambda: call(url)):
        response = error.response
        assert (response.status_code, response.headers["retry-after"]) == (429, "7")
        assert response.json()["error"]["code"] == "slow_down"
        assert (error.request.method, SECRET in str(error)) == ("GET", False)


def test_urllibs_error_can_be_read_each_time(caught, url):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for error in caught(lambda: direct.open(f"{url}/?key={SECRET}")):
        assert (error.code, error.headers["Retry-After"]) == (429, "7")
        with error:
            assert json.load(error)["error"]["code"] == "slow_down"


def test_an_error_whose_text_comes_from_an_object_keeps_that_text(caught):
    class Target:
        def __str__(self):
            return f"postgresql://ann:{SECRET}@db/shop"

    first, _ = caught(raising(ConnectionError(Target())))
    assert str(first) == "postgresql://[redacted]@db/shop"


def test_a_class_that_has_gone_comes_back_as_its_nearest_base():
    stored = errors.capture(KeyError("k"))
    stored["types"].insert(0, ["gone", "Missing"])
    error = errors.rebuild(stored)
    assert (type(error).__name__, isinstance(error, KeyError), error.args) == (
        "Missing",
        True,
        ("k",),
    )


def test_a_subclass_that_has_the_name_of_its_base_comes_back_with_all_its_bases():
    hidden = type("KeyError", (KeyError, ValueError), {"__module__": "builtins"})
    assert type(errors.rebuild(errors.capture(hidden("k")))) is hidden
    assert type(errors.rebuild(errors.capture(KeyError("k")))) is KeyError


def test_format_1_names_our_own_errors_by_their_old_modules():
    data = {"type": ["worklane.durable.steps", "ChildFailed"], "error": "no", "error_class": "x"}
    error = errors.replayed(Step("a#1", data=data))
    assert (type(error), error.error_class, str(error)) == (ChildFailed, "x", "no")


def test_a_response_keeps_its_urls_parts_and_its_bodys_data(caught):
    def call():
        request = httpx.Request("GET", "http://127.0.0.1/orders")
        body = {"next_page_token": "p2", "api_key": SECRET}
        httpx.Response(422, json=body, request=request).raise_for_status()

    _, again = caught(call)
    assert (again.request.url.host, again.response.url.path) == ("127.0.0.1", "/orders")
    assert again.response.json() == {"next_page_token": "p2", "api_key": "[redacted]"}
