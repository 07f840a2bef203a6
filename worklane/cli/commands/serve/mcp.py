"""Defines `worklane mcp`, which serves one agent's tools over the Model Context Protocol."""

import signal
from importlib.util import find_spec
from typing import Annotated

from worklane.cli.options import Config, Db, Json, option
from worklane.cli.output import logs
from worklane.ledger.api import Ledger
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.plans.snapshot import Role


def mcp(
    agent: Annotated[
        str, option("--agent", "NAME", "The agent's name, as in a step's owner_agent.")
    ],
    role: Annotated[str, option("--role", "ROLE", "orchestrator or executor.")],
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Serve an agent's tools over MCP, on stdin and stdout.

    The agent's MCP client runs this. It renews the lease on each step that the agent starts. When
    it exits, those steps are interrupted.

    Examples:
      worklane mcp --agent lead --role orchestrator
      worklane mcp --agent coder --role executor
    """
    name, chosen = values.name(agent, "--agent"), Role.parse(role, "--role")
    if not find_spec("mcp_types"):  # only version 2 of the SDK has this module
        raise InvalidInput("this needs version 2 of the MCP SDK: install worklane's `mcp` extra")

    from worklane.mcp import server
    from worklane.mcp.agent import Agent

    with logs.to_stderr(), Ledger(db, settings=config, actor=name) as ledger:
        served = Agent(ledger, name, chosen)
        # Let Ctrl-C kill the process. A KeyboardInterrupt would wait for the thread that reads
        # stdin, and leases would be renewed during that wait.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        server.serve(served)
