"""An MCP server that adds a line to a file for each refund. As a program, it serves on stdio."""

import socket
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

from mcp.server.mcpserver import MCPServer


def build(path):
    server = MCPServer("bank", log_level="CRITICAL")

    @server.tool()
    def refund(order: int) -> str:
        with Path(path).open("a") as bank:
            print(order, file=bank)
        if order == 13:
            raise ConnectionError("the bank hung up")
        return f"receipt-{order}"

    return server


@contextmanager
def serving(path):
    """Serve over HTTP in a thread, and yield the URL."""
    import uvicorn

    server = uvicorn.Server(uvicorn.Config(build(path).streamable_http_app(), log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}/mcp"
        finally:
            server.should_exit = True
            thread.join(10)


if __name__ == "__main__":
    build(sys.argv[1]).run()
