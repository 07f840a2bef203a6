"""Serves the monitor's `/metrics` and `/healthz` over HTTP."""

import json
import socket
import sys
import threading
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any

from prometheus_client import CollectorRegistry
from prometheus_client.exposition import choose_encoder

from worklane.model.errors import StorageError

HealthCheck = Callable[[], dict[str, Any]]


class Endpoint(ThreadingTCPServer):
    allow_reuse_address = True
    daemon_threads = True
    request_queue_size = 64

    def __init__(self, address: tuple[str, int], registry: CollectorRegistry, health: HealthCheck):
        self.registry = registry
        self.health = health
        self.address_family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        try:
            super().__init__(address, _RequestHandler)
        except OSError as error:
            raise StorageError(
                f"cannot listen on {address[0]}:{address[1]} ({error.strerror}): "
                "choose another address in monitor.listen, or use `worklane monitor --listen off`"
            ) from error
        threading.Thread(target=self.serve_forever, args=(0.2,), daemon=True).start()

    @property
    def url(self) -> str:
        host, port = self.socket.getsockname()[:2]
        return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"

    def stop(self) -> None:
        self.shutdown()
        self.server_close()

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), OSError):  # ignore a client that hangs up
            super().handle_error(request, client_address)


class _RequestHandler(BaseHTTPRequestHandler):
    server: Endpoint
    timeout = 10

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        if path == "/metrics":
            encode, content_type = choose_encoder(self.headers.get("Accept", ""))
            self._respond(200, content_type, encode(self.server.registry))
        elif path == "/healthz":
            health = self.server.health()
            body = f"{json.dumps(health)}\n".encode()
            self._respond(200 if health["ok"] else 503, "application/json", body)
        else:
            self._respond(404, "text/plain", b"Try /metrics or /healthz.\n")

    do_HEAD = do_GET

    def _respond(self, status: int, content_type: str, body: bytes) -> None:
        self.send_response(status)
        self.send_header("Content-Type", content_type)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """Log nothing. A line for every scrape would hide the monitor's own messages."""
