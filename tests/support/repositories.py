"""Creates real git repositories for tests."""

import subprocess


def git(folder, *arguments):
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost"]
    command = ["git", *identity, "-c", "commit.gpgsign=false", *arguments]
    return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def commit(folder, files):
    git(write(folder, files), "add", "--all")
    git(folder, "commit", "--quiet", "--no-verify", "-m", "Change")


def repository(folder, files=None):
    folder.mkdir()
    git(folder, "init", "--quiet")
    if files:
        commit(folder, files)
    return folder
