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
    born: str
    name: str


def identify() -> str:
    """Return the agent that started this hook, as `PID/START@PLACE`, or "" if none is found."""
    pid = os.getppid()
    while pid > 0 and (process := _look_up(pid)):
        if process.name.lstrip("-") not in _LAUNCHERS and not _is_script(pid):
            return f"{pid}/{process.born}@{_place()}"
        pid = process.parent
    return ""


def lives(agent: str) -> bool | None:
    """Return whether the agent is alive, or None if this process cannot know.

    The start time is compared too, because a pid can be reused.
    """
    identity, _, place = agent.partition("@")
    pid, _, born = identity.partition("/")
    if not pid.isdecimal() or place != _place():
        return None
    if process := _look_up(int(pid)):
        return process.born == born
    try:
        os.kill(int(pid), 0)
    except PermissionError:
        return None  # the process belongs to another account, and is hidden from us
    except ProcessLookupError:
        pass
    return False


def _place() -> str:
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
    same_everywhere = {"PATH": os.defpath, "LC_ALL": "C", "TZ": "UTC"}
    try:
        listed = subprocess.run(command, capture_output=True, env=same_everywhere, timeout=1)
        state, parent, *born, name = listed.stdout.decode(errors="replace").split(maxsplit=7)
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return None
    return None if "Z" in state else _Process(int(parent), "-".join(born), Path(name.strip()).name)
