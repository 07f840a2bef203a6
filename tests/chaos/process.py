"""Runs one process of the cluster, and starts it again whenever it dies."""

import signal
import subprocess
import sys


class Process:
    def __init__(self, name, arguments, folder, environment):
        self.name, self.starts, self.stopped = name, 0, False
        self._arguments, self._folder, self._environment = arguments, folder, environment
        self._child, self._was_ready = None, False

    def _file(self, suffix):
        return self._folder / f"{self.name}-{self.starts}.{suffix}"

    @property
    def ready(self):
        """True once the process is working. A fault before that would hit only its imports."""
        if self._child is None or self.stopped:
            return False
        if not self._was_ready:
            serving = "serving http" in self._file("log").read_text().lower()
            self._was_ready = serving or self._file("jsonl").exists()
        return self._was_ready

    def keep_running(self):
        """Start the process if it is not running. If it crashed, return the end of its log."""
        crash = None
        if self._child and (status := self._child.poll()) is not None:
            log = self._file("log").read_text()
            # A clean refusal to start during an outage is correct, and not a crash.
            if self.ready or status != 1 or "Traceback" in log:
                crash = f"{self._file('log').name} ends with status {status}: {log[-300:]}"
            self._child = None
        if self._child is None:
            self._start()
        return crash

    def _start(self):
        self.starts, self.stopped, self._was_ready = self.starts + 1, False, False
        arguments = [part.format(instance=f"{self.name}-{self.starts}") for part in self._arguments]
        with self._file("log").open("w") as log:
            self._child = subprocess.Popen(
                [sys.executable, "-m", *arguments],
                env={**self._environment, "CHAOS_DIARY": str(self._file("jsonl"))},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def stop(self):
        self._child.send_signal(signal.SIGSTOP)
        self.stopped = True

    def resume(self, start_number):
        if self._child and start_number == self.starts:
            self._child.send_signal(signal.SIGCONT)
            self.stopped = False

    def kill(self):
        if self._child:
            self._child.kill()

    def reap(self):
        if self._child:
            self._child.wait()
            self._child = None


def kill(*processes):
    """All are signalled before any is waited for, so that they die together."""
    for process in processes:
        process.kill()
    for process in processes:
        process.reap()
