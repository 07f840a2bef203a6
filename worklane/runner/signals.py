"""Puts signals in a queue to handle later, so that no signal handler interrupts a transaction."""

import signal
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from signal import Signals

ENDING = (Signals.SIGINT, Signals.SIGTERM, Signals.SIGHUP, Signals.SIGQUIT)
FORWARDED = (*ENDING, Signals.SIGUSR1, Signals.SIGUSR2, Signals.SIGWINCH)
WANTS_TERMINAL = (Signals.SIGTTIN, Signals.SIGTTOU)
SUSPENDING = (Signals.SIGTSTP, *WANTS_TERMINAL)


class Inbox:
    def __init__(self) -> None:
        self._queue: SimpleQueue[Signals] = SimpleQueue()

    @contextmanager
    def catching(self, numbers: Iterable[Signals]) -> Iterator[None]:
        # A signal that is already ignored, as under nohup, stays so for the program to inherit.
        # SIGCHLD is always caught, because ignoring it would discard the program's exit status.
        before = {
            number: signal.signal(number, lambda caught, _: self._queue.put(Signals(caught)))
            for number in numbers
            if number is Signals.SIGCHLD or signal.getsignal(number) != signal.SIG_IGN
        }
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)

    def take(self, timeout: float = 0) -> Iterator[Signals]:
        """Yield every queued signal, after waiting up to `timeout` for the first."""
        try:
            yield self._queue.get(timeout=timeout)
            while True:
                yield self._queue.get_nowait()
        except Empty:
            return


@contextmanager
def default_action(number: Signals) -> Iterator[None]:
    """Give the signal its default action within the block, as if it had no handler."""
    before = signal.signal(number, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(number, before)


@contextmanager
def blocked(number: Signals) -> Iterator[None]:
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [number])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
