"""Serves the application on a TCP port, with uvicorn in a background thread."""

import logging
import signal
import socket
import threading
from dataclasses import replace

import uvicorn

from worklane.ledger.api import Ledger
from worklane.model.errors import InvalidInput, StorageError
from worklane.settings import Settings
from worklane.web.app import create_app
from worklane.web.connections import MAX_HEAD_BYTES, Connection
from worklane.web.guards import is_loopback

log = logging.getLogger("worklane.web")

# At shutdown, a request in progress gets this many seconds. Streams and long-polls end at once.
_SHUTDOWN_TIMEOUT = 3


class Server:
    """Binds its port when it is created, and serves requests from `start` until `stop`."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._initial_settings = ledger.settings
        self.app = create_app(ledger)
        config = uvicorn.Config(
            self.app,
            log_config=None,
            access_log=False,  # the log would contain the token of the sign-in link
            http=Connection,
            h11_max_incomplete_event_size=MAX_HEAD_BYTES,
            ws="none",
            server_header=False,
            forwarded_allow_ips=list(ledger.settings.server.trusted_proxies),
            timeout_graceful_shutdown=_SHUTDOWN_TIMEOUT,
        )
        self._uvicorn = uvicorn.Server(config)
        self._listener = _listen(*ledger.settings.server.listen)
        self._host, self._port = self._listener.getsockname()[:2]
        self._thread = threading.Thread(target=self._serve, name="worklane-server", daemon=True)
        self._failure: BaseException | None = None

    @property
    def url(self) -> str:
        """The address at which a client on this machine reaches the server."""
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self._host, self._host)
        host = host if is_loopback(host) else self._initial_settings.server.listen[0]
        return f"http://[{host}]:{self._port}" if ":" in host else f"http://{host}:{self._port}"

    def start(self) -> None:
        self._thread.start()
        if not is_loopback(self._host):
            log.warning(
                "%s is open to other machines, and tokens would cross the network in the clear: "
                "put a TLS proxy in front, and list the names that clients use in "
                "server.allowed_hosts",
                self._host,
            )

    def reload(self, settings: Settings) -> None:
        old = self._initial_settings
        server = replace(old.server, allowed_hosts=settings.server.allowed_hosts)
        self._ledger.settings = replace(settings, db=old.db, storage=old.storage, server=server)
        if self._ledger.settings != settings:
            log.warning(
                "the server takes a new db, [storage], listen or trusted_proxies at its next start"
            )

    def stop(self) -> None:
        self.app.state.stopping.set()
        self._uvicorn.should_exit = True
        self._thread.join()
        if self._failure:
            raise RuntimeError(f"the server stopped by itself: {self._failure!r}")

    def close(self) -> None:
        self._listener.close()

    def _serve(self) -> None:
        try:
            self._uvicorn.run([self._listener])
        except BaseException as error:  # end the process, or it would look healthy but not serve
            self._failure = error
            signal.raise_signal(signal.SIGTERM)


def _listen(host: str, port: int) -> socket.socket:
    advice = "choose another address with --listen"
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
    except (socket.gaierror, UnicodeError):
        raise InvalidInput(f"cannot listen on {host}, which names no address: {advice}") from None
    try:
        listener = socket.create_server(address, family=family, backlog=2048)
    except OSError as error:
        cause = str(error.strerror).partition(" (")[0]
        raise StorageError(f"cannot listen on {host}:{port} ({cause}): {advice}") from error
    # Without TCP_NODELAY, responses are delayed. Accepted connections inherit it from the listener.
    # asyncio sets it only on sockets that it creates itself.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
