import os
import re
import signal
import socket
import subprocess
import sys
import sysconfig
from pathlib import Path
from string import Template

import pytest

from tests.support.processes import WORKLANE, program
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


# What validators, escalation commands and handlers commonly do, and one option or another forbids.
TOOLS = """
node -e 'require("os").networkInterfaces()'
mkdir -p project && chmod g+s project
cp -a project copy && chmod -R u+w copy
chgrp "$(id -g)" copy
printf 'all:\\n\\ttouch built\\n' | make -f -
"""


@pytest.mark.parametrize("scope", ["system", "user"])
def test_build_tools_run_under_the_units_filters(scope, name, tmp_path):
    for needed in ("systemd-analyze", "node", "make"):
        program(needed)
    sandbox = sys.executable, Path(__file__).with_name("sandbox.py"), UNITS / scope / name
    done = subprocess.run(
        [*sandbox, "sh", "-ec", TOOLS], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def test_the_tests_own_sandbox_stops_node_as_systemd_would(tmp_path):
    (unit := tmp_path / "strict.service").write_text("MemoryDenyWriteExecute=yes")
    command = sys.executable, Path(__file__).with_name("sandbox.py"), unit, program("node")
    assert subprocess.run([*command, "-e", "0"], cwd=tmp_path, capture_output=True).returncode < 0


def test_a_user_units_command_gets_ready_again_after_a_kill_and_stops_cleanly(
    name, tmp_path, spawn
):
    """This plays systemd's part. The unit's command, variables and filters are its own."""
    unit = UNITS / "user" / name
    options = dict(re.findall(r"(?m)^(\w+)=(.*)", unit.read_text()))
    variables = dict(pair.split("=") for pair in options.get("Environment", "").split())
    line = Template(options["ExecStart"].replace("%i", "tasks")).substitute(variables)
    command = sys.executable, Path(__file__).with_name("sandbox.py"), unit, *WORKLANE
    (tmp_path / "tasks.py").write_text(
        "import worklane\napp = worklane.App()\napp.task(name='t')(lambda ctx, payload: 1)"
    )
    (config := tmp_path / "config.toml").write_text("monitor.listen = 'off'\nserver.listen = 0")
    variables |= {"NOTIFY_SOCKET": str(tmp_path / "notify"), "WORKLANE_CONFIG": str(config)}
    expected = ["READY=1"]
    if "WatchdogSec" in options:
        variables["WATCHDOG_USEC"] = str(int(options["WatchdogSec"].removesuffix("s")) * 10**6)
        expected.append("WATCHDOG=1")

    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
        channel.bind(variables["NOTIFY_SOCKET"])
        channel.settimeout(60)
        for ending, status in ((signal.SIGKILL, -signal.SIGKILL), (signal.SIGTERM, 0)):
            service = spawn(*command, *line.split()[1:], cwd=tmp_path, env=os.environ | variables)
            for message in expected:
                while message not in channel.recv(4096).decode().splitlines():
                    pass
            service.send_signal(ending)
            assert service.wait(60) == status
