"""Reserves loopback ports, so that a killed server finds its port free when it restarts."""

import socket


def reserve(stack, port=0):
    """Bind without listening. Our server can still bind, but a search for a free port skips it."""
    held = stack.enter_context(socket.socket())
    held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    held.bind(("127.0.0.1", port))
    return held.getsockname()[1]
