import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from tests.support.plans import step
from worklane.cli import app
from worklane.cli.commands.plan import plan as family

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)
APPROVAL = "orchestrator_approval"


@pytest.fixture
def settings(tmp_path, monkeypatch):
    file = tmp_path / "worklane.toml"
    monkeypatch.setenv("WORKLANE_CONFIG", str(file))
    return lambda *lines: file.write_text("\n".join(("[plans]", *lines)))


@pytest.fixture
def workspace(tmp_path, settings):
    (folder := tmp_path / "my shop").mkdir()
    settings('workspaces = ["my shop"]')
    return folder


@pytest.fixture
def create(cli, workspace):
    def make(*steps, goal="ship", options=()):
        text = json.dumps({"goal": goal, "steps": steps})
        made = cli("plan", "create", "-", *options, stdin=text.encode())
        assert made.status == 0, made.err
        return made.out.strip()

    return make


def start(cli, plan, step_id, agent="ann"):
    """The step's work id, the token and the folder."""
    started = cli("plan", "start", plan, step_id, "--agent", agent)
    assert started.status == 0, started.err
    return started.out.rstrip("\n").split(" ", 2)


def attempt(cli, plan, step_id, *options, agent="ann"):
    _, token, _ = start(cli, plan, step_id, agent)
    return cli("plan", "propose", plan, step_id, "--token", token, "--result", "done", *options)


def statuses(cli, plan):
    shown = cli("plan", "show", plan, "--json").json
    return shown["status"], *(each["status"] for each in shown["steps"])


def test_a_false_claim_fails_and_a_true_one_leaves_a_patch(cli, create, workspace, settings):
    def git(*arguments):
        identity = ("-c", "user.name=t", "-c", "user.email=t@localhost")
        subprocess.run(["git", *identity, *arguments], cwd=workspace, check=True)

    test = json.dumps(["sh", "-c", "cat total; grep -q even total"])
    settings('workspaces = ["my shop"]', "isolation = true", f"test_command = {test}")
    (workspace / "total").write_text("rounds up\n")
    git("init", "-q")
    git("add", ".")
    git("commit", "-qm", "Begin")
    plan = create(step("fix", validator="test_pass"), step("review", "bob", ["fix"], APPROVAL))

    claimed = attempt(cli, plan, "fix")
    assert (claimed.status, "output    rounds up\n" in claimed.out) == (4, True)
    assert f"worklane plan policy {plan} fix ACTION" in cli("plan", "show", plan).out
    assert cli("plan", "policy", plan, "fix", "retry", "--reason", "again").status == 0
    _, token, folder = start(cli, plan, "fix")
    Path(folder, "total").write_text("rounds to even\n")
    assert cli("plan", "propose", plan, "fix", "--token", token, "--result", "ok").status == 0
    assert "review awaits approval" in attempt(cli, plan, "review", agent="bob").out

    approved = cli("plan", "approve", plan, "review")
    assert statuses(cli, plan) == ("completed",) * 3
    assert (workspace / "total").read_text() == "rounds up\n"
    git("apply", re.search("(?m)^patch +(.*)", approved.out)[1])
    assert (workspace / "total").read_text() == "rounds to even\n"


