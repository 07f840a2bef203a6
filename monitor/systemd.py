"""Sends status messages to systemd by the sd_notify protocol, one datagram each."""

import logging
import os
import socket

log = logging.getLogger("worklane.monitor")


def notify(*fields: str) -> None:
    """Does nothing unless systemd started this process as a notify service."""
    address = os.environ.get("NOTIFY_SOCKET", "")
    if not address.startswith(("/", "@")):
        return
    try:
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
            channel.settimeout(1)
            abstract = address.startswith("@")
            channel.sendto("\n".join(fields).encode(), "\0" + address[1:] if abstract else address)
    except OSError as error:
        log.warning("could not notify systemd: %s", error)


def feed_watchdog() -> None:
    if not _watches_another_process():
        notify("WATCHDOG=1")


def watchdog_interval() -> float | None:
    """Return the seconds within which systemd expects a ping, or None if it expects none."""
    microseconds = _number("WATCHDOG_USEC")
    return microseconds / 1e6 if microseconds and not _watches_another_process() else None


def _watches_another_process() -> bool:
    """A child inherits the variables, and its pings must not hide that its parent hangs."""
    return "WATCHDOG_PID" in os.environ and _number("WATCHDOG_PID") != os.getpid()


def _number(variable: str) -> int | None:
    text = os.environ.get(variable, "").strip()
    return int(text) if text.isdecimal() else None
