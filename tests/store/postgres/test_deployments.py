"""PostgreSQL as people deploy it: behind PgBouncer, and with a standby that takes over."""

import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest

from tests.support.databases import PostgresDatabase
from tests.support.postgres.pooler import pgbouncer
from tests.support.postgres.server import PASSWORD, Server
from tests.support.processes import WORKLANE, eventually
from worklane import App, Ledger, NewWork, Settings, StorageError, Worker
from worklane.testing import sweep

SESSION_STATE = """SELECT name, setting FROM pg_settings
                   WHERE source = 'session' AND name !~ '^(application|transaction)_'
                   UNION ALL SELECT name, statement FROM pg_prepared_statements
                   UNION ALL SELECT 'listening', pg_listening_channels()
                   UNION ALL SELECT 'backend', pg_backend_pid()::text"""


def doctor(location):
    return subprocess.run([*WORKLANE, "doctor", "--db", location], capture_output=True, text=True)


def run_handlers(location, count):
    app = App()

    @app.task
    def double(ctx, n):
        return ctx.effect("double", lambda: 2 * n)

    with Ledger(location) as one, Ledger(location) as other, ThreadPoolExecutor(2) as threads:
        submitted = [double.submit(one, n, key=f"key {n % 5}") for n in range(count)]
        list(threads.map(lambda it: Worker(app, it, concurrency=4).run(drain=True), [one, other]))
        sweep(one)
        return [one.result(work.work_id, timeout=1) for work in submitted]


def test_workers_share_a_few_connections_of_a_pooler(server, postgres):
    with pgbouncer(server, connections=3) as url:
        assert run_handlers(f"{url}?schema={postgres.schema}", 30) == list(range(0, 60, 2))


def test_nothing_leaks_to_the_next_client_of_a_pooler(server, postgres):
    with (
        pgbouncer(server, connections=1) as url,
        psycopg.connect(url, autocommit=True, prepare_threshold=None) as host,
    ):
        before, location = host.execute(SESSION_STATE).fetchall(), f"{url}?schema={postgres.schema}"
        assert run_handlers(location, 3) == [0, 2, 4]
        with Ledger(location) as ledger, ThreadPoolExecutor(1) as thread:
            assert ledger.claim(owner="me", wait=0.3) is None
            claimed = thread.submit(ledger.claim, owner="me", wait=60)
            assert ledger.create_work().work_id == claimed.result(30).work.work_id
            with pytest.raises(StorageError, match="division by zero"):
                ledger._store.write(lambda tx: tx.all("SELECT 1 / CAST(? AS int)", (0,)))
        assert "polling" in doctor(location).stdout
        assert host.execute(SESSION_STATE).fetchall() == before
    assert "polling" not in doctor(postgres.location).stdout


@pytest.mark.parametrize("how", ["write", "write_single", "read"])
def test_every_kind_of_transaction_has_its_settings_behind_a_pooler(server, postgres, how):
    names = "lock_timeout", "idle_in_transaction_session_timeout", "enable_seqscan"
    sql = "SELECT current_setting(?), current_setting(?), current_setting(?)"
    with pgbouncer(server, 2) as url, Ledger(f"{url}?schema={postgres.schema}") as ledger:
        seen = getattr(ledger._store, how)(lambda tx: [tx.one(sql, names) for _ in range(2)])
    assert seen == [("1s", "10s", "off")] * 2


@pytest.mark.parametrize("pooled", [False, True])
def test_any_text_stays_text(server, postgres, pooled):
    texts = ["'); DROP TABLE runtime_work; --", "\\", "\\'", "$1 ? %s $$", "E'\\x41'", "é\n;"]
    with (
        pgbouncer(server, 1) as url,
        Ledger(f"{url if pooled else server.url}?schema={postgres.schema}") as ledger,
    ):
        for text in texts:
            ledger.create_many([NewWork(payload=text)])
            ended = ledger.claim(owner="me").close_out(summary=text)
            stored = ledger.get(ended.work_id)
            assert (stored.payload, stored.summary) == (text, text)


def test_a_wrong_password_at_a_pooler_is_not_waited_out(server):
    patient = Settings.from_table({"storage": {"busy_timeout": "1h"}})
    with pgbouncer(server, 1) as url, pytest.raises(StorageError, match="authentication failed"):
        Ledger(url.replace(PASSWORD, "wrong"), settings=patient)


def test_the_primary_is_found_and_a_lease_outlasts_its_failover():
    with Server.or_skip() as primary, Server(standby_of=primary) as standby:
        database = PostgresDatabase(primary.url)
        hosts = f"127.0.0.1:{standby.port},127.0.0.1:{primary.port}"
        both = database.location.replace(f"127.0.0.1:{primary.port}", hosts)
        only_standby = database.location.replace(f":{primary.port}/", f":{standby.port}/")
        policy = {"lease_ttl": 1, "renew_every": 0.2, "grace": 0}

        with Ledger(both) as ledger, ledger.track(policy=policy) as lease:
            checked = doctor(both)
            assert (checked.returncode, hosts in checked.stdout) == (0, True)
            eventually(lambda: "this is a standby" in doctor(only_standby).stdout)
            assert doctor(only_standby).returncode == 1
            primary.stop("fast")
            eventually(lambda: lease.lost)  # for all it knows, others still reach the ledger
            standby.run("pg_ctl", "promote", "--pgdata=data", "--wait")
            eventually(lambda: lease.held)
            events = ledger._follow()
            later = ledger.create_work()
            eventually(lambda: any(event.work_id == later.work_id for event in next(events)))
        assert lease.work.status == "done"


def test_leases_are_renewed_when_the_account_may_open_no_more_connections(postgres):
    postgres.sql("CREATE ROLE rationed LOGIN PASSWORD 'pw' CONNECTION LIMIT 1")
    postgres.sql(f'CREATE SCHEMA "{postgres.schema}" AUTHORIZATION rationed')
    with Ledger(re.sub("//.*@", "//rationed:pw@", postgres.location)) as ledger:
        with ThreadPoolExecutor(4) as threads:
            list(threads.map(lambda _: ledger.create_work(), range(20)))
        with ledger.track(policy={"renew_every": 0.1}) as lease:
            claimed = lease.work
            eventually(lambda: lease.work.lease_expires_at > claimed.lease_expires_at)
