from contextlib import closing

import pytest

from tests.support.databases import PostgresDatabase
from tests.support.postgres.server import Server


@pytest.fixture(scope="session")
def server():
    """These tests stop and freeze the server, so they never use one that they did not start."""
    with Server.or_skip() as own:
        yield own


@pytest.fixture
def postgres(server):
    with closing(PostgresDatabase(server.url)) as database:
        yield database
