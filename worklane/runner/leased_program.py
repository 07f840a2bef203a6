"""Claims an item, runs its program while the lease holds, and records how each execution ends."""

import os
import shlex
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from signal import SIGINT, SIGTERM, SIGTTOU, Signals
from typing import Protocol

from worklane.ledger.api import Ledger, default_owner
from worklane.ledger.leases.fair_chance import Term
from worklane.ledger.leases.lease import Lease
from worklane.ledger.rules import claims, endings, lifecycle, retries, timeouts
from worklane.ledger.rules.claims import NotYet
from worklane.model.errors import LeaseLost, NotAllowed, NotFound, StorageError
from worklane.model.input import values
from worklane.model.output import redaction
from worklane.model.output.text import printable, quoted, shorten
from worklane.model.output.tracebacks import MAX_PLACE, PROGRAM_STOPPED, Trace
from worklane.model.status import Status
from worklane.model.times import format_duration
from worklane.model.work import NewWork, Work, describe
from worklane.runner import signals
from worklane.runner.lease_checker import LeaseChecker
from worklane.runner.program import CannotStart, Exit, Program, started
from worklane.runner.stderr_tail import StderrTail
from worklane.store import Tx
from worklane.store.work import events
from worklane.tracing import context

_POLL_EVERY = 0.1
_STOPPED = Exit(5)  # we stopped the program, or did not start it or record its exit


class Reporter(Protocol):
    """Receives the runner's warnings, errors and changes. `cli.session` is one."""

    def warn(self, message: str) -> None: ...

    def print_error(self, name: str, message: str, status: int) -> object:
        """Report the error that leads to this exit status."""

    def refresh_active_work(self, ledger: Ledger) -> None:
        """Called when the item has started or stopped running."""


