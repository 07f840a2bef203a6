"""Runs one execution of a program, in a process group of its own.

The group lets us stop every process that the program started. It also hides the program from the
shell's job control, so we do that job: we forward signals, give the terminal to whichever group
asks for it, and suspend ourselves when the program is suspended.
"""

import os
import signal
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from signal import SIGCHLD, SIGCONT, SIGINT, SIGKILL, SIGTERM, SIGTSTP, Signals

from worklane.processes import group
from worklane.processes.guard import Guard
from worklane.runner import signals, terminal
from worklane.runner.signals import Inbox
from worklane.runner.stderr_tail import StderrTail

_STOPPING_POLL = 0.05


class CannotStart(Exception):
    def __init__(self, error: OSError) -> None:
        super().__init__(error.strerror)
        self.status = 127 if isinstance(error, FileNotFoundError) else 126


@dataclass(frozen=True)
class Exit:
    status: int  # as a shell reports it
    killed_by: int | None = None
    interrupted_by: Signals | None = None  # the user's SIGINT or SIGTERM, if that ended it
    by_keyboard: bool = False  # a Ctrl-C that reached the program's group, and not ours


class Program:
    """A running program and its process group. Get one from `started`."""

    def __init__(self, process: subprocess.Popen[bytes], inbox: Inbox, interactive: bool) -> None:
        self.exit: Exit | None = None
        self.suspended_by: Signals | None = None
        self.forwarded: list[Signals] = []
        self._process, self._group, self._inbox = process, process.pid, inbox
        self._interactive = interactive
        self._forwarded_suspend = False

    def poll(self, timeout: float) -> None:
        """Wait up to `timeout` for signals and forward them. Then note an exit or a suspension."""
        for number in self._inbox.take(timeout):
            if number in signals.WANTS_TERMINAL and terminal.held_by(self._group):
                # Another process in our pipeline, such as a pager, needs the terminal.
                terminal.give(os.getpgrp())
                group.send(os.getpgrp(), SIGCONT)
            elif number in signals.SUSPENDING:
                self._forwarded_suspend = True
                group.send(self._group, number)
            elif number is not SIGCHLD:
                self._forward(number)
        if self.exit is None:
            pid, state = os.waitpid(self._process.pid, os.WNOHANG | os.WUNTRACED)
            if pid and os.WIFSTOPPED(state):
                self._on_stop(Signals(os.WSTOPSIG(state)))
            elif pid:
                self._on_exit(os.waitstatus_to_exitcode(state))

    def suspend_self(self) -> None:
        """Suspend us until the shell continues us. The program stays suspended until `resume`."""
        number = self.suspended_by if self.suspended_by in signals.SUSPENDING else SIGTSTP
        self.take_terminal_back()
        with signals.default_action(number):
            if self._forwarded_suspend:
                signal.raise_signal(number)
            else:
                group.send(os.getpgrp(), number)  # our whole pipeline, as the terminal would

    def resume(self) -> None:
        if self._interactive and terminal.in_foreground():
            terminal.give(self._group)
        self.suspended_by, self._forwarded_suspend = None, False
        group.send(self._group, SIGCONT)

    def stop(self, kill_after: float) -> None:
        """End the whole group: TERM, and KILL for whatever is left after `kill_after`."""
        deadline = time.monotonic() + kill_after
        group.send(self._group, SIGTERM)
        group.send(self._group, SIGCONT)
        while (self.exit is None or group.alive(self._group)) and time.monotonic() < deadline:
            self.poll(_STOPPING_POLL)
        group.send(self._group, SIGKILL)
        while self.exit is None:
            self.poll(_STOPPING_POLL)

    def take_terminal_back(self) -> None:
        if terminal.held_by(self._group):
            terminal.give(os.getpgrp())

    def _forward(self, number: Signals) -> None:
        if number not in self.forwarded:
            self.forwarded.append(number)
        group.send(self._group, number)
        if number in signals.ENDING:
            group.send(self._group, SIGCONT)  # a stopped program could not act on it

    def _on_stop(self, number: Signals) -> None:
        has_terminal = terminal.held_by(self._group)
        if self._forwarded_suspend:
            # Leave it suspended even if it stopped to get the terminal, or the Ctrl-Z is lost.
            self.suspended_by = number
        elif number in signals.WANTS_TERMINAL and (has_terminal or terminal.in_foreground()):
            terminal.give(self._group)
            self.resume()
        elif has_terminal or number in signals.WANTS_TERMINAL:
            self.suspended_by = number
        # Otherwise someone sent a stop signal to the program alone, and they must continue it.

    def _on_exit(self, code: int) -> None:
        self._process.returncode = code
        status = code if code >= 0 else 128 - code
        forwarded = [number for number in (SIGINT, SIGTERM) if number in self.forwarded]
        by_keyboard = status == 128 + SIGINT and SIGINT not in forwarded
        by_keyboard = by_keyboard and terminal.held_by(self._group)
        cause = SIGINT if by_keyboard else next((n for n in forwarded if status == 128 + n), None)
        self.exit = Exit(status, -code if code < 0 else None, cause, by_keyboard)
        self.suspended_by = None


@contextmanager
def started(
    command: Sequence[str],
    environment: Mapping[str, str],
    inbox: Inbox,
    orphan_kill_after: float,
    tail: StderrTail,
) -> Iterator[Program]:
    """Start the program, and make sure that it does not outlive the `with` block.

    If we die or raise while it runs, it gets TERM, and then KILL after `orphan_kill_after` seconds.
    """
    interactive = terminal.interactive()
    in_foreground = interactive and terminal.in_foreground()

    def before_exec() -> None:
        # This runs in the child, so that the program never runs without its guard or its terminal.
        guard.watch(os.getpid())
        if in_foreground:
            terminal.give(os.getpid())

    with ExitStack() as stack:
        stack.callback(tail.close)
        stack.enter_context(inbox.catching([SIGCHLD, *signals.SUSPENDING]))
        try:
            guard = Guard(orphan_kill_after)
            stack.callback(guard.dismiss)
            process = subprocess.Popen(
                command, env=environment, stdout=tail.stdout, stderr=tail.stderr, close_fds=False,
                process_group=0, preexec_fn=before_exec,
            )  # fmt: skip
        except OSError as error:
            if in_foreground:
                terminal.give(os.getpgrp())
            raise CannotStart(error) from None
        program = Program(process, inbox, interactive)
        stack.callback(program.take_terminal_back)
        try:
            yield program
        finally:
            if program.exit is None:
                program.stop(orphan_kill_after)


def pass_on_interrupt(exit: Exit) -> None:
    """If SIGINT ended the program at a terminal, end this process with SIGINT too.

    A shell leaves its loop or script only when its child dies from that signal.
    """
    if SIGINT in (exit.killed_by, exit.interrupted_by) and terminal.in_foreground():
        with signals.default_action(SIGINT):
            if exit.by_keyboard:
                group.send(os.getpgrp(), SIGINT)
            else:
                signal.raise_signal(SIGINT)
