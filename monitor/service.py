"""Runs long-lived services in this process, handles signals, and reports to systemd."""

import logging
import queue
import signal
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import Protocol

from worklane.model.errors import WorklaneError
from worklane.monitor import systemd
from worklane.settings import Settings

log = logging.getLogger("worklane.monitor")


class Service(Protocol):
    """Works in background threads from `start` until `stop`."""

    def start(self) -> None: ...

    def reload(self, settings: Settings) -> None: ...

    def stop(self) -> None: ...


def run(
    services: Sequence[Service],
    load_settings: Callable[[], Settings],
    when_ready: Callable[[], None] = lambda: None,
) -> None:
    """Run the services until SIGTERM or SIGINT, then stop them in reverse order.

    SIGHUP reloads the settings.
    """
    signals: queue.SimpleQueue[int] = queue.SimpleQueue()  # its `put` is safe in a signal handler
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda number, _: signals.put(number))
    with ExitStack() as running:
        for service in services:
            service.start()
            running.callback(service.stop)
        when_ready()
        systemd.notify("READY=1")
        while _next_signal(signals) == signal.SIGHUP:
            _reload(services, load_settings)
        systemd.notify("STOPPING=1")
    log.info("stopped")


def _reload(services: Sequence[Service], load_settings: Callable[[], Settings]) -> None:
    systemd.notify("RELOADING=1", f"MONOTONIC_USEC={time.monotonic_ns() // 1000}")
    try:
        settings = load_settings()
        for service in services:
            service.reload(settings)
    except WorklaneError as error:
        log.error("keeping the old settings: %s", error)
    else:
        log.info("settings reloaded")
    systemd.notify("READY=1")


def _next_signal(signals: queue.SimpleQueue[int]) -> int:
    while True:
        # Use a timeout, because a signal delivered to another thread does not wake this one.
        with suppress(queue.Empty):
            return signals.get(timeout=0.5)
