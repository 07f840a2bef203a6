"""Keeps the end of a program's stderr, while `relay.py` passes all of it on.

A terminal is left to the program. Shells and pagers use stderr to control the terminal and to read
its keys, so they would break on a pipe, or on a second terminal.
"""

import os
import re
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path

from worklane.model.input import values
from worklane.model.output import redaction

MAX_CHARS = 4000

_KEPT_BYTES = 16 * 1024  # more than is stored, as a credential that is cut is hard to recognise
_FLUSH_TIMEOUT = 2.0  # after this the relay writes the rest by itself
_COLOURS = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")


class StderrTail:
    """Start the program with `stdout` and `stderr`. None means that it inherits ours."""

    def __init__(self) -> None:
        self.stdout: int | None = None
        self.stderr: int | None = None
        self._relay: socket.socket | None = None
        self._tail = b""
        is_open = sys.__stderr__ is not None  # if not, 2 may now be the ledger's connection
        if not (is_open and os.isatty(2)):
            with suppress(OSError):  # the program can run without it
                self._start(is_open)

    def _start(self, is_open: bool) -> None:
        # After 2>&1, only one pipe for both keeps their lines in order.
        both = is_open and _share_a_destination()
        script = str(Path(__file__).with_name("relay.py"))
        command = [sys.executable, "-IS", script, str(_KEPT_BYTES), "both" if both else "stderr"]
        ours, theirs = socket.socketpair()
        with theirs:
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=theirs.fileno(), cwd="/",
                stderr=None if is_open else subprocess.DEVNULL, start_new_session=True,
            )  # fmt: skip
        assert process.stdin
        self._relay, self._pipe, self.stderr = ours, process.stdin, process.stdin.fileno()
        self.stdout = self.stderr if both else None
        threading.Thread(target=process.wait, name="worklane-relay", daemon=True).start()

    def close(self) -> None:
        """Fetch the tail, and wait until it is passed on. A child of the program may write more."""
        relay, self._relay = self._relay, None
        if relay is None:
            return
        self._pipe.close()
        with relay, suppress(OSError):
            relay.settimeout(_FLUSH_TIMEOUT)
            relay.shutdown(socket.SHUT_WR)
            while data := relay.recv(_KEPT_BYTES):
                self._tail += data

    def text(self, secret: str) -> str:
        """The tail as a terminal would show it, without `secret` and other credentials."""
        text = _COLOURS.sub("", self._tail.decode(errors="replace"))
        text = redaction.text(text.replace(secret, redaction.HIDDEN))
        # A progress bar draws over its line.
        lines = [line.rstrip("\r").rpartition("\r")[2] for line in text.rstrip().split("\n")]
        text = "\n".join(lines)
        if len(text) > MAX_CHARS or len(self._tail) == _KEPT_BYTES:
            end = text[-(MAX_CHARS - 2) :]
            text = "…\n" + (end.partition("\n")[2] or end)
        return str(values.prose(text))


def _share_a_destination() -> bool:
    with suppress(OSError):
        out, error = os.fstat(1), os.fstat(2)
        return os.path.samestat(out, error) and not os.path.samestat(out, Path(os.devnull).stat())
    return False
