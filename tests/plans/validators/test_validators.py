import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from tests.support.processes import eventually, program
from tests.support.repositories import commit, git, repository, write
from worklane import InvalidInput, NotAllowed, Settings
from worklane.plans.format.parser import parse_validator
from worklane.plans.format.specs import Validator, ValidatorType
from worklane.plans.validators import check, permitted
from worklane.plans.validators.projects import Tally, command
from worklane.plans.worktrees import baseline
from worklane.processes import group
from worklane.settings.plans import PlanSettings

OPEN = PlanSettings(allow_command_pass=True)


@pytest.fixture(autouse=True)
def our_python(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")


def run(folder, type, target=None, settings=OPEN, base=None, **params):
    return check(Validator(ValidatorType(type), target, params), folder, settings, base)


def plans(**table):
    return Settings.from_table({"plans": table}).plans


def test_nothing_is_permitted_until_the_settings_say_so(tmp_path):
    shell = parse_validator({"type": "command_pass", "target": "touch ran"})
    with pytest.raises(NotAllowed, match=r"plans\.workspaces"):
        permitted(parse_validator("test_pass"), tmp_path, Settings().plans)
    with pytest.raises(NotAllowed, match=r"plans\.allow_command_pass"):
        permitted(shell, tmp_path, plans(workspaces=[str(tmp_path)]))
    assert not check(shell, tmp_path, Settings().plans).passed
    assert not (tmp_path / "ran").exists()
    permitted(shell, tmp_path, plans(workspaces=[str(tmp_path)], allow_command_pass=True))
    permitted(parse_validator("orchestrator_approval"), None, Settings().plans)


def test_a_workspace_is_judged_by_where_it_really_is(tmp_path):
    write(tmp_path, {"ok/sub/f": "", "ok-not/f": ""})
    (tmp_path / "ok/out").symlink_to(tmp_path / "ok-not")
    (tmp_path / "link").symlink_to(tmp_path / "ok")
    settings, tests = plans(workspaces=[str(tmp_path / "link")]), parse_validator("test_pass")
    permitted(tests, tmp_path / "ok/sub", settings)
    for name in ("ok-not", "ok/out", "ok/.."):
        with pytest.raises(NotAllowed):
            permitted(tests, tmp_path / name, settings)


@pytest.mark.parametrize("table", [{"allow_command_pass": "false"}, {"test_command": "make test"}])
def test_a_setting_of_the_wrong_type_is_refused(table):
    with pytest.raises(InvalidInput, match=f"plans.{next(iter(table))}"):
        plans(**table)


def test_an_approval_never_passes_by_itself(tmp_path):
    assert not run(tmp_path, "orchestrator_approval").passed


def test_an_artifact_must_be_in_the_workspace(tmp_path):
    folder = write(tmp_path, {"w/out/report.md": "", "secret": ""}) / "w"
    (folder / "link").symlink_to(tmp_path / "secret")
    (folder / "loop").symlink_to("loop")
    assert run(folder, "artifact_exists", "out/report.md").passed
    for target in ("missing", "link", "loop", "../secret", str(tmp_path / "secret"), "x" * 5000):
        assert not run(folder, "artifact_exists", target).passed


def test_a_command_passes_on_the_expected_status_alone(tmp_path):
    assert run(tmp_path, "command_pass", "echo a; echo b >&2").output == "a\nb\n"
    assert not run(tmp_path, "command_pass", "exit 3").passed
    assert run(tmp_path, "command_pass", "exit 3", expected_exit_code=3).passed
    assert "with 0, not 3" in run(tmp_path, "command_pass", "true", expected_exit_code=3).reason
    assert "signal 9" in run(tmp_path, "command_pass", "kill -9 $$").reason


def test_a_command_gets_no_input_and_none_of_our_secrets(tmp_path, monkeypatch):
    monkeypatch.setenv("WORKLANE_TOKEN", "secret")
    monkeypatch.setenv("THEIRS", "kept")
    assert run(tmp_path, "command_pass", 'cat; echo "$WORKLANE_TOKEN$THEIRS"').output == "kept\n"


def test_long_output_keeps_its_head_and_tail(tmp_path):
    output = run(tmp_path, "command_pass", r"seq 500000; printf '\377\0'").output
    assert output.startswith("1\n2\n") and output.endswith("500000\n\ufffd\ufffd")
    assert "bytes cut]" in output and len(output) < 13_000


@pytest.mark.parametrize("rest", ["wait", "yes", "exec >&- 2>&-; wait"])
def test_a_timeout_ends_the_whole_group(tmp_path, rest):
    script = f"trap '' TERM; echo $$; sleep 60 >&- 2>&- & {rest}"
    verdict = run(tmp_path, "command_pass", script, replace(OPEN, validator_timeout=0.5))
    assert not verdict.passed and "timed out" in verdict.reason
    eventually(lambda: not group.alive(int(verdict.output.split()[0])))


def test_a_grandchild_that_holds_the_pipe_is_ended_with_the_command(tmp_path):
    verdict = run(tmp_path, "command_pass", "sleep 600 & echo $$")
    assert verdict.passed
    eventually(lambda: not group.alive(int(verdict.output)))


def test_a_validator_dies_with_the_process_that_verifies(tmp_path):
    code = """
import os
from worklane.processes.bounded import run
script = "trap '' TERM; sleep 60 & echo $$; wait"
run(["sh", "-c", script], ".", os.environ, 60, on_lines=lambda lines: os.write(1, lines + b"\\n"))
"""
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as verifier:
        leader = int(verifier.stdout.readline())
        assert group.alive(leader)
        verifier.kill()
    eventually(lambda: not group.alive(leader))


def test_a_target_is_one_argument(tmp_path):
    settings = plans(test_command=["printf", "<%s>"])
    assert run(tmp_path, "test_pass", "a b; $(id)", settings).output == "<a b; $(id)>"
    assert "option" in run(tmp_path, "test_pass", "--version", settings).reason


def test_what_cannot_run_fails_with_the_reason(tmp_path):
    assert "plans.build_command" in run(tmp_path, "build_pass").reason
    verdict = run(tmp_path, "build_pass", settings=plans(build_command=["./absent"]))
    assert not verdict.passed and "could not be started" in verdict.reason
    assert "not a folder" in run(tmp_path / "gone", "test_pass").reason
    assert "not a git repository" in run(tmp_path, "file_changed", "*").reason


def test_the_command_follows_the_kind_of_project(tmp_path):
    write(tmp_path, {"go.mod": "", "package.json": ""})
    assert command("test", tmp_path, None, {"node": ("yarn",)}) == ["go", "test", "./..."]
    configured = plans(test_command={"Go": ["./test.sh"]}).test_command
    assert command("test", tmp_path, "./api", configured) == ["./test.sh", "./api"]


def test_python_is_compiled_and_leaves_nothing_behind(tmp_path):
    folder = write(tmp_path / "w", {"good.py": "x = 1", ".venv/old.py": "print 1"})
    assert run(folder, "build_pass").passed
    assert not list(folder.rglob("*.pyc"))
    assert not run(folder, "build_pass", "absent").passed
    assert "SyntaxError" in run(write(folder, {"bad.py": "def"}), "build_pass").output


def test_python_tests_pass_only_if_some_ran_and_none_failed(tmp_path):
    tests = (
        "import pytest\ndef test_good(): pass\ndef test_bad(): 1/0\ndef test_no(): pytest.skip()"
    )
    write(tmp_path, {"test_it.py": tests, "pytest.ini": ""})
    assert run(tmp_path, "test_pass", "test_it.py::test_good").passed
    assert "ZeroDivisionError" in run(tmp_path, "test_pass").output
    assert "ran no tests" in run(tmp_path, "test_pass", "test_it.py::test_no").reason


def test_a_node_project_with_no_tests_does_not_pass(tmp_path):
    settings = plans(test_command={"node": [program("node"), "--test"]})
    write(tmp_path, {"package.json": "{}"})
    assert "ran no tests" in run(tmp_path, "test_pass", settings=settings).reason
    write(tmp_path, {"a.test.js": "require('node:test')('a', () => {})"})
    assert run(tmp_path, "test_pass", settings=settings).passed


@pytest.mark.parametrize(
    ("none", "some"),
    [
        (b"ok  \tm/a\t0.1s [no tests to run]\n?   \tm/b\t[no test files]", b"ok  \tm/c\t0.1s"),
        (b"test result: ok. 0 passed; 0 failed", b"test result: ok. 10 passed; 0 failed"),
    ],
)
def test_one_package_with_tests_is_enough(none, some):
    tally = Tally()
    tally.read(none)
    assert tally.empty
    tally.read(some)
    assert not tally.empty


def test_every_kind_of_change_is_seen(tmp_path):
    names = ["edited", "deleted", "moved", "touched", "src/same.py"]
    repo = repository(tmp_path / "r", {name: name for name in names} | {".gitignore": "*.log"})
    base = baseline(repo)
    commit(repo, {"committed": "1"})
    git(write(repo, {"staged": "1"}), "add", "staged")
    git(repo, "mv", "moved", "elsewhere")
    (repo / "deleted").unlink()
    os.utime(repo / "touched", (1, 1))
    write(repo, {"edited": "2", 'new/é "[id]"\n.txt': "", "new/a.py": "", "x.log": ""})
    seen = ["edited", "deleted", "moved", "staged", "committed", 'é "[id]"\n', "./new/**/*.py"]
    unseen = ["touched", "src/*.py", "x.log"]
    assert [t for t in seen + unseen if run(repo, "file_changed", t, base=base).passed] == seen
    assert not run(repo, "file_changed", "committed").passed
    assert not run(repo / "src", "file_changed", "*", base=base).passed


def test_a_repositorys_first_commit_is_a_change(tmp_path):
    repo = repository(tmp_path / "r")
    base = baseline(repo)
    commit(repo, {"first": ""})
    assert run(repo, "file_changed", "first", base=base).passed
    assert baseline(tmp_path) is None
