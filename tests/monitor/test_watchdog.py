import errno
import os

import pytest

from worklane import StorageError
from worklane.model.errors import Locked, Unreachable
from worklane.monitor import systemd, watchdog
from worklane.monitor.watchdog import Watchdog


@pytest.fixture
def sent(monkeypatch):
    messages = []
    monkeypatch.setenv("WATCHDOG_USEC", "60000000")
    monkeypatch.setattr(systemd, "notify", messages.append)
    return messages


def caused_by(number):
    error = StorageError()
    error.__cause__ = OSError(number, os.strerror(number))
    return error


@pytest.mark.parametrize(
    ("error", "fed"),
    [
        (Locked(), True),
        (Unreachable(), True),
        (caused_by(errno.EACCES), True),
        (caused_by(errno.ENOSPC), True),
        (KeyError("a damaged row"), True),
        (caused_by(errno.EMFILE), False),
        (MemoryError(), False),
    ],
)
def test_it_is_fed_unless_a_restart_could_help(error, fed, sent):
    dog = Watchdog()
    dog.sweep_ended([error])
    dog.duty_begins()
    dog.feed_during_sweep(15)
    assert sent == ["WATCHDOG=1"] * 2 * fed


def test_it_is_fed_while_a_duty_waits_but_not_once_it_hangs(sent, clock, monkeypatch):
    monkeypatch.setattr(watchdog, "time", clock)
    dog, fed = Watchdog(), []
    dog.duty_begins()
    for seconds in (199, 2):
        clock.advance(seconds)
        dog.feed_during_sweep(100)
        fed.append(len(sent))
    assert fed == [1, 1]


@pytest.mark.parametrize(
    ("pid", "ours"), [(os.getpid, True), (os.getppid, False), (lambda: "x", False), (str, False)]
)
def test_only_the_process_that_watchdog_pid_names_has_a_watchdog(pid, ours, sent, monkeypatch):
    monkeypatch.setenv("WATCHDOG_PID", str(pid()))
    Watchdog().sweep_ended([])
    assert (systemd.watchdog_interval(), sent) == ((60, ["WATCHDOG=1"]) if ours else (None, []))