class LeasedProgram:
    """Takes one item from its creation to the end of its last execution in this process."""

    def __init__(
        self,
        ledger: Ledger,
        owner: str | None,
        command: Sequence[str],
        inbox: signals.Inbox,
        kill_after: float,
        new: NewWork,
        reporter: Reporter,
    ) -> None:
        self._claimer = claims.claimer(default_owner() if owner is None else owner)
        self._ledger, self._command, self._reporter = ledger, command, reporter
        self._inbox, self._kill_after = inbox, kill_after
        self._ending_signal: Signals | None = None
        self._first = ledger._start(new, self._claimer)
        self.work_id = (self._first.work if isinstance(self._first, Lease) else self._first).work_id

    def run(self) -> Exit:
        state: Lease | Work | Exit = self._first
        while not isinstance(state, Exit):
            state = self._execute(state) if isinstance(state, Lease) else self._wait_for_claim()
        return state

    def _wait_for_claim(self) -> Lease | Exit:
        """Wait for a delay, a key's turn or a retry backoff, and then claim the item."""
        warned = False
        while not self._interrupted():
            try:
                try:
                    return self._ledger._claim_by_id(self._claimer, self.work_id, _POLL_EVERY)
                except NotYet as reason:
                    if isinstance(reason, claims.Paused) and not warned:
                        self._reporter.warn(f"waiting, as {reason}")
                        warned = True
                self._enforce_deadline()
            except StorageError as error:
                self._reporter.warn(f"still waiting to start: {error}")
                time.sleep(1)
            except NotAllowed:
                work = self._ledger.get(self.work_id)
                if work.status not in (Status.CANCELLED, Status.TIMEOUT):
                    raise
                self._print_error(f"not starting the program, as {describe(work)}")
                return _STOPPED
        assert self._ending_signal is not None
        self._ledger._store.write(self._cancel_unstarted)
        return Exit(128 + self._ending_signal, interrupted_by=self._ending_signal)

    def _interrupted(self) -> bool:
        for number in self._inbox.take():
            if number in signals.ENDING:
                self._ending_signal = number
        return self._ending_signal is not None

    def _cancel_unstarted(self, tx: Tx) -> None:
        if lifecycle.lock(tx, self.work_id).status in (Status.QUEUED, Status.RETRY_SCHEDULED):
            name = _signal_name(self._ending_signal or 0)
            report = endings.report(f"{name} came while it waited to start")
            endings.close_out(tx, self.work_id, None, self._claimer.owner, Status.CANCELLED, report)

    def _enforce_deadline(self) -> None:
        """Time out the item if it is past its deadline, because no monitor may be running."""

        def enforce(tx: Tx) -> Work:
            work = lifecycle.lock(tx, self.work_id)
            return timeouts.enforce_deadline(tx, work, self._claimer.owner)

        deadline = self._ledger.get(self.work_id).deadline_at
        if deadline is not None and deadline <= self._ledger._now():
            self._ledger._store.write(enforce)

    def _execute(self, lease: Lease) -> Work | Exit:
        """Run the program once. Return the item if a retry is scheduled, or else the exit."""
        checker = LeaseChecker(self._ledger, lease, self._enforce_deadline)
        # If we are killed, the program must be gone before a monitor can give its item to another.
        orphan_kill_after = min(self._kill_after, Term.of(lease.work).slack)
        self._ledger._renewer.keep(lease, lost_when_cut_off=False)
        try:
            self._reporter.refresh_active_work(self._ledger)
            env, tail = self._environment(lease), StderrTail()
            with started(self._command, env, self._inbox, orphan_kill_after, tail) as program:
                if reason := _supervise(program, checker, self._kill_after):
                    self._print_error(f"stopping the program, as {reason}")
                    program.stop(min(self._kill_after, checker.time_to_kill()))
                    tail.close()
                    if checker.ledger_answered:  # do not wait for one that is out of reach
                        self._keep_stderr(lease, tail.text(lease.token))
                    return _STOPPED
                assert program.exit is not None
                if program.exit.interrupted_by:
                    program.stop(self._kill_after)  # cancelled work leaves nothing running
            interrupts = (number for number in program.forwarded if number in (SIGINT, SIGTERM))
            self._ending_signal = next(interrupts, None)
            return self._record_exit(lease, checker, program.exit, tail.text(lease.token))
        except CannotStart as error:
            problem = f"cannot run {quoted(self._command[0])}: {error}"
            self._print_error(
                f"{problem}; check its path and permissions", "cannot_start", error.status
            )
            return self._record_exit(lease, checker, Exit(error.status), "", problem)
        finally:
            self._ledger._renewer.drop(lease)

    def _keep_stderr(self, lease: Lease, stderr: str) -> None:
        """Store the last words of a program that timed out, as they say where it hung."""

        def keep(tx: Tx) -> None:
            work = lifecycle.lock(tx, self.work_id)
            # If it has been claimed again, they would be taken for the new attempt's.
            same_attempt = work.attempt_count == lease.work.attempt_count
            if same_attempt and work.status in (Status.TIMEOUT, Status.RETRY_SCHEDULED):
                fields = {"error_class": work.error_class, **self._trace(stderr).fields()}
                events.append(tx, self.work_id, PROGRAM_STOPPED, self._claimer.owner, None, fields)

        if stderr:
            with suppress(StorageError, NotFound):
                self._ledger._store.write(keep)

    def _trace(self, stderr: str) -> Trace:
        place = printable(redaction.text(Path(self._command[0]).name))[:MAX_PLACE]
        return Trace(stderr, place, "stderr")

    def _environment(self, lease: Lease) -> dict[str, str]:
        config = self._ledger.settings.path
        return {
            **os.environ,
            **context.to_environment(lease.work.trace_context),
            "WORKLANE_WORK_ID": self.work_id,
            "WORKLANE_LEASE_TOKEN": lease.token,
            "WORKLANE_DB": self._ledger._db,
            **({"WORKLANE_CONFIG": str(config)} if config else {}),
        }

    def _record_exit(
        self,
        lease: Lease,
        checker: LeaseChecker,
        exit: Exit,
        stderr: str,
        start_error: str | None = None,
    ) -> Work | Exit:
        """Record the exit. If the ledger is locked, retry for as long as the lease could last."""
        deadline = time.monotonic() + lease.work.policy.lease_ttl + lease.work.policy.grace
        while not checker.given_up:
            try:
                work = self._write_exit(lease, exit, stderr, start_error)
            except LeaseLost:
                if reason := checker.ask_ledger():
                    self._print_error(f"exit status {exit.status} is not recorded, as {reason}")
                    return _STOPPED
                break
            except StorageError as error:
                if time.monotonic() > deadline or self._interrupted():
                    raise StorageError(
                        f"exit status {exit.status} is not recorded: {error}"
                    ) from None
                time.sleep(_POLL_EVERY)
            else:
                if work.next_retry_at is None:
                    break
                self._warn_of_retry(work, work.next_retry_at - work.status_since)
                return work
        return exit

    def _write_exit(self, lease: Lease, exit: Exit, stderr: str, start_error: str | None) -> Work:
        if exit.status == 0:
            return lease.close_out(Status.DONE)
        command = shorten(redaction.text(shlex.join(self._command)), 200)
        if exit.interrupted_by:
            summary = f"{command} was interrupted by {_signal_name(exit.interrupted_by)}"
            return lease.close_out(Status.CANCELLED, summary=summary)
        if start_error:
            kind, summary = "misconfigured", start_error
        elif exit.killed_by:
            kind = "unclassified"
            summary = f"{command} was killed by {_signal_name(exit.killed_by)}"
        else:
            kind = "unavailable" if exit.status == os.EX_TEMPFAIL else "unclassified"
            summary = f"{command} exited with status {exit.status}"
        token, owner, text = lease.token, self._claimer.owner, values.prose(summary)
        trace = self._trace(stderr)
        return self._ledger._store.write(
            lambda tx: retries.fail(
                tx, self.work_id, token, owner, kind, text, trace=trace, reserve=True
            )
        )

    def _warn_of_retry(self, work: Work, backoff: float) -> None:
        max_attempts = work.policy.retry.for_class(work.error_class or "").max_attempts
        with suppress(OSError), signals.blocked(SIGTTOU):
            self._reporter.refresh_active_work(self._ledger)
            attempt = f"attempt {work.attempt + 1} of {max_attempts}"
            self._reporter.warn(f"{work.summary}; {attempt} in {format_duration(backoff)}")

    def _print_error(
        self, message: str, name: str = "lease_lost", status: int = _STOPPED.status
    ) -> None:
        # Writing may fail or block if stderr is closed, or the program has the terminal. That must
        # not keep us from stopping the program.
        with suppress(OSError), signals.blocked(SIGTTOU):
            self._reporter.print_error(name, message, status)


def _supervise(program: Program, checker: LeaseChecker, kill_after: float) -> str | None:
    """Wait for the program to end and return None, or return early with a reason to stop it."""
    with checker.watching():
        while True:
            program.poll(_POLL_EVERY)
            suspended = program.suspended_by is not None
            if suspended:
                with checker.paused():
                    program.suspend_self()
                program.poll(_POLL_EVERY)
            if program.exit is not None:
                return None
            if reason := (suspended and checker.ask_ledger()) or checker.reason_to_stop(kill_after):
                return reason
            if suspended:
                program.resume()


def _signal_name(number: int) -> str:
    with suppress(ValueError):
        return Signals(number).name
    return f"signal {number}"
