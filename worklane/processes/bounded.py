"""Runs an unattended command with a time limit, and keeps the start and end of its output."""

import selectors
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from signal import SIGKILL
from typing import IO

from worklane.processes import group
from worklane.processes.guard import Guard

HEAD_BYTES, TAIL_BYTES = 4 * 1024, 8 * 1024

_CHUNK = 64 * 1024  # bytes
_POLL_SECONDS, _DRAIN_SECONDS = 0.05, 1.0


@dataclass(frozen=True)
class Finished:
    status: int | None  # None if its time ran out, negative if a signal ended it
    output: str


class _Capture:
    def __init__(self, on_lines: Callable[[bytes], None] | None) -> None:
        self._on_lines = on_lines
        self._head = self._tail = self._partial_line = b""
        self._size = 0

    def add(self, chunk: bytes) -> None:
        """Take in more output. An empty chunk marks the end."""
        room = HEAD_BYTES - len(self._head)
        self._head += chunk[:room]
        self._tail = (self._tail + chunk[room:])[-TAIL_BYTES:]
        self._size += len(chunk)
        if self._on_lines:
            lines, _, rest = (self._partial_line + (chunk or b"\n")).rpartition(b"\n")
            self._partial_line = rest[-_CHUNK:]
            self._on_lines(lines)

    def text(self) -> str:
        cut = self._size - len(self._head) - len(self._tail)
        data = self._head + (b"\n[%d bytes cut]\n" % cut if cut else b"") + self._tail
        return data.decode(errors="replace").replace("\0", "\ufffd")


def run(
    command: Sequence[str],
    folder: Path,
    environment: Mapping[str, str],
    timeout: float,
    *,
    stdout: IO[bytes] | None = None,
    on_lines: Callable[[bytes], None] | None = None,
) -> Finished:
    """Run the command, then kill what is left of its process group.

    Raises OSError if it cannot start. A `stdout` file gets all of standard output, and only
    standard error is then captured. `on_lines` sees all captured output, even the part that is cut.
    """
    deadline, capture = time.monotonic() + timeout, _Capture(on_lines)
    with ExitStack() as stack:
        guard = Guard(kill_after=1)  # gives git time to remove its lock files
        stack.callback(guard.dismiss)
        process = subprocess.Popen(
            command,
            cwd=folder,
            env=environment,
            bufsize=0,
            stdin=subprocess.DEVNULL,
            stdout=stdout or subprocess.PIPE,
            stderr=subprocess.PIPE if stdout else subprocess.STDOUT,
            start_new_session=True,  # also stops it asking for a password on our terminal
        )
        stack.enter_context(process)
        stack.callback(group.send, process.pid, SIGKILL)
        guard.watch(process.pid)
        pipe = process.stdout or process.stderr
        assert pipe
        selector = stack.enter_context(selectors.DefaultSelector())
        selector.register(pipe, selectors.EVENT_READ)

        # Wait for the exit, not for the pipe to close: its children may keep the pipe open.
        while process.poll() is None and (left := deadline - time.monotonic()) > 0:
            if not selector.select(min(left, _POLL_SECONDS)):
                continue
            if chunk := pipe.read(_CHUNK):
                capture.add(chunk)
            else:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(left)
        status = process.poll()
        group.send(process.pid, SIGKILL)
        deadline = time.monotonic() + _DRAIN_SECONDS
        while time.monotonic() < deadline and selector.select(0) and (chunk := pipe.read(_CHUNK)):
            capture.add(chunk)
    capture.add(b"")
    return Finished(status, capture.text())
