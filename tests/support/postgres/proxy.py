"""Relays loopback connections to PostgreSQL, and can break them or go silent."""

import re
import select
import socket
import threading
from contextlib import suppress

from psycopg.conninfo import conninfo_to_dict


class Proxy:
    """Set `fault` to act on the next commit: "lose_request", "lose_answer" or "delay_request".

    While `silent` is set, it acknowledges all data and passes none on. Set `cut_at` to some bytes,
    and a request is passed on only up to them, as if its client had frozen there.

    `silence_next` takes the values of `fault`, or "lose_any" to act on any request. That one
    connection then gives neither side an answer or a reset, until its event in `silenced` is set.
    """

    def __init__(self, url):
        target = conninfo_to_dict(url)
        self._target = target["host"], int(target["port"])
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = re.sub(r":\d+/", f":{self._listener.getsockname()[1]}/", url, count=1)
        self.fault = self.cut_at = None
        self.silent = False
        self.silence_next, self.silenced, self.choosing = None, [], threading.Lock()
        self.after_fault = lambda: None
        self.release_delayed = None
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listener.accept()
                threading.Thread(target=self._relay, args=(client,), daemon=True).start()

    def _relay(self, client):
        with suppress(OSError), client, socket.create_connection(self._target) as server:
            idle, frozen = True, False
            for side in (client, server):
                side.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while True:
                ready, _, _ = select.select([client, server], [], [])
                data = ready[0].recv(65536)
                if not data:
                    return
                if ready[0] is client and self.cut_at and self.cut_at in data and not frozen:
                    server.sendall(data.partition(self.cut_at)[0])
                    frozen = True
                if self.silent or frozen:
                    continue
                if ready[0] is client and self.fault and self._is_commit(data, idle):
                    self._break(client, server, data)
                    return
                if ready[0] is client and self._goes_silent(server, data, idle):
                    return
                if ready[0] is server:
                    idle = data.endswith(b"Z\x00\x00\x00\x05I")
                (server if ready[0] is client else client).sendall(data)

    @staticmethod
    def _is_commit(request, idle):
        """A write outside any transaction is known by its actor or event type."""
        single = idle and b"BEGIN" not in request and re.search(rb"'(operator|close_out)'", request)
        return b";COMMIT" in request or single

    def _goes_silent(self, server, request, idle):
        """If this request is the one to silence, return True once the silence has ended."""
        with self.choosing:
            loss = self.silence_next
            if not loss or (loss != "lose_any" and not self._is_commit(request, idle)):
                return False
            self.silenced.append(ended := threading.Event())
            self.silence_next = None
        if loss == "lose_answer":
            server.sendall(request)
        ended.wait()
        if loss == "delay_request":
            _exchange(server, request)
        return True

    def _break(self, client, server, request):
        fault, self.fault = self.fault, None
        if fault == "lose_answer":
            _exchange(server, request)
        if fault == "delay_request":
            kept = server.dup()
            self.release_delayed = lambda: _exchange_and_close(kept, request)
        self.after_fault()
        client.shutdown(socket.SHUT_RDWR)


def _exchange(server, request):
    server.sendall(request)
    answer = b""
    while not re.search(rb"Z\x00{3}\x05.$", answer) and (more := server.recv(65536)):
        answer += more
    return answer


def _exchange_and_close(server, request):
    with server:
        return _exchange(server, request)