def test_an_executor_cannot_approve_decide_or_complete(cli, create, monkeypatch, tmp_path):
    plan = create(step("failed"), step("mine", validator=APPROVAL))
    attempt(cli, plan, "failed")
    failed = cli("plan", "show", plan, "--json").json["steps"][0]["work_id"]
    mine, token, _ = start(cli, plan, "mine")
    run_id = cli("show", mine, "--json").json["work"]["source_run_id"]
    monkeypatch.setenv("WORKLANE_LEASE_TOKEN", token)
    (file := tmp_path / "plan.json").write_text(json.dumps({"goal": "g", "steps": [step("a")]}))
    replies = [f"reply plan:{id}:approval --value true" for id in (mine, plan)]

    def all_are_refused():
        before = cli("list", "--json").json, cli("plan", "journal", plan, "--json").json
        for line in (
            f"plan approve {plan} mine",
            f"plan reject {plan} mine --reason r",
            f"plan policy {plan} failed skip --reason r",
            f"plan pause {plan}",
            f"plan resume {plan}",
            f"plan create {file}",
            f"cancel {plan}",
            f"reply plan:{plan}:escalation",
            "token create mine --scope operate",
        ):
            refused = cli(*line.split())
            assert (refused.status, "an executor cannot" in refused.err) == (4, True), line
        for line in (
            f"close-out {mine} --status done",
            f"close-out --source manual --source-id mine --run-id {run_id} --status done",
            f"close-out {plan} --status done",
            f"requeue {failed}",
            f"claim {mine} --owner ann",
            f"resume {mine} --owner ann",
            *replies,
        ):
            assert cli(*line.split()).status in (4, 5), line
        assert (cli("list", "--json").json, cli("plan", "journal", plan, "--json").json) == before

    all_are_refused()
    assert cli("plan", "propose", plan, "mine", "--result", "trust me").status == 0
    all_are_refused()  # though the token is spent
    monkeypatch.setenv("WORKLANE_LEASE_TOKEN", "")
    assert cli("plan", "approve", plan, "mine").status == 4

    monkeypatch.delenv("WORKLANE_LEASE_TOKEN")
    for line in (f"close-out {mine} --status done", f"requeue {failed}", *replies):
        assert cli(*line.split()).status == 4, line
    assert statuses(cli, plan) == ("running", "failed", "verify_pending")
    assert cli("plan", "approve", plan, "mine").status == 0


def test_only_the_steps_own_token_proposes(cli, create, workspace):
    plan = create(step("a"), step("b", "bob"))
    assert cli("plan", "start", plan, "b", "--agent", "ann").status == 4
    (_, token, folder), (_, other, _) = start(cli, plan, "a"), start(cli, plan, "b", "bob")
    Path(folder, "a").touch()
    propose = ("plan", "propose", plan, "a", "--result", "done")
    wrong = ((), ("--token", ""), ("--token", other))
    assert [cli(*propose, *given).status for given in wrong] == [2, 2, 5]
    done = cli(*propose, "--token", token, "--evidence", "-", "--json", stdin=b'{"n": 1}').json
    assert (done["steps"][0]["status"], done["steps"][0]["evidence"]) == ("completed", {"n": 1})
    assert cli(*propose, "--token", token).status == 5


@on_sqlite
def test_a_failed_verdict_gives_the_plan_and_an_error_in_json(cli, create):
    verdict = attempt(cli, create(step("a")), "a", "--json")
    assert json.loads(verdict.out)["steps"][0]["reason"] == "'a' is not there"
    assert (verdict.status, json.loads(verdict.err)["error"]) == (4, "not_verified")


@on_sqlite
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_create_reads_files_as_people_save_them(cli, workspace, tmp_path, encoding):
    plan = json.dumps({"goal": "환불", "steps": [step("a")]}, indent=1, ensure_ascii=False)
    saved = f"Here it is:\n\n```json\n{plan}\n```\n".replace("\n", "\r\n").encode(encoding)
    (file := tmp_path / "plan.md").write_bytes(saved)
    for source in (file, "-"):
        made = cli("plan", "create", source, "--json", stdin=saved).json
        assert (made["goal"], made["original_request"]) == ("환불", "환불")
        assert made["workspace"] == str(workspace)


@on_sqlite
def test_create_lists_every_fault_and_stores_nothing(cli, workspace):
    steps = [step("a", needs=["a"]), step("b", needs=["nope"], validator="tests_pass")]
    criteria = [{"description": "d", "validator": APPROVAL}]
    text = json.dumps({"goal": "g", "steps": steps, "acceptance_criteria": criteria}).encode()
    plain, coded = (cli("plan", "create", "-", *flag, stdin=text) for flag in ((), ("--json",)))
    faults = json.loads(coded.err)["faults"]
    assert (plain.status, coded.status, plain.out, coded.out) == (2, 2, "", "")
    assert plain.err.splitlines() == ["worklane: 4 faults:", *(f"  {fault}" for fault in faults)]
    assert all(word in plain.err for word in ("cycle", "'nope'", "'test_pass'?", "the last step"))
    assert cli("list", "--json").json == []


