import pytest

from tests.support.plans import Team


@pytest.fixture
def workspace(tmp_path):
    (folder := tmp_path / "workspace").mkdir()
    return folder


@pytest.fixture
def allowed(workspace):
    return {"workspaces": [str(workspace)], "allow_command_pass": True}


@pytest.fixture
def ledger(open_ledger, allowed):
    return open_ledger({"plans": allowed})


@pytest.fixture
def team(ledger, workspace):
    return lambda *steps, **options: Team(ledger, workspace, *steps, **options)
