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


class _NoAnswer(Exception):
    """A process could not be described. It may have ended, or `ps` may be slow."""


def identify(known: str = "") -> str:
    """Return the agent that started this hook, as `PID/START@HOST/NAMESPACE`, or "".

    If `ps` gives no answer, the agent that was `known` before is kept while its pid is in use.
    """
    pid = os.getppid()
    try:
        while pid > 0 and (process := _look_up(pid)):
            if process.name.lstrip("-") not in _LAUNCHERS and not _is_script(pid):
                return f"{pid}/{process.started}@{_pid_scope()}"
            pid = process.parent
    except _NoAnswer:
        known_pid = known.partition("/")[0]
        return known if known_pid.isdecimal() and _exists(int(known_pid)) else ""
    return ""


def are_different(one: str, other: str) -> bool:
    """Return whether these are surely two processes. A host's name can change under a process."""
    return bool(one and other) and one.partition("@")[0] != other.partition("@")[0]


def is_alive(agent: str) -> bool | None:
    """Return whether the agent is alive, or None if this process cannot know.

    The start time is compared too, because a pid can be reused.
    """
    identity, _, scope = agent.partition("@")
    pid, _, started = identity.partition("/")
    host, _, namespace = scope.partition("/")
    our_host, _, our_namespace = _pid_scope().partition("/")
    if not pid.isdecimal() or namespace != our_namespace:
        return None
    same_machine = host == our_host or started.partition(".")[0] == _boot_id()
    try:
        process = _look_up(int(pid))
    except _NoAnswer:
        return _exists(int(pid)) if same_machine else None
    if process and process.started == started:
        return True  # even under another host name, as pid and start time do not match by chance
    return False if same_machine else None


def _exists(pid: int) -> bool | None:
    try:
        os.kill(pid, 0)
    except PermissionError:
        return None  # the process belongs to another account, and is hidden from us
    except ProcessLookupError:
        return False
    return True


def _boot_id() -> str | None:
    try:
        return (_PROC / "sys/kernel/random/boot_id").read_text()[:8]
    except OSError:
        return None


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
    """Describe a process, or raise `_NoAnswer`. Return None for a zombie."""
    if not (_PROC / "self/stat").exists():
        try:
            return _ask_ps(pid, timeout=0.5)
        except _NoAnswer:
            return _ask_ps(pid, timeout=1)  # the first run may have had to load `ps` from disk
    try:
        stat = (_PROC / f"{pid}/stat").read_text(errors="replace")
    except OSError as error:
        raise _NoAnswer from error
    if (boot := _boot_id()) is None:
        raise _NoAnswer
    name, _, rest = stat.partition("(")[2].rpartition(")")
    state, parent, *others = rest.split()
    return None if state in "ZX" else _Process(int(parent), f"{boot}.{others[17]}", name)


def _ask_ps(pid: int, timeout: float) -> _Process | None:
    import subprocess

    command = ["ps", "-p", str(pid), "-ostat=", "-oppid=", "-olstart=", "-ocomm="]
    fixed_env = {"PATH": os.defpath, "LC_ALL": "C", "TZ": "UTC"}
    try:
        listed = subprocess.run(command, capture_output=True, env=fixed_env, timeout=timeout)
        state, parent, *started, name = listed.stdout.decode(errors="replace").split(maxsplit=7)
    except (OSError, ValueError, subprocess.TimeoutExpired) as error:
        raise _NoAnswer from error
    if "Z" in state:
        return None
    return _Process(int(parent), "-".join(started), Path(name.strip()).name)
