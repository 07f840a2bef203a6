"""Loopback ports that stay ours while the process that listens on them is dead."""

import socket


def reserve(stack, port=0):
    """Bound but not listening: a server can still take it, and no search for a free port will."""
    held = stack.enter_context(socket.socket())
    held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    held.bind(("127.0.0.1", port))
    return held.getsockname()[1]
