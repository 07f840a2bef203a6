"""The official client, called from plain tests."""

import json
from contextlib import ExitStack

import pytest
from anyio.from_thread import start_blocking_portal
from mcp import Client

from tests.support.plans import Team
from worklane import Ledger, Settings
from worklane.mcp import server
from worklane.mcp.agent import Agent
from worklane.plans.snapshot import Role


class Connection:
    def __init__(self, portal, target, **options):
        self.portal, self.heard = portal, []
        self._open = ExitStack()
        connecting = portal.wrap_async_context_manager(Client(target, **options))
        self.client = self._open.enter_context(connecting)

    def close(self):
        self._open.close()

    def tools(self):
        return {tool.name: tool for tool in self.portal.call(self.client.list_tools).tools}

    def begin(self, tool, /, **arguments):
        return self.portal.start_task_soon(self.client.call_tool, tool, arguments)

    def result(self, tool, /, **arguments):
        self.heard.append(self.begin(tool, **arguments).result())
        return self.heard[-1]

    def __call__(self, tool, /, **arguments):
        result = self.result(tool, **arguments)
        assert not result.is_error, result.content
        assert json.loads(result.content[0].text) == result.structured_content
        return result.structured_content

    def refused(self, tool, /, **arguments):
        """The sentence that the model reads."""
        result = self.result(tool, **arguments)
        assert result.is_error, result.content
        (content,) = result.content
        assert "\n" not in content.text
        return content.text


@pytest.fixture
def connect():
    with start_blocking_portal() as portal, ExitStack() as opened:

        def connect_to(target, **options):
            connection = Connection(portal, target, **options)
            opened.callback(connection.close)
            return connection

        yield connect_to


@pytest.fixture
def workspace(tmp_path):
    (folder := tmp_path / "workspace").mkdir()
    return folder


@pytest.fixture
def open_as(sqlite, clock, workspace):
    table = {
        "defaults": {"renew_every": "20ms"},
        "plans": {"workspaces": [str(workspace)], "allow_command_pass": True},
    }
    settings = Settings.from_table(table)
    with ExitStack() as opened:
        yield lambda actor: opened.enter_context(
            Ledger(sqlite.location, settings=settings, clock=clock, actor=actor)
        )


@pytest.fixture
def ledger(open_as):
    return open_as("operator")


@pytest.fixture
def team(ledger, workspace):
    return lambda *steps: Team(ledger, workspace, *steps)


@pytest.fixture
def agent(open_as, connect):
    """A server in this process."""
    return lambda name, role: connect(server.build(Agent(open_as(name), name, Role(role))))


@pytest.fixture
def lead(agent):
    return agent("lead", "orchestrator")


@pytest.fixture
def ann(agent):
    return agent("ann", "executor")
