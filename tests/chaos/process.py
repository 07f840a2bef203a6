"""One role in the run, started again whenever it dies."""

import signal
import subprocess
import sys


class Process:
    def __init__(self, name, arguments, folder, environment):
        self.name, self.lives, self.stopped = name, 0, False
        self._arguments, self._folder, self._environment = arguments, folder, environment
        self._child, self._was_ready = None, False

    def _file(self, suffix):
        return self._folder / f"{self.name}-{self.lives}.{suffix}"

    @property
    def ready(self):
        """At work, so that a fault finds more to hit than Python's imports."""
        if self._child is None or self.stopped:
            return False
        if not self._was_ready:
            serving = "serving http" in self._file("log").read_text().lower()
            self._was_ready = serving or self._file("jsonl").exists()
        return self._was_ready

    def tend(self):
        """Starts it if need be. Returns its last words if it died of its own accord."""
        last_words = None
        if self._child and (status := self._child.poll()) is not None:
            log = self._file("log").read_text()
            # To refuse to start during an outage is right.
            if self.ready or status != 1 or "Traceback" in log:
                last_words = f"{self._file('log').name} ends with status {status}: {log[-300:]}"
            self._child = None
        if self._child is None:
            self._start()
        return last_words

    def _start(self):
        self.lives, self.stopped, self._was_ready = self.lives + 1, False, False
        arguments = [part.format(life=f"{self.name}-{self.lives}") for part in self._arguments]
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

    def resume(self, life):
        if self._child and life == self.lives:
            self._child.send_signal(signal.SIGCONT)
            self.stopped = False

    def kill(self):
        if self._child:
            self._child.kill()

    def bury(self):
        if self._child:
            self._child.wait()
            self._child = None


def kill(*processes):
    """All are signalled before any is waited for, so that they die together."""
    for process in processes:
        process.kill()
    for process in processes:
        process.bury()
