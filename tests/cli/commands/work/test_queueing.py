import json

import pytest


def test_submit_prints_only_the_id_and_a_repeat_prints_the_same(cli, live):
    first = cli("submit", "--source", "Scheduler", "--source-id", "nightly", "--run-id", "1")
    assert first == (0, live.find("scheduler", "nightly", "1").work_id + "\n", "")
    assert cli("submit", "--source", "scheduler", "--source-id", "nightly", "--run-id", 1) == first


def test_submit_stores_every_option(cli, live):
    parent = live.create_work().work_id
    flags = f"""--task t --priority 0 --key k --delay 1h --parent {parent[:-2]} --lease-ttl 9s
                --max-attempts 7 --start-timeout 2h --execution-timeout 1m --json"""
    work = live.get(cli("submit", *flags.split()).json["work_id"])
    assert (work.task, work.priority, work.key, work.parent_id) == ("t", 0, "k", parent)
    assert work.available_at == pytest.approx(work.created_at + 3600, abs=0.01)
    policy = work.policy
    assert (policy.lease_ttl, policy.start_timeout, policy.execution_timeout) == (9, 7200, 60)
    assert policy.retry.max_attempts == 7


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_large_payload_comes_from_a_file_or_stdin(cli, tmp_path, encoding):
    payload = {"text": "é" * 500_000}
    data = (json.dumps(payload, ensure_ascii=False) + "\r\n").encode(encoding)
    (file := tmp_path / "p.json").write_bytes(data)
    assert cli("submit", "--json", "--payload", f"@{file}").json["payload"] == payload
    assert cli("submit", "--json", "--payload", "-", stdin=data).json["payload"] == payload


@pytest.mark.parametrize(
    ("given", "stdin", "says"),
    [
        ("hello", b"", "double quotes"),
        ("{", b"", "not JSON"),
        ("@/no/such", b"", "cannot read"),
        ("-", b'"caf\xe9"', "UTF-8"),
    ],
)
def test_a_bad_payload_queues_nothing(cli, live, given, stdin, says):
    refused = cli("submit", "--payload", given, stdin=stdin)
    assert refused.status == 2
    assert says in refused.err
    assert live.list_work() == []


def test_only_finished_work_is_requeued(cli, held):
    assert cli("requeue", held.work.work_id).status == 4
    held.close_out("failed")
    assert cli("requeue", held.work.work_id, "--json").json["status"] == "queued"
