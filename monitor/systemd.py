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


def watchdog_interval() -> float | None:
    """Return the seconds within which systemd expects a ping, or None if it has no watchdog."""
    microseconds = os.environ.get("WATCHDOG_USEC", "")
    return int(microseconds) / 1e6 if microseconds.isdecimal() else None