@on_sqlite
@pytest.mark.parametrize(
    ("line", "stdin", "status", "says"),
    [
        ("create /no/such.json", b"", 2, "cannot read '/no/such.json'"),
        ("create -", b"", 2, "holds no JSON"),
        ("create -", b"{\xff\xfe\xfd", 2, "not Unicode"),
        ("list --status runing", b"", 2, "did you mean 'running'"),
        ("show wk_nothing", b"", 3, "no work has the id"),
        ("show {step}", b"", 2, "give the id of its plan"),
        ("start {plan} fixx --agent ann", b"", 3, "did you mean 'fix'"),
        ("approve {plan} fix", b"", 4, "only an orchestrator_approval step"),
        ("policy {plan} fix retri --reason r", b"", 2, "did you mean 'retry'"),
        ("policy {plan} fix skip --reason r", b"", 4, "is pending"),
        ("note {plan} nothing", b"", 3, "no note"),
        ("active {plan} --agent bob", b"", 3, "no step"),
    ],
)
def test_a_refusal_names_its_cause(cli, create, line, stdin, status, says):
    plan = create(step("fix"))
    step_id = cli("plan", "active", plan, "--json").json["step"]["work_id"]
    refused = cli("plan", *line.format(plan=plan, step=step_id).split(), stdin=stdin)
    assert (refused.status, refused.out, refused.err.count("\n")) == (status, "", 1)
    assert says in refused.err


def test_each_policy_takes_its_own_option(cli, create, tmp_path):
    plan = create(step("a"))

    def decide(step_id, action, *options):
        return cli("plan", "policy", plan, step_id, action, "--reason", "r", *options, "--json")

    attempt(cli, plan, "a")
    decide("a", "change-agent", "--new-agent", "bob")
    attempt(cli, plan, "a", agent="bob")
    decide("a", "change_validator", "--new-validator", APPROVAL)
    attempt(cli, plan, "a", agent="bob")
    assert "a failed: too big" in cli("plan", "reject", plan, "a", "--reason", "too big").out
    assert len(json.loads(decide("a", "decompose", "--new-steps", "[{}]").err)["faults"]) > 1
    (parts := tmp_path / "parts.json").write_text(json.dumps([step("b")]), "utf-16")
    assert decide("a", "decompose", "--new-steps", f"@{parts}").json["ready"] == ["b"]
    attempt(cli, plan, "b")
    assert decide("b", "skip").json["status"] == "completed"
    assert re.search(r"\na +decomposed .*\nb +skipped ", cli("plan", "show", plan).out)


def test_a_paused_plan_resumes_by_the_command_that_is_shown(cli, create):
    own, chat = create(step("a")), create(step("a"), options=("--session-key", "chat 42"))
    advice = [cli("plan", "pause", plan).out.split("worklane ")[1] for plan in (own, chat)]

    def listed(*line):
        return [plan["plan_id"] for plan in cli("plan", *line, "--json").json]

    assert listed("list", "--status", "paused,failed") == [chat, own]
    assert (listed("resumable"), listed("resumable", "--message", "hello")) == ([own], [])
    assert cli("plan", "resume", chat).status == 4
    assert cli(*shlex.split(advice[1])).status == cli("plan", "resume", own).status == 0
    assert listed("list", "--status", "running", "--session-key", "chat 42") == [chat]


