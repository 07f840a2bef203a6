"""Real builds and installs, offline: the tools and dependencies are this environment's."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support.processes import program

ROOT = Path(__file__).parents[1]


def run(*command, **options):
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, **options).stdout


@pytest.fixture
def checkout(tmp_path):
    """A copy of the working tree, without what earlier builds and runs have left in it."""
    litter = shutil.ignore_patterns(
        ".*", "venv", *(ROOT / ".gitignore").read_text().replace("/", "").split()
    )
    return shutil.copytree(ROOT, tmp_path / "checkout", symlinks=True, ignore=litter)


def wheel_from_sdist(checkout):
    dist = checkout.parent / "dist"
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", dist, checkout)
    [wheel] = dist.glob("*.whl")
    return wheel


def git_url(checkout):
    author = "-c", "user.name=test", "-c", "user.email=test@example.com"
    plain = {"PATH": os.environ["PATH"], "GIT_CONFIG_NOSYSTEM": "1"}  # no one's hooks or signing
    for step in (["init"], ["add", "."], ["commit", "--message", "Snapshot"]):
        run(program("git"), *author, *step, cwd=checkout, env=plain)
    return f"git+{checkout.as_uri()}"


@pytest.mark.parametrize("package", [wheel_from_sdist, git_url])
def test_an_install_adds_one_name_and_runs_without_the_checkout(package, checkout, tmp_path):
    site = tmp_path / "site"
    offline = "--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir", "--no-compile"
    run(sys.executable, "-m", "pip", "install", *offline, "--target", site, package(checkout))
    source = checkout / "worklane"
    modules = {
        Path(folder, name).relative_to(source)
        for folder, _, names in os.walk(source, followlinks=True)
        for name in names
    }
    schema = (checkout / "schema.sql").read_text()
    shutil.rmtree(checkout)

    installed = site / "worklane"
    assert {path.name for path in site.iterdir() if path.suffix != ".dist-info"} == {
        "bin",
        "worklane",
    }
    assert {p.relative_to(installed) for p in installed.rglob("*") if p.is_file()} == modules
    assert (installed / "schema.sql").read_text() == schema

    def worklane(*arguments):
        # -S reads no .pth file, so an editable install cannot supply what the package lacks.
        path = os.pathsep.join([str(site), *map(sysconfig.get_path, ("purelib", "platlib"))])
        command = sys.executable, "-S", site / "bin/worklane", *arguments
        return run(*command, cwd=tmp_path, env={**os.environ, "PYTHONPATH": path})

    work = json.loads(worklane("submit", "--json"))
    assert work["status"] == "queued"
    worklane("monitor", "--once")
    assert (tmp_path / "state/worklane/active-work.json").exists()
