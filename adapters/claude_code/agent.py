"""Finds the Claude Code process that started a hook, and checks later that it is still alive."""

import os
from pathlib import Path
from typing import NamedTuple

# Programs that may run between the agent and its hook. They exit with the hook, so skip them.
_LAUNCHERS = frozenset(
    {"sh", "ash", "bash", "dash", "fish", "ksh", "zsh", "busybox"}
    | {"env", "timeout", "sudo", "uv", "uvx", "pipx", "worklane"}
)
_PROC = Path("/proc")


class _Process(NamedTuple):
    parent: int
    started: str
    name: str


def identify() -> str:
    """Return the agent that started this hook, as `PID/START@SCOPE`, or "" if none is found."""
    pid = os.getppid()
    while pid > 0 and (process := _look_up(pid)):
        if process.name.lstrip("-") not in _LAUNCHERS and not _is_script(pid):
            return f"{pid}/{process.started}@{_pid_scope()}"
        pid = process.parent
    return ""


def is_alive(agent: str) -> bool | None:
    """Return whether the agent is alive, or None if this process cannot know.

    The start time is compared too, because a pid can be reused.
    """
    identity, _, scope = agent.partition("@")
    pid, _, started = identity.partition("/")
    if not pid.isdecimal() or scope != _pid_scope():
        return None
    if process := _look_up(int(pid)):
        return process.started == started
    try:
        os.kill(int(pid), 0)
    except PermissionError:
        return None  # the process belongs to another account, and is hidden from us
    except ProcessLookupError:
        pass
    return False


def _pid_scope() -> str:
    """Name this machine and pid namespace. A pid has no meaning outside them."""
    try:
        return f"{os.uname().nodename}/{(_PROC / 'self/ns/pid').stat().st_ino}"
    except OSError:
        return os.uname().nodename


def _is_script(pid: int) -> bool:
    """Check the executable too, because a shell that runs a script takes the script's name."""
    try:
        return (_PROC / f"{pid}/exe").readlink().name in _LAUNCHERS
    except OSError:
        return False


def _look_up(pid: int) -> _Process | None:
    """Describe a process. Return None if it has ended, even if it is still a zombie."""
    if not (_PROC / "self/stat").exists():
        return _ask_ps(pid)
    try:
        stat = (_PROC / f"{pid}/stat").read_text(errors="replace")
        boot = (_PROC / "sys/kernel/random/boot_id").read_text()[:8]
    except OSError:
        return None
    name, _, rest = stat.partition("(")[2].rpartition(")")
    state, parent, *others = rest.split()
    return None if state in "ZX" else _Process(int(parent), f"{boot}.{others[17]}", name)


def _ask_ps(pid: int) -> _Process | None:
    import subprocess

    command = ["ps", "-p", str(pid), "-ostat=", "-oppid=", "-olstart=", "-ocomm="]
    fixed_env = {"PATH": os.defpath, "LC_ALL": "C", "TZ": "UTC"}
    try:
        listed = subprocess.run(command, capture_output=True, env=fixed_env, timeout=1)
        state, parent, *started, name = listed.stdout.decode(errors="replace").split(maxsplit=7)
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return None
    if "Z" in state:
        return None
    return _Process(int(parent), "-".join(started), Path(name.strip()).name)