@on_sqlite
def test_notes_and_blocks_reach_the_journal_by_a_short_id(cli, create):
    plan = create(step("a"))
    short = plan.removeprefix("wk_")[:-3]
    assert cli("plan", "note", short, "why", "one\ntwo", "--agent", "ann") == (0, "", "")
    assert cli("plan", "note", short, "why").out == "one\ntwo\n"
    assert cli("plan", "note", short, "why", "").status == 2
    assert (
        "needs the network" in cli("plan", "block", short, "7", "--reason", "needs the network").out
    )
    unblocked = cli("plan", "unblock", short, "7", "--denied", "--json").json
    assert (unblocked["teammate_grant_state"], unblocked["notes"]) == (
        "denied",
        {"why": "one\ntwo"},
    )
    assert "note_written by ann" in cli("plan", "journal", short).out


@on_sqlite
def test_stored_text_cannot_steer_a_terminal_or_forge_a_line(cli, create, workspace, settings):
    nasty = "x\x1b[2J\nnext      rm -rf"
    settings('workspaces = ["my shop"]', "allow_command_pass = true")
    prints = {"type": "command_pass", "target": f"printf %s {shlex.quote(nasty)}; false"}
    plan = create(step("a", validator=prints) | {"goal": nasty}, goal=nasty)
    cli("plan", "note", plan, "k", nasty)
    id, token, _ = start(cli, plan, "a")
    for line in (
        ("plan", "propose", plan, "a", "--token", token, "--result", nasty),
        ("plan", "show", plan), ("plan", "list"), ("plan", "journal", plan),
        ("show", plan), ("show", id),
    ):  # fmt: skip
        out = cli(*line).out
        assert "\\x1b[2J" in out, line
        assert not re.search("\x1b|^next +rm", out, re.MULTILINE), line


def test_show_describes_a_plan_and_a_step_in_the_plans_words(cli, create):
    plan = create(step("a"), goal="Ship it")
    id, _, _ = start(cli, plan, "a")
    whole = cli("show", plan).out
    assert "plan      running, 0/1 steps done\ngoal      Ship it\n" in whole
    assert "step_started a by ann" in whole
    assert not re.search("waiting_set|payload|\nrun ", whole)
    cli("cancel", id)
    part = cli("show", id).out
    assert (
        "step      a of ann: interrupted\ngoal      make a\nvalidator artifact_exists a\n" in part
    )
    cli("plan", "policy", plan, "a", "abort", "--reason", "enough")
    assert cli("show", plan).out.endswith("nothing: the plan has failed\n")


@on_sqlite
def test_doctor_reports_plan_settings_that_cannot_work(cli, create, settings, monkeypatch):
    def findings():
        report = cli("doctor", "--json")
        checks = json.loads(report.out)["checks"]
        return report.status, [check["detail"] for check in checks if check["check"] == "plans"]

    create(step("a"))
    assert findings()[0] == 0
    settings('workspaces = ["my shop", "gone"]', "isolation = true")
    monkeypatch.setenv("PATH", "")
    status, (missing, no_git) = findings()
    assert (status, "is not a folder" in missing, "needs git" in no_git) == (1, True, True)


@on_sqlite
@pytest.mark.parametrize("name", family.commands)
def test_every_plan_command_has_the_shared_options_and_examples_that_parse(cli, name):
    shown = cli("plan", name, "--help").out
    assert all(flag in shown for flag in ("--db", "--config", "--json"))
    examples = shown.partition("Examples:")[2].strip().splitlines()
    assert examples
    command = app._build(["plan"]).commands["plan"].commands[name]
    for example in examples:
        words = example.split(f"worklane plan {name}")[1].split(" | ")[0].rstrip(")")
        command.make_context(name, shlex.split(words))


def test_the_manual_lists_every_command():
    manual = (Path(__file__).parents[4] / "docs/reference/cli.md").read_text()
    names = [*app.COMMANDS, *(f"plan {name}" for name in family.commands)]
    assert [name for name in names if not re.search(rf"(?m)^\| `{name}[ `]", manual)] == []


def test_list_names_a_plan_by_its_goal(cli, create):
    goal = cli("plan", "show", create(step("a")), "--json").json["goal"]
    listed = cli("list").out
    assert f"plan: {goal}" in listed and "step a" in listed
