"""Reads each connection in small pieces, and limits the size of a request's line and headers."""

import asyncio
import json
import sys

from uvicorn.protocols.http.h11_impl import H11Protocol

MAX_HEAD_BYTES = 64 * 1024

# asyncio reads 256 KiB at a time. If a body comes in chunks of one byte, parsing that much holds
# the event loop for a fifth of a second.
_READ_BYTES = 16 * 1024
# Seconds for which a refused client may go on sending. Most read the answer only after that.
_LINGER = 5


class Connection(H11Protocol, asyncio.BufferedProtocol):
    """Always parses with h11. uvicorn would prefer httptools, which has no limit on headers."""

    _refused = False

    def get_buffer(self, sizehint: int) -> bytearray:
        self._piece = bytearray(_READ_BYTES)
        return self._piece

    def buffer_updated(self, nbytes: int) -> None:
        self.data_received(bytes(self._piece[:nbytes]))

    def data_received(self, data: bytes) -> None:
        if not self._refused:
            super().data_received(data)

    def send_400_response(self, msg: str) -> None:
        """Name the limit if that is why h11 gave up. uvicorn says only "invalid"."""
        too_long = getattr(sys.exception(), "error_status_hint", None) == 431
        if not too_long or (self.cycle and not self.cycle.response_complete):
            return super().send_400_response(msg)
        message = f"the address and headers are over the limit of {MAX_HEAD_BYTES >> 10} KiB"
        body = json.dumps({"error": "too_large", "message": f"{message}: shorten them"})
        self._refused = True
        self.transport.write(
            "HTTP/1.1 431 Request Header Fields Too Large\r\nConnection: close\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()
        )
        self.loop.call_later(_LINGER, self.transport.close)
