from contextlib import closing

import pytest

from tests.support.databases import PostgresDatabase
from tests.support.releases import FORMAT_1, Release


@pytest.fixture(scope="session")
def first_release(tmp_path_factory):
    return Release(FORMAT_1, tmp_path_factory.mktemp("release"))


@pytest.fixture
def postgres(postgres_url):
    """Never a recycled ledger, as these tests fill the database with an older one."""
    with closing(PostgresDatabase(postgres_url)) as database:
        yield database
