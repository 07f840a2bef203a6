import subprocess
from pathlib import Path

import pytest

from tests.support.plans import Team, exists, step
from worklane import NotAllowed
from worklane.monitor.sweep import Sweeper
from worklane.plans import worktrees
from worklane.plans.validators import jobs
from worklane.testing import memory_ledger


def git(folder, *arguments):
    command = ["git", "-c", "user.name=t", "-c", "user.email=t@localhost", *arguments]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def coding(id, **more):
    return step(id, validator={"type": "file_changed", "target": id}, **more)


def sweep_fully(ledger):
    sweeper = Sweeper(ledger, assume_no_pause=True)
    assert not sweeper.sweep().errors
    sweeper.plans.finish()


@pytest.fixture
def ledger(clock, allowed, workspace):
    git(workspace, "init", "-q")
    git(workspace, "commit", "-q", "--allow-empty", "-m", "first")
    return memory_ledger(clock, {"plans": {**allowed, "isolation": True}})


def test_dependents_and_criteria_see_the_patches_and_the_main_tree_sees_none(ledger, workspace):
    t = Team(
        ledger, workspace, coding("one"), coding("two", needs=["one"]), criteria=[exists("one")]
    )
    (workspace / "litter").touch()
    with pytest.raises(NotAllowed, match="uncommitted"):
        t.start("one")
    (workspace / "litter").unlink()
    for id, sees in (("one", []), ("two", ["one"])):
        started = t.start(id)
        assert [path.name for path in Path(started.folder).glob("[!.]*")] == sees
        Path(started.folder, id).write_text(f"{id}\n")
        plan = t.propose(started)

    assert plan.status == "completed"
    assert t.item("two").outputs == (plan.step("two").patch,)
    assert [path.name for path in workspace.iterdir()] == [".git"]
    assert worktrees.list_worktrees(ledger.settings.plans) == []
    git(workspace, "am", *t.item().outputs)
    assert git(workspace, "ls-files").split() == ["one", "two"]


def test_a_dead_executors_work_is_exported_and_comes_back_on_retry(ledger, workspace, clock):
    t = Team(ledger, workspace, coding("one"))
    folder = Path(t.start("one").folder)
    (folder / "one").write_text("half\n")
    sweep_fully(ledger)
    assert folder.exists()
    clock.advance("2m")
    sweep_fully(ledger)
    assert not folder.exists()
    assert "+half" in Path(t.plan.step("one").patch).read_text()
    t.decide("one", "retry")
    assert Path(t.start("one").folder, "one").read_text() == "half\n"


def test_a_crash_after_the_export_is_verified_from_the_patch(ledger, workspace, clock, monkeypatch):
    t = Team(ledger, workspace, coding("one"))
    started = t.start("one")
    Path(started.folder, "one").write_text("all\n")
    with monkeypatch.context() as patched, pytest.raises(ZeroDivisionError):
        patched.setattr(jobs, "conclude_step", lambda *_, **__: 1 // 0)
        t.propose(started)
    assert not Path(started.folder).exists()
    clock.advance("2m")
    assert t.plan.status == "completed"


def test_the_monitor_removes_a_worktree_whose_start_was_never_recorded(ledger, workspace):
    t, settings = Team(ledger, workspace, coding("one")), ledger.settings.plans
    worktrees.create(workspace, t.id, "one", settings)
    foreign = worktrees.create(workspace, "wk_of_another_ledger", "one", settings)
    sweep_fully(ledger)
    assert worktrees.list_worktrees(settings) == [foreign]
