"""The files that hold secrets: the steps in docs/how-to/deploy.md, and the warnings of `doctor`."""

import os
import re
import stat
import subprocess
from pathlib import Path

import pytest

from tests.support.processes import program
from worklane.status.doctor import examine

ROOT = Path(__file__).parents[2]


def warnings(config=None):
    return [found.detail for found in examine(None, config) if found.check == "secrets"]


def follow_the_steps(home):
    """Run the lines that make files in a settings folder, with `home` standing in for the root."""
    blocks = re.findall(r"(?s)```sh\n(.*?)```", (ROOT / "docs/how-to/deploy.md").read_text())
    lines = re.findall(r"(?m)^(?!export).*(?:/etc|~/\.config)/worklane\b.*", "".join(blocks))
    script = "\n".join(lines).replace("/etc/", "~/etc/")
    script = re.sub(r"(-g|chgrp) worklane", rf"\1 {os.getgid()}", script)
    program("openssl")
    environment = {**os.environ, "HOME": str(home)}
    subprocess.run(["bash", "-c", script], cwd=ROOT, env=environment, umask=0o022, check=True)
    files = filter(Path.is_file, home.rglob("*"))
    return {str(file.relative_to(home)): stat.S_IMODE(file.stat().st_mode) for file in files}


def test_the_steps_leave_no_secret_readable_and_mend_an_older_install(tmp_path):
    modes = {
        "etc/worklane/config.toml": 0o640,
        "etc/worklane/checkpoint.key": 0o640,
        "etc/worklane/worker-tasks.env": 0o600,
        ".config/worklane/config.toml": 0o600,
        ".config/worklane/worker-tasks.env": 0o600,
    }
    assert follow_the_steps(tmp_path) == modes
    secrets = [tmp_path / name for name in modes if not name.endswith(".toml")]
    for file in secrets:
        file.write_text("KEY=secret\n")
        file.chmod(0o644)
    assert follow_the_steps(tmp_path) == modes
    assert all(file.read_text().startswith("KEY=secret\n") for file in secrets)


@pytest.mark.parametrize(
    ("settings", "name"),
    [
        ("", "my etc/worker-tasks:other.env"),
        ("", "config/worklane/worker-tasks.env"),
        ("checkpoints.key_file = 'seal.key'", "my etc/seal.key"),
        ("escalation.webhook = 'http://127.0.0.1:1/hunter2'", "my etc/config.toml"),
        ("db = 'postgresql://me:hunter2@127.0.0.1:1/app'", "my etc/config.toml"),
    ],
)
def test_doctor_warns_of_a_readable_secret_until_its_advice_is_taken(
    tmp_path, monkeypatch, settings, name
):
    monkeypatch.setenv("WORKLANE_DB", str(tmp_path / "ledger.db"))
    config = tmp_path / "my etc/config.toml"
    for file, text in ((tmp_path / name, "KEY=hunter2"), (config, settings)):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
        file.chmod(0o644)
    [warning] = warnings(str(config))
    assert warning.startswith(f"{tmp_path / name} is readable") and "hunter2" not in warning
    subprocess.run(["sh", "-c", warning.split("`")[1]], check=True)
    assert warnings(str(config)) == []


def test_a_missing_file_is_not_warned_of(tmp_path):
    (folder := tmp_path / "config/worklane").mkdir(parents=True)
    (folder / "worker-gone.env").symlink_to("nowhere")
    (folder / "config.toml").write_text("checkpoints.key_file = 'missing.key'")
    assert warnings() == []
