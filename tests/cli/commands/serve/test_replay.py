"""`worklane replay` as a CI job runs it: on backups, old formats and read-only accounts."""

import json
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.formats import sample
from tests.support.contents import contents
from worklane import Ledger
from worklane.testing import drain

FORMAT_1 = Path(sample.__file__).parent / "1"
SHOP = """
import asyncio, os, time, worklane
app = worklane.App()
print("importing")

@app.task
async def order(ctx, payload):
    print("in the handler")
    {first}
    await ctx.effect("{step}", str, kind="payment")
    await ctx.wait_user(ctx.work.work_id)
"""


@pytest.fixture
def deploy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def write(step="pay", first="", text=SHOP):
        sys.modules.pop("deployed", None)
        Path("deployed.py").write_text(text.format(step=step, first=first))

    yield write
    sys.modules.pop("deployed", None)


def start_orders(ledger, deploy, count):
    deploy()
    ids = [ledger.create_work(task="order").work_id for _ in range(count)]
    drain(runpy.run_path("deployed.py")["app"], ledger)
    return ids


@pytest.fixture
def orders(live, deploy, capsys):
    ids = start_orders(live, deploy, 2)
    live.create_work()
    capsys.readouterr()
    return ids


def replay(*arguments):
    command = [sys.executable, "-B", "-m", "worklane", "replay", "deployed", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


def test_it_exits_with_0_if_nothing_breaks(cli, orders):
    assert cli("replay", "deployed:app")[:2] == (
        0, "checked 2: 0 breaks, 0 at_risk, 0 unknown, 2 ok\n",
    )  # fmt: skip


def test_it_lists_the_items_that_break_under_one_reason(cli, orders, deploy):
    deploy("charge")
    status, out, _ = cli("replay", "deployed:app")
    assert status == 4
    assert f"order: {' '.join(orders)}" in " ".join(out.split())
    assert out.count("worklane resolve ID 'pay#1' --go-on") == 1
    status, out, _ = cli("replay", "deployed:app", orders[1], orders[1], "--json")
    [item] = json.loads(out)["items"]
    assert f"worklane resolve {orders[1]}" in item.pop("reason")
    assert (status, item) == (4, {
        "work_id": orders[1], "task": "order", "status": "waiting_user", "verdict": "breaks",
        "error_class": "replay_mismatch",
    })  # fmt: skip


def test_an_unknown_verdict_fails_only_a_strict_check(cli, orders, deploy):
    deploy(first="await ctx.llm('think', str)")
    assert cli("replay", "deployed", "--json").json["counts"]["unknown"] == 2
    assert cli("replay", "deployed", "--strict").status == 4
    assert cli("replay", "deployed", "--strict", "--skip", "order").status == 0


def test_bad_input_is_no_pass(cli, live, deploy, database):
    deploy()
    assert cli("replay", "deployed", "wk_nothing").status == 3
    assert cli("replay", "deployed", live.create_work().work_id).status == 2
    assert cli("replay", "deployed", "--timeout", "soon").status == 2
    assert cli("replay", "deployed", "--db", database.location + "x").status == 3
    assert cli("replay", "deployed", "--db", "deployed.py").status == 1
    assert cli("replay", "missing:app").status == 2


@pytest.mark.parametrize("hang", ["time.sleep(99)", "await asyncio.to_thread(time.sleep, 99)"])
def test_handlers_that_hang_are_given_up(sqlite, deploy, hang):
    with Ledger(sqlite.location) as ledger:
        start_orders(ledger, deploy, 4)
    deploy(first=f"os.system('echo from a child'); {hang}")
    done = replay("--db", sqlite.location, "--timeout", "0.2s", "--json")
    assert done.returncode == 4
    verdicts = [item["verdict"] for item in json.loads(done.stdout)["items"]]
    assert verdicts == ["breaks", "breaks", "breaks", "unknown"]


def test_a_backup_stays_the_same_to_the_byte(cli, orders, deploy, tmp_path):
    (folder := tmp_path / "backups").mkdir()
    backup = folder / "copy.db"
    assert cli("backup", backup).status == 0
    backup.chmod(0o444)
    before = backup.read_bytes(), folder.stat().st_mtime_ns
    deploy("charge")
    assert cli("replay", "deployed", "--db", backup).status == 4
    assert (backup.read_bytes(), folder.stat().st_mtime_ns) == before


def test_a_ledger_of_format_1_is_not_upgraded(cli, database, deploy, tmp_path):
    deploy(text="from tests.formats.sample import shop\napp = shop(None)")
    if database.kind == "sqlite":
        shutil.copyfile(FORMAT_1 / "ledger.sqlite3", database.location)
    else:
        dump = (FORMAT_1 / "postgres.sql").read_text()
        dump = dump.replace(f"'{sample.SCHEMA}'", f"'{database.schema}'")
        with database.connect() as connection:
            connection.execute(dump.replace(sample.SCHEMA, f'"{database.schema}"'))
    before = contents(database)
    outcome = cli("replay", "deployed", "--json")
    assert contents(database) == before
    if database.kind == "sqlite":
        replayed = {
            i["task"]: i["verdict"] for i in outcome.json["items"] if "up to" in i["reason"]
        }
        assert replayed == {"refund": "ok", "email": "ok"}
    else:
        assert outcome.status == 1 and "worklane backup FILE" in outcome.err


def test_a_postgres_account_that_may_only_read_is_enough(postgres, deploy):
    with Ledger(postgres.location) as ledger:
        start_orders(ledger, deploy, 1)
    role, schema = f"reader_{os.urandom(4).hex()}", f'"{postgres.schema}"'
    postgres.sql(f"""CREATE ROLE {role} LOGIN PASSWORD 'reads';
        ALTER ROLE {role} SET default_transaction_read_only = on;
        GRANT USAGE ON SCHEMA {schema} TO {role};
        GRANT SELECT ON ALL TABLES IN SCHEMA {schema} TO {role}""")
    try:
        deploy("charge")
        url = f"{postgres.location}&user={role}&password=reads"
        done = replay("--db", url)
        assert done.returncode == 4, done.stderr
    finally:
        postgres.sql(f"DROP OWNED BY {role}; DROP ROLE {role}")
