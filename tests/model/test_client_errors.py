"""The errors of real clients, raised against a server on this machine."""

import socket
import threading
import urllib.request
from http.server import BaseHTTPRequestHandler, HTTPServer

import httpx
import openai
import pytest
import requests

from worklane.model.failures import classify, usable_retry_after


class Refuses(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(int(self.path.split("/")[1]))
        self.send_header("Retry-After", "17")
        self.send_header("Content-Length", "0")
        self.end_headers()


@pytest.fixture(scope="module")
def server():
    with HTTPServer(("127.0.0.1", 0), Refuses) as listening:
        threading.Thread(target=listening.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{listening.server_port}"
        listening.shutdown()


CLIENTS = {
    "urllib": urllib.request.urlopen,
    "requests": lambda url: requests.get(url).raise_for_status(),
    "httpx": lambda url: httpx.get(url).raise_for_status(),
    "openai": lambda url: openai.OpenAI(api_key="-", base_url=url, max_retries=0).models.list(),
}


@pytest.fixture(params=CLIENTS)
def failure_of(request, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    def fetch(url):
        try:
            CLIENTS[request.param](url)
        except Exception as error:
            failure = classify(error)
            return failure.error_class, usable_retry_after(failure)

    return fetch


def test_429_and_5xx_carry_their_retry_after(failure_of, server):
    assert [failure_of(f"{server}/{status}") for status in (429, 503, 404)] == [
        ("rate_limit", "17"),
        ("unavailable", "17"),
        ("unclassified", None),
    ]


def test_a_refused_connection_is_a_network_failure(failure_of):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert failure_of(f"http://127.0.0.1:{deaf.getsockname()[1]}") == ("network", None)


@pytest.mark.parametrize(
    ("headers", "after"),
    [({"Retry-After": "soon"}, None), ({"retry-after-ms": "250"}, "250ms"), (None, None)],
)
def test_an_error_with_a_status_and_headers_of_its_own_is_read_too(headers, after):
    failure = classify(type("Busy", (Exception,), {"status": 429, "headers": headers})())
    assert (failure.error_class, usable_retry_after(failure)) == ("rate_limit", after)
