"""Puts a proxy between the cluster and PostgreSQL, which can make connections go silent.

The proxy has a process of its own, so that the test's other work does not delay the traffic.
"""

import subprocess
import sys
import time
from pathlib import Path

from tests.support.postgres.proxy import Proxy

# What is lost first. A delayed commit reaches the server when the silence ends.
LOSSES = ("lose_any", "lose_request", "lose_answer", "delay_request")
PATIENCE = 0.5  # seconds to wait for a request of the right kind


class Network:
    def __init__(self, url, stack):
        self._proxy = stack.enter_context(
            subprocess.Popen(
                [sys.executable, "-u", "-m", __name__],
                cwd=Path(__file__).parents[2],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                text=True,
            )
        )
        self.url = self._ask(url)

    def silence(self, loss):
        """Silence the next connection that fits. Return its number, or "" if none came."""
        return self._ask(loss)

    def hang_up(self, number):
        self._ask(number)

    def _ask(self, line):
        print(line, file=self._proxy.stdin, flush=True)
        return self._proxy.stdout.readline().strip()


def main():
    proxy = Proxy(input())
    print(proxy.url)
    for line in map(str.strip, sys.stdin):
        if line in LOSSES:
            proxy.silence_next, deadline = line, time.monotonic() + PATIENCE
            before = len(proxy.silenced)
            while proxy.silence_next and time.monotonic() < deadline:
                time.sleep(0.005)
            with proxy.choosing:
                proxy.silence_next = None
            print(before if len(proxy.silenced) > before else "")
        else:
            proxy.silenced[int(line)].set()
            print()


if __name__ == "__main__":
    main()
