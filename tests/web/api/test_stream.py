import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice

import httpx
import pytest

from tests.support.emitting import cut_off_once, execute
from worklane.ledger.access.access_tokens import AccessTokens
from worklane.web.api import stream


@pytest.fixture
def follow(url, issue_token):
    """Gives the stream's messages, each as its fields. A comment's field is ""."""
    headers = {"Authorization": f"Bearer {issue_token('watcher', 'read')}"}

    def messages(response):
        fields = {}
        for line in response.iter_lines():
            if line:
                name, _, fields[name] = line.partition(": ")
            else:
                yield fields
                fields = {}

    with httpx.Client(base_url=url, headers=headers, timeout=20) as http:

        @contextmanager
        def connect(last=None, path="/v1/events", **query):
            resumed = {"Last-Event-ID": last} if last else {}
            with http.stream("GET", path, params=query, headers=resumed) as response:
                yield messages(response.raise_for_status())

        yield connect


def events(messages):
    return ((m["id"], json.loads(m["data"])) for m in messages if "data" in m)


def test_reconnecting_among_concurrent_writers_misses_and_repeats_nothing(follow, ledger):
    ledger.create_work()  # before the stream, so not in it
    with follow() as messages:
        last = next(messages)["id"]
    made, seen = [], []

    def write():
        for _ in range(20):
            made.append(ledger.create_work().work_id)

    writers = [threading.Thread(target=write) for _ in range(3)]
    for writer in writers:
        writer.start()
    while len(seen) < 60:
        with follow(last, after="0") as messages:
            some = list(islice(events(messages), 6))
        last = some[-1][0]
        seen += [event["work_id"] for _, event in some]
    for writer in writers:
        writer.join()
    assert sorted(seen) == sorted(made)


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_an_event_that_commits_late_is_not_skipped(follow, ledger, database, monkeypatch):
    monkeypatch.setattr(stream, "KEEP_ALIVE", 0.01)
    with follow() as messages, database.connect() as slow:
        early = ledger.create_work(connection=slow)
        late = ledger.create_work()
        next(islice(messages, 20, None))  # keep-alives: it has looked since, and found nothing
        slow.commit()
        assert [e["work_id"] for _, e in islice(events(messages), 2)] == [
            early.work_id,
            late.work_id,
        ]


def test_one_items_history_runs_on_into_what_happens_next(follow, ledger):
    work, other = ledger.create_work(), ledger.create_work()
    with follow(work_id=work.work_id, after="0") as messages:
        ledger.cancel(other.work_id)
        ledger.cancel(work.work_id, summary="one\n\ndata: two")
        seen = [event for _, event in islice(events(messages), 2)]
    assert seen == [event.to_json() for event in ledger.events(work.work_id)]


def test_a_quiet_stream_is_kept_alive_until_its_token_is_revoked(follow, ledger, monkeypatch):
    monkeypatch.setattr(stream, "KEEP_ALIVE", 0.02)
    with follow() as messages:
        assert list(islice(messages, 1, 3)) == [{"": "keep-alive"}] * 2
        AccessTokens(ledger).revoke("watcher")
        ledger.create_work()
        assert list(events(messages)) == []


def test_a_stream_ends_on_shutdown(client):
    threading.Timer(0.1, client.app.state.stopping.set).start()
    assert client.get("/v1/events").text.startswith("id: 0")


def test_an_id_from_elsewhere_is_refused(client):
    for given in ("x", "1-2-3", "9" * 30):
        refused = client.get("/v1/events", headers={"Last-Event-ID": given})
        assert refused.json()["error"] == "invalid_input"


class TestEmitted:
    def test_reconnecting_while_steps_emit_misses_and_repeats_nothing(self, follow, ledger):
        work_id, seen, last = ledger.create_work().work_id, [], None
        reading = threading.Semaphore(0)

        def handler(ctx):
            def branch(name):
                for n in range(10):
                    ctx.llm(name, lambda n=n: ctx.emit([name, n]))
                assert reading.acquire(timeout=20)

            with ThreadPoolExecutor(3) as pool:
                list(pool.map(branch, "abc"))

        worker = threading.Thread(target=execute, args=(ledger, work_id, handler))
        worker.start()
        path = f"/v1/work/{work_id}/stream"
        while len(seen) < 30:
            with follow(last, path) as messages:
                some = list(islice(events(messages), 5))
            last, seen = some[-1][0], seen + [value for _, value in some]
        with follow(last, path, after=1) as messages:
            reading.release(3)
            rest = [message for message in messages if "data" in message]
        worker.join()
        assert rest == [{"event": "end", "data": '{"status": "done"}'}]
        assert seen == [each.to_json() for each in ledger.stream(work_id)]

    def test_a_finished_item_gives_the_rest_and_ends(self, follow, ledger):
        with follow(path=f"/v1/work/{cut_off_once(ledger)}/stream", after=9) as messages:
            assert [message.get("id") or message["event"] for message in messages] == ["10", "end"]

    def test_a_revoked_token_gets_no_more(self, follow, ledger):
        work_id = ledger.create_work().work_id
        with follow(path=f"/v1/work/{work_id}/stream") as messages:
            AccessTokens(ledger).revoke("watcher")
            execute(ledger, work_id, lambda ctx: ctx.emit("secret"))
            assert [message for message in messages if "data" in message] == []

    def test_a_wrong_item_or_position_is_refused(self, client, ledger):
        path = f"/v1/work/{ledger.create_work().work_id}/stream"
        assert client.get("/v1/work/nothing/stream").status_code == 404
        assert client.get(path, params={"after": -1}).status_code == 400
        for given in ("x", "1-2", "9" * 30):
            assert client.get(path, headers={"Last-Event-ID": given}).status_code == 400
