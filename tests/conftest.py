"""Defines the shared fixtures. A test that uses `database`, even indirectly, runs on each one."""

import gc
import os
import signal
import subprocess
from contextlib import ExitStack, closing, suppress

import pytest
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from tests.support.databases import PostgresDatabase, SqliteDatabase
from tests.support.postgres.recycling import RecycledLedger
from tests.support.postgres.server import Server
from worklane import Ledger, Settings
from worklane.testing import ManualClock

hypothesis_settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
hypothesis_settings.load_profile("seeded")


def pytest_collection():
    gc.disable()  # imports make many objects, and little garbage


def pytest_collection_finish():
    gc.freeze()  # or every full collection walks all that the tests have imported
    gc.enable()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    """No test reads the developer's settings or touches their ledger."""
    for name in list(os.environ):
        read = ("WORKLANE_", "NOTIFY_SOCKET", "WATCHDOG_", "OTEL_", "TRACEPARENT", "TRACESTATE")
        if name.startswith(read) and "_TEST_" not in name:
            monkeypatch.delenv(name)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def sqlite(tmp_path):
    return SqliteDatabase(tmp_path)


@pytest.fixture(scope="session")
def postgres_url():
    """`WORKLANE_TEST_POSTGRES`, or else a server that lasts as long as the tests."""
    if url := os.environ.get("WORKLANE_TEST_POSTGRES"):
        yield url
    else:
        with Server.or_skip() as server:
            yield server.url


@pytest.fixture(scope="session")
def recycled_ledger(postgres_url):
    with closing(RecycledLedger(postgres_url)) as recycled:
        yield recycled


@pytest.fixture
def postgres(postgres_url, request):
    """An empty database. For a test that uses `ledger`, it may already hold an empty ledger."""
    if "ledger" in request.fixturenames and not os.environ.get("WORKLANE_TEST_POSTGRES"):
        yield request.getfixturevalue("recycled_ledger").take()
    else:
        with closing(PostgresDatabase(postgres_url)) as database:
            yield database


@pytest.fixture(params=["sqlite", "postgres"])
def database(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def clock():
    return ManualClock()


@pytest.fixture
def open_ledger(database, clock, tmp_path):
    """Opens `database` under a table of settings. Pass `clock=None` for real time."""
    with ExitStack() as opened:

        def open_one(settings=None, *, clock=clock):
            settings = Settings.from_table(settings or {}, tmp_path)
            return opened.enter_context(Ledger(database.location, settings=settings, clock=clock))

        yield open_one


@pytest.fixture
def ledger(open_ledger):
    return open_ledger()


@pytest.fixture
def spawn():
    """`subprocess.Popen` in text mode. Whatever is left of the process ends with the test."""
    started = []

    def start(*command, **options):
        options = {"text": True, "start_new_session": True, **options}
        started.append(subprocess.Popen([str(part) for part in command], **options))
        return started[-1]

    yield start
    for process in started:
        if process.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.kill()
        with suppress(BrokenPipeError), process:
            pass
