import os
import re
import subprocess
import sysconfig
from pathlib import Path

import pytest

from tests.support.processes import program
from worklane import Settings

UNITS = Path(__file__).parents[2] / "deploy/systemd"


def analyze(*arguments, **options):
    command = program("systemd-analyze"), *arguments
    return subprocess.run(command, capture_output=True, text=True, **options)


@pytest.fixture(params=["worklane.service", "worklane-server.service", "worklane-worker@.service"])
def name(request):
    return request.param


@pytest.mark.parametrize("scope", ["system", "user"])
def test_the_unit_verifies_without_a_warning(scope, name, tmp_path):
    # `verify` wants the program to exist, so the unit is pointed at this environment's.
    unit, scripts = tmp_path / name.replace("@", "@tasks"), sysconfig.get_path("scripts")
    text = (UNITS / scope / name).read_text()
    unit.write_text(re.sub(r"(?m)^ExecStart=\S+/bin/", f"ExecStart={scripts}/", text))
    environment = {**os.environ, "XDG_RUNTIME_DIR": str(tmp_path)}
    verified = analyze("verify", f"--{scope}", unit, env=environment)
    # A misspelt key is only a warning, and the machine's own units may have some too.
    warnings = [line for line in verified.stderr.splitlines() if unit.name in line]
    assert (verified.returncode, warnings) == (0, []), verified.stderr


def test_the_system_unit_has_an_exposure_of_at_most_2_in_10(name):
    rated = analyze("security", "--offline=yes", "--threshold=20", UNITS / "system" / name)
    assert rated.returncode == 0, rated.stdout + rated.stderr


def test_the_system_unit_keeps_the_ledger_in_its_state_directory(name, monkeypatch):
    text = (UNITS / "system" / name).read_text()
    for assignment in " ".join(re.findall(r"(?m)^Environment=(.*)", text)).split():
        monkeypatch.setenv(*assignment.split("="))
    [state] = re.findall(r"(?m)^StateDirectory=(.*)", text)
    assert Settings().ledger_location() == f"/var/lib/{state}/ledger.db"
