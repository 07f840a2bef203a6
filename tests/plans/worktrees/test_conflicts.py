"""Parallel plan steps whose patches meet, in real git repositories."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.support.plans import Team, exists, step
from tests.support.repositories import commit, git, repository, write
from worklane import NotAllowed
from worklane.plans.worktrees import conflicts

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)
APPROVAL = "orchestrator_approval"


def lines(**changed):
    return "".join(f"{changed.get(name, name)}\n" for name in "abcdefgh")


def coding(id, *needs):
    return step(id, needs=needs, validator={"type": "file_changed", "target": "*"})


def finish(t, started, files):
    """Make the changes and propose them. None deletes a file."""
    for name, content in files.items():
        if content is None:
            Path(started.folder, name).unlink()
        else:
            write(Path(started.folder), {name: content})
    return t.propose(started)


def work(t, step_id, files):
    return finish(t, t.start(step_id), files)


def applied(t, *tool):
    """Apply the completed plan's outputs to the main tree, and return its files."""
    plan = t.plan
    assert plan.status == "completed"
    assert plan.outputs == t.item().outputs and plan == t.lead.replay(t.id)
    for patch in plan.outputs:
        git(t.folder, *(tool or ["apply"]), "--whitespace=nowarn", patch)
    files = (path for path in t.folder.iterdir() if path.is_file())
    return {path.name: path.read_bytes().decode("latin-1") for path in files}


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    return repository(tmp_path / "workspace", {"f": lines(), "old": "old\n"})


@pytest.fixture
def ledger(open_ledger, allowed):
    return open_ledger({"plans": {**allowed, "isolation": True, "max_retries": 0}})


@pytest.mark.parametrize("criteria", [[], [exists("f")]], ids=["no criteria", "criteria"])
def test_the_later_step_fails_and_is_retried_on_the_others_result(team, criteria):
    t = team(coding("one"), coding("two"), criteria=criteria)
    work(t, "two", {"f": lines(a=2)})
    failed = work(t, "one", {"f": lines(a=1), "mine": "1\n"}).step("one")
    assert (failed.status, failed.conflicts, failed.depends_on) == ("failed", ("f",), ("two",))
    assert "step 'one' conflicts with step 'two' in 'f'" in failed.reason

    t.decide("one", "retry")
    again = t.start("one")
    assert Path(again.folder, "f").read_text() == lines(a=2)
    assert "b/mine" in Path(again.step.reason.rpartition("kept in ")[2]).read_text()
    assert finish(t, again, {"f": lines(a=12)}).step("one").conflicts == ()
    assert applied(t)["f"] == lines(a=12)


@on_sqlite
def test_only_the_steps_and_files_at_fault_are_named_and_a_dependent_waits(team):
    t = team(coding("one"), coding("other"), coding("two"), coding("last", "one", "two"))
    work(t, "one", {"f": lines(a=1), "old": None})
    work(t, "other", {"other": "x\n"})
    failed = work(t, "two", {"f": lines(a=2), "old": None, "new": "x\n"}).step("two")
    assert (failed.conflicts, failed.depends_on) == (("f",), ("one",))
    assert t.plan.ready == ()
    t.decide("two", "skip")
    work(t, "last", {"f": lines(a=3)})
    assert applied(t) == {"f": lines(a=3), "other": "x\n"}


@on_sqlite
@pytest.mark.parametrize(
    ("first", "second", "named"),
    [
        ({"n é*": "1\n"}, {"n é*": "2\n"}, "n é*"),
        ({"old": None}, {"old": "edited\n"}, "old"),
        ({"old": "edited\n"}, {"old": None}, "old"),
        ({"old": b"\0one"}, {"old": b"\0two"}, "old"),
        ({"n": "file\n"}, {"n/inside": "x\n"}, "n/inside"),
    ],
    ids=["both add", "edit of deleted", "deletion of edited", "binary", "file or folder"],
)
def test_every_kind_of_conflict_is_named(team, first, second, named):
    t = team(coding("one"), coding("two"))
    work(t, "one", first)
    failed = work(t, "two", second).step("two")
    assert (failed.status, failed.conflicts, failed.depends_on) == ("failed", (named,), ("one",))


@on_sqlite
def test_a_patch_that_would_apply_in_the_wrong_place_is_a_conflict(team, workspace):
    commit(workspace, {"f": lines() * 3})
    t = team(coding("one"), coding("two"))
    work(t, "one", {"f": lines(e=1) + lines() * 2})
    assert work(t, "two", {"f": lines(e=2) + lines() * 2}).step("two").conflicts == ("f",)


@on_sqlite
@pytest.mark.parametrize("tool", [["apply"], ["am", "--keep-cr"]], ids=["apply", "am"])
def test_patches_that_need_a_merge_are_listed_so_that_they_apply(team, tool):
    t = team(coding("one"), coding("near"), coding("same"))
    work(t, "one", {"f": lines(a=1), "old": None})
    work(t, "near", {"f": lines(c=3), "old": None, "dos": b"\xe9\r\n"})
    plan = work(t, "same", {"f": lines(a=1)})
    near = plan.step("near").patch.replace(".patch", ".merged.patch")
    assert plan.outputs == (plan.step("one").patch, near)
    assert applied(t, *tool) == {"f": lines(a=1, c=3), "dos": "é\r\n"}


