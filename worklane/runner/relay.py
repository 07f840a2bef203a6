"""Copies a program's stderr to ours, and keeps its end. `stderr_tail` runs this file as a script.

It is a process of its own, so that the program and its children can still write after
`worklane run` has exited or been killed. It imports nothing of worklane, to start quickly.

It reads from 0 and writes to 2. 1 is a socket: when the runner shuts down its side, this sends
the tail. It closes the socket once all that came before has been written.
"""

import os
import select
import signal
import sys

_SOURCE, _RUNNER, _TARGET = 0, 1, 2
_WHOLE_PIPE = 1024 * 1024


def relay(tail_bytes: int, carries_stdout: bool) -> None:
    tail, pending = b"", memoryview(b"")
    reading, asked, answered = True, False, False
    while reading or pending or not answered:
        if asked and not (pending or answered):
            os.close(_RUNNER)
            answered = True
            continue
        # Read only when all is written, so that a slow reader slows the program, as it would.
        sources = [_SOURCE] * (reading and not pending) + [_RUNNER] * (not asked)
        readable, writable, _ = select.select(sources, [_TARGET] * bool(pending), [])
        if writable:
            try:
                # A write of this size does not block, so the runner always gets its answer.
                pending = pending[os.write(_TARGET, pending[: select.PIPE_BUF]) :]
            except BlockingIOError:
                pass
            except OSError as error:
                pending = memoryview(b"")
                # The program must find out if its reader has gone, or its output is being lost.
                if reading and (carries_stdout or isinstance(error, ConnectionError)):
                    os.close(_SOURCE)
                    reading = False
        if reading and readable and select.select([_SOURCE], [], [], 0)[0]:
            data = os.read(_SOURCE, _WHOLE_PIPE)
            tail, pending = (tail + data)[-tail_bytes:], memoryview(bytes(pending) + data)
            reading = bool(data)
        if _RUNNER in readable:
            asked = True
            try:  # noqa: SIM105
                os.write(_RUNNER, tail)
            except OSError:  # the runner was killed
                pass


if __name__ == "__main__":
    # A service manager signals every process. Stay, to pass on the program's last words.
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    relay(int(sys.argv[1]), sys.argv[2] == "both")
