from contextlib import ExitStack

import pytest

from worklane import Settings
from worklane.adapters import Recorder


@pytest.fixture
def open_recorder(database, clock, tmp_path):
    """A Recorder on `database`, under a table of settings."""
    with ExitStack() as opened:

        def open_one(settings=None, *, clock=clock):
            settings = Settings.from_table(settings or {}, tmp_path)
            return opened.enter_context(Recorder(database.location, settings=settings, clock=clock))

        yield open_one
