import os
import shutil

import pytest

from tests.support.repositories import commit, git, repository, write
from worklane import NotAllowed, StorageError
from worklane.plans import worktrees
from worklane.plans.format.parser import parse_validator
from worklane.plans.validators import check
from worklane.settings.plans import PlanSettings


@pytest.fixture
def settings(tmp_path):
    return PlanSettings(isolation=True, dir=tmp_path / "state")


@pytest.fixture
def repo(tmp_path, monkeypatch):
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", os.devnull)
    return repository(tmp_path / "repo", {"a": "a\n", "gone": "x\n", "sub/b": "b\n"})


@pytest.fixture
def create(repo, settings):
    return lambda step="s", **more: worktrees.create(repo, "p", step, settings, **more)


def patch(tree, files):
    write(tree.folder, files)
    return worktrees.remove(tree)


@pytest.mark.parametrize("tool", ["am", "apply"])
def test_the_patch_carries_every_change_and_the_main_tree_none(repo, settings, create, tool):
    git(repo, "config", "diff.noprefix", "true")
    tree = create()
    commit(tree.folder, {"committed": "1\n"})
    (tree.folder / "gone").unlink()
    files = {"a": b"edited\n", "new é.bin": bytes(range(256)), "empty": b""}
    exported = patch(tree, files)
    assert git(repo, "status", "--porcelain") == "" and not (repo / "committed").exists()
    assert "worklane/" not in git(repo, "branch") and not tree.root.exists()
    assert worktrees.list_worktrees(settings) == []
    assert worktrees.remove(tree) == worktrees.patch_of("p", "s", settings) == exported
    git(repo, tool, exported)
    assert {name: (repo / name).read_bytes() for name in files} == files
    assert (repo / "committed").exists() and not (repo / "gone").exists()


def test_a_step_that_changed_nothing_leaves_no_patch(create):
    assert worktrees.remove(create()) is None


def test_an_export_leaves_the_worktree_as_it_is(create):
    tree = create()
    write(tree.folder, {"new": "1"})
    assert "+++ b/new" in worktrees.export(tree).read_text()
    assert git(tree.folder, "status", "--porcelain") == "?? new\n"


def test_a_dirty_main_tree_is_refused(repo, settings, create):
    write(repo, {"untracked": ""})
    with pytest.raises(NotAllowed, match="'untracked': commit or stash"):
        create()
    assert worktrees.list_worktrees(settings) == []


def test_any_id_gets_a_place_of_its_own(settings, create):
    ids = ["../../x", "A", "a", "-f .lock~계속"]
    trees = [create(id) for id in ids]
    assert len({str(tree.root).lower() for tree in trees}) == len(ids)
    assert all(tree.root.resolve().parent.parent == settings.dir for tree in trees)
    assert {tree.step_id for tree in worktrees.list_worktrees(settings)} == set(ids)


def test_a_retry_goes_on_from_the_earlier_work(create):
    tree = create()
    write(tree.folder, {"first": "1\n"})
    assert create() == tree
    worktrees.remove(tree)
    text = patch(create(), {"second": "2\n"}).read_text()
    assert "b/first" in text and "b/second" in text


def test_earlier_work_that_no_longer_applies_is_kept_aside(repo, create):
    old = patch(create(), {"a": "mine\n"})
    commit(repo, {"a": "theirs\n"})
    assert (create().folder / "a").read_text() == "theirs\n"
    assert "+mine" in old.with_suffix(".1.patch").read_text()


def test_a_step_sees_its_dependencies_but_is_not_credited_with_them(settings, create):
    first = patch(create("1"), {"a": "one\n"})
    tree = create("2", patches=[first])
    assert (tree.folder / "a").read_text() == "one\n"
    anything = parse_validator({"type": "file_changed", "target": "*"})
    assert not check(anything, tree.folder, settings, tree.base).passed
    second = patch(tree, {"a": "two\n"})
    assert (create("3", patches=[first, second]).folder / "a").read_text() == "two\n"


def test_patches_that_conflict_are_named(settings, create):
    patches = [patch(create(id), {"a": f"{id}\n"}) for id in ("one", "two")]
    with pytest.raises(NotAllowed, match=r"/two-\w+\.patch conflicts"):
        create(patches=patches)
    assert worktrees.list_worktrees(settings) == []


def test_no_hook_runs_and_no_identity_is_needed(repo, tmp_path, create):
    for name in ("post-checkout", "pre-commit", "reference-transaction", "post-index-change"):
        write(repo, {f".git/hooks/{name}": f"#!/bin/sh\ntouch '{tmp_path}/ran'"})
        (repo / ".git/hooks" / name).chmod(0o755)
    git(repo, "config", "user.useConfigOnly", "true")
    assert patch(create("2", patches=[patch(create("1"), {"a": "1\n"})]), {"a": "2\n"})
    assert not (tmp_path / "ran").exists()


def test_a_workspace_may_be_a_folder_of_the_repository(repo, settings):
    assert (worktrees.create(repo / "sub", "p", "s", settings).folder / "b").exists()


def test_what_cannot_be_exported_is_not_removed(settings, create):
    tree = create()
    nested = repository(tree.folder / "nested", {"work": "1"})
    with pytest.raises(NotAllowed, match="nested repository"):
        worktrees.remove(tree)
    shutil.rmtree(nested / ".git")
    tree.patch.mkdir()
    with pytest.raises(StorageError):
        worktrees.remove(tree)
    assert (nested / "work").exists() and worktrees.list_worktrees(settings) == [tree]


def test_the_commits_of_a_deleted_worktree_are_recovered(create):
    tree = create()
    commit(tree.folder, {"kept": "1\n"})
    shutil.rmtree(tree.root)
    assert (create().folder / "kept").exists()


def test_a_removal_cut_short_does_not_spoil_the_patch(repo, settings, create, monkeypatch):
    tree, rmtree = create(), shutil.rmtree

    def interrupted(path, **options):
        if path != tree.root:
            return rmtree(path, **options)
        (path / "new").unlink()
        raise KeyboardInterrupt

    with monkeypatch.context() as broken, pytest.raises(KeyboardInterrupt):
        broken.setattr(shutil, "rmtree", interrupted)
        patch(tree, {"new": "1\n"})
    [leftover] = worktrees.list_worktrees(settings)
    assert "b/new" in worktrees.remove(leftover).read_text()
    assert len(git(repo, "worktree", "list").splitlines()) == 1