def test_of_two_steps_that_finish_at_the_same_moment_one_fails(team, monkeypatch):
    def slow(*arguments, check=conflicts.of_new_patch):
        found = check(*arguments)
        time.sleep(0.2)  # time for the other step to be checked, if nothing holds it back
        return found

    monkeypatch.setattr(conflicts, "of_new_patch", slow)
    t = team(coding("one"), coding("two"), coding("last", "one", "two"))
    started = t.start("one"), t.start("two")
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda each: finish(t, each, {"f": each.step.id}), started))
    assert sorted(each.status for each in t.plan.steps) == ["completed", "failed", "pending"]
    assert t.entries().count("step_validation_passed") == 1


def test_a_commit_that_conflicts_withdraws_the_step_and_those_built_on_it(team, workspace):
    t = team(coding("one"), coding("done", "one"), coding("busy", "one"), coding("next", "one"))
    work(t, "one", {"f": lines(a=1)})
    work(t, "done", {"done": "x\n"})
    write(Path(t.start("busy").folder), {"busy": "x\n"})
    commit(workspace, {"f": lines(a="main")})
    with pytest.raises(NotAllowed, match="'one' conflicts with the repository's HEAD in 'f'"):
        t.start("next")
    assert [s.status for s in t.plan.steps] == ["failed", "interrupted", "interrupted", "pending"]
    assert [t.item(id).status for id in ("one", "done", "busy")] == ["failed", *["cancelled"] * 2]

    t.decide("one", "retry")
    t.decide("done", "retry")
    t.decide("busy", "retry")
    work(t, "one", {"f": lines(a="both")})
    for id in ("done", "busy"):
        t.claim_success(id)
    work(t, "next", {"old": None})
    assert applied(t) == {"f": lines(a="both"), "done": "x\n", "busy": "x\n"}


@on_sqlite
def test_a_skipped_step_does_not_let_another_start_before_a_withdrawn_one(team, workspace):
    t = team(coding("one"), coding("skipped", "one"), coding("last", "skipped"))
    work(t, "one", {"f": lines(a=1)})
    work(t, "skipped", {})
    t.decide("skipped", "skip")
    commit(workspace, {"f": lines(a="main")})
    for refusal in ("conflicts", "depends on 'one'"):
        with pytest.raises(NotAllowed, match=refusal):
            t.start("last")


@on_sqlite
@pytest.mark.parametrize("fault", ["conflicts with the repository", "is missing"])
def test_a_plan_does_not_complete_with_a_patch_that_has_gone_bad(team, workspace, fault):
    t = team(coding("one"), step("review", validator=APPROVAL))
    patch = work(t, "one", {"f": lines(a=1)}).step("one").patch
    t.claim_success("review")
    if fault == "is missing":
        Path(patch).unlink()
    else:
        commit(workspace, {"f": lines(a="main")})
    plan = t.lead.approve(t.id, "review")
    assert (plan.status, plan.outputs) == ("running", ()) and fault in plan.step("one").reason
    t.decide("one", "retry")
    work(t, "one", {"f": lines(a=2)})
    assert applied(t)["f"] == lines(a=2)


@on_sqlite
def test_patches_that_were_committed_meanwhile_do_not_conflict(team, workspace):
    t = team(coding("one"), coding("two", "one"), step("review", validator=APPROVAL))
    work(t, "one", {"f": lines(a=1)})
    plan = work(t, "two", {"f": lines(a=2)})
    git(workspace, "am", plan.step("one").patch, plan.step("two").patch)
    write(workspace, {"untracked": ""})
    t.claim_success("review")
    plan = t.lead.approve(t.id, "review")
    assert (plan.status, plan.outputs) == ("completed", ())


@on_sqlite
def test_an_approval_is_no_way_round_a_conflict(team):
    t = team(coding("one"), coding("two"))
    work(t, "one", {"f": lines(a=1)})
    started = t.start("two")
    write(Path(started.folder), {"f": lines(a=2)})
    t.ledger.cancel(started.step.work_id)
    t.decide("two", "change_validator", new_validator=APPROVAL)
    t.claim_success("two")
    with pytest.raises(NotAllowed, match="'two' conflicts with step 'one' in 'f'"):
        t.lead.approve(t.id, "two")
    t.decide("two", "retry")
    work(t, "two", {"f": lines(a=12)})
    assert t.lead.approve(t.id, "two").status == "completed"
    assert applied(t)["f"] == lines(a=12)


@on_sqlite
def test_a_conflict_outside_the_workspaces_folder_is_found(ledger, workspace, monkeypatch):
    commit(workspace, {"sub/kept": "x\n"})
    monkeypatch.chdir(workspace / "sub")
    t = Team(ledger, workspace, coding("one"), coding("two"))
    work(t, "one", {"one": "x\n", "../f": lines(a=1)})
    assert work(t, "two", {"two": "x\n", "../f": lines(a=2)}).step("two").conflicts == ("f",)
