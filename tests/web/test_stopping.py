import asyncio
import json
import threading
from contextlib import closing
from dataclasses import replace
from http.client import HTTPConnection

from worklane import Ledger
from worklane.web import server as serving


def test_a_request_that_outlasts_the_shutdown_is_told_to_try_again(monkeypatch, caplog):
    monkeypatch.setattr(serving, "_SHUTDOWN_TIMEOUT", 0.01)
    arrived = threading.Event()

    async def stalled(_):
        arrived.set()
        await asyncio.Event().wait()

    with Ledger(":memory:") as ledger:
        any_port = replace(ledger.settings.server, listen=("127.0.0.1", 0))
        ledger.settings = replace(ledger.settings, server=any_port)
        with (
            closing(serving.Server(ledger)) as server,
            closing(HTTPConnection(server.url.removeprefix("http://"), timeout=60)) as client,
        ):
            server.app.add_route("/v1/stalled", stalled)
            server.start()
            client.request("GET", "/v1/stalled")
            assert arrived.wait(60)
            server.stop()
            response = client.getresponse()
            assert (response.status, response.headers["Retry-After"]) == (503, "1")
            assert json.load(response)["error"] == "storage"
    assert not any(record.exc_info for record in caplog.records)
