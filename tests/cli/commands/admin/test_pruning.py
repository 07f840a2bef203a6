import json

import pytest

from tests.support.finished import finish, finish_many, ids, left
from tests.support.processes import WORKLANE, eventually


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ([], "no retention is set"),
        (["--status", "done"], "no retention is set"),
        (["--status", "running", "--max-age", "1d"], "live work is never pruned"),
        (["--max-count", "-1"], "--max-count"),
        (["--max-age", ""], "--max-age"),
    ],
)
@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_prune_does_not_guess(cli, live, arguments, says):
    work, refused = finish(live), cli("prune", *arguments)
    assert (refused.status, says in refused.err, left(live)) == (2, True, ids(work))


def test_flags_replace_the_configured_rules_but_keep_the_archive(cli, live, tmp_path):
    config = tmp_path / "c.toml"
    config.write_text('[retention]\nmax_count = 0\narchive_dir = "old"')
    done, failed = finish(live), finish(live, "failed")
    prune = "prune", "--config", config
    assert cli(*prune, "--dry-run").out == "would prune 2 items: 1 done, 1 failed\n"
    assert not (tmp_path / "old").exists()
    assert cli(*prune, "--max-age", "1h", "--json").json["items"] == 0
    assert cli(*prune, "--status", "Done").out == "pruned 1 item: 1 done\n"
    assert left(live) == ids(failed)
    assert done.work_id in next((tmp_path / "old").iterdir()).read_text()


def test_doctor_says_whether_retention_is_on(cli, live, tmp_path):
    (config := tmp_path / "c.toml").write_text("[retention.done]\nmax_count = 9")
    assert "off, so finished work is kept" in cli("doctor").out
    assert "on for done" in cli("doctor", "--config", config).out


def test_doctor_says_what_it_understood_even_with_no_ledger(cli, tmp_path):
    (config := tmp_path / "c.toml").write_text(
        'retention.max_age = "1w"\n[[schedule]]\nname = "a"\ncron = "*/90 * * * *"'
    )
    shown = cli("doctor", "--config", config, "--db", tmp_path / "none.db", "--json")
    checks = json.loads(shown.out)["checks"]
    said = {(check["check"], check["level"]): check["detail"] for check in checks}
    assert "removed after 7 days" in said["retention", "ok"]
    assert 'every = "90m"' in said["schedule", "warning"]


def test_a_killed_prune_loses_nothing(cli, live, spawn, tmp_path):
    made, folder = finish_many(live, 1000), tmp_path / "archive"
    prune = "prune", "--max-age", 0, "--archive-dir", folder
    pruner = spawn(*WORKLANE, *prune)
    eventually(lambda: any(file.stat().st_size for file in folder.glob("*")))
    pruner.kill()
    pruner.wait()
    assert (cli(*prune).status, left(live)) == (0, set())
    lines = [line for file in folder.iterdir() for line in file.read_text().splitlines()]
    assert {json.loads(line)["work_id"] for line in lines} == ids(*made)


def test_a_url_is_no_folder_for_the_archive(cli, live):
    work = finish(live)
    refused = cli("prune", "--max-age", 0, "--archive-dir", "postgresql://me:s3cret@db/app")
    assert (refused.status, "s3cret" in refused.err, left(live)) == (2, False, ids(work))


@pytest.mark.parametrize("age", ["6M", "6 months", "P6M", "1.000d"])
def test_an_age_that_may_be_misread_deletes_nothing(cli, ledger, tmp_path, age):
    work = finish(ledger)
    (config := tmp_path / "c.toml").write_text(f'[retention]\nmax_age = "{age}"')
    for arguments in (["--max-age", age], ["--config", config]):
        refused = cli("prune", *arguments)
        assert (refused.status, f"cannot be '{age}'" in refused.err) == (2, True)
    assert left(ledger) == ids(work)


@pytest.mark.parametrize("database", ["sqlite"], indirect=True)
def test_prune_warns_of_an_age_under_an_hour(cli, live):
    assert "after only 6 minutes" in cli("prune", "--dry-run", "--max-age", "6m").err
    assert cli("prune", "--dry-run", "--max-age", "6d").err == ""
