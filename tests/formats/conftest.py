import pytest

from tests.support.releases import FORMAT_1, Release


@pytest.fixture(scope="session")
def first_release(tmp_path_factory):
    return Release(FORMAT_1, tmp_path_factory.mktemp("release"))
