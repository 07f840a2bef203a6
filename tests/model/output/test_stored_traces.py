"""The text and the place that are kept of an exception, and the preview of a value."""

import json

import pytest

from worklane.model.output import previews, tracebacks


def trace_of(function):
    with pytest.raises(BaseException) as caught:
        function()
    return tracebacks.capture(caught.value)


def module(name, path, source, **names):
    namespace = {"__name__": name, **names}
    exec(compile(source, path, "exec"), namespace)
    return namespace["f"]


def parse():
    return json.loads("{")


def test_the_place_is_the_users_last_line_before_the_root_cause():
    def wrapped():
        try:
            parse()
        except ValueError as error:
            raise RuntimeError("wrapped") from error

    trace = trace_of(wrapped)
    assert trace.place.endswith(" in parse")
    assert trace.text.index("JSONDecodeError:") < trace.text.index("direct cause")
    assert trace.text.endswith("RuntimeError: wrapped")


@pytest.mark.parametrize("root", ["/srv/release-7", "/venv/site-packages"])
def test_a_librarys_line_is_not_the_place_even_if_the_program_is_installed(root):
    raising = "def f():\n try: 1 / 0\n except Exception as e: raise OSError from e"
    library = module("lib.http", "/venv/site-packages/lib/http.py", raising)
    own = module("shop.pay", f"{root}/shop/pay.py", "def f(): call()", call=library)
    with pytest.raises(OSError) as caught:
        own()
    error = caught.value.with_traceback(caught.value.__traceback__.tb_next)
    assert tracebacks.capture(error).place == "shop/pay.py:1 in f"


def test_a_context_is_shown_unless_it_was_suppressed():
    def handle(suppress):
        try:
            parse()
        except ValueError:
            if suppress:
                raise KeyError from None
            return {}["missing"]

    assert "During handling" in trace_of(lambda: handle(False)).text
    assert trace_of(lambda: handle(False)).place.endswith(" in handle")
    suppressed = trace_of(lambda: handle(True))
    assert "JSONDecodeError" not in suppressed.text


def test_it_has_notes_but_no_locals_credentials_or_forged_frames():
    def leak():
        private = "lo" + "cal"
        error = OSError("https://ann:" + "hunter" + '2@db.test\x00\n  File "forged", line 1')
        error.add_note("Authorization: Bearer " + "abc." + "def123")
        raise error if private else None

    text = trace_of(leak).text
    assert not any(word in text for word in ("local", "hunter2", "abc.def123", "\x00"))
    assert "Authorization" in text and '\n  File "forged"' not in text


def test_huge_deep_circular_and_unprintable_errors_are_bounded():
    class Unprintable(Exception):
        def __str__(self):
            raise TypeError

    def ping():
        pong()

    def pong():
        ping()

    group = chain = ValueError("x" * 1_000_000)
    for _ in range(100):
        group = ExceptionGroup("twice", [group, group])
    for _ in range(5000):
        cause, chain = chain, KeyError("y" * 3000)
        chain.__cause__ = cause
    circle = Unprintable()
    circle.__cause__ = circle
    for error in (group, chain, circle):

        def raise_it(error=error):
            raise error

        trace = trace_of(raise_it)
        assert len(trace.text) <= tracebacks.MAX_CHARS and trace.place.endswith(" in raise_it")
    assert "frames left out" in trace_of(ping).text


@pytest.mark.parametrize(
    "reply",
    [
        {"choices": [{"logprobs": None, "message": {"content": "Hi", "tool_calls": [
            {"function": {"name": "pay", "arguments": '{"n": 1}'}}]}}]},
        {"content": [{"text": "Hi", "citations": None}, {"name": "pay", "input": {"n": 1}}]},
        {"output": [{"content": [{"text": "Hi"}]}, {"name": "pay", "arguments": '{"n": 1}'}]},
        {"parts": [{"content": "Hi", "id": None}, {"tool_name": "pay", "args": {"n": 1}}]},
    ],
)  # fmt: skip
def test_the_preview_of_a_models_reply_is_what_it_said(reply):
    assert previews.of_value({"id": "r1", "usage": None, **reply}) == '"Hi" pay({"n": 1})'


def test_the_preview_of_another_value_drops_only_null_fields():
    assert previews.of_value({"a": None, "b": [0, None], "c": ""}) == '{"b": [0, null], "c": ""}'
