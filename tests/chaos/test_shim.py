import os
import subprocess
import sys
import time

import pytest

from tests.chaos import shim


@pytest.fixture(scope="module")
def controls(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shim")
    (folder / "disk").mkdir()
    controls, environment = shim.build(folder, folder / "disk")
    controls.folder, controls.environment = folder, environment
    return controls


def python(controls, code, *arguments):
    command = [sys.executable, "-S", "-c", f"import os, sys, time; {code}", *arguments]
    return subprocess.run(command, env=os.environ | controls.environment, capture_output=True)


def test_only_the_wall_clock_moves(controls):
    controls.clock = -86400
    before = time.time(), time.monotonic()
    output = python(controls, "time.sleep(0.001); print(time.time(), time.monotonic())").stdout
    wall, monotonic = map(float, output.split())
    assert before[0] <= wall + 86400 <= time.time()
    assert before[1] <= monotonic <= time.monotonic()


@pytest.mark.parametrize(
    ("disk", "name", "offset", "refused"),
    [
        (shim.NOT_FULL, "disk/file", 1, False),
        (shim.NO_GROWTH, "disk/file", 0, False),
        (shim.NO_GROWTH, "disk/file", 1, True),
        (shim.NO_WRITES, "disk/file", 0, True),
        (shim.NO_WRITES, "diskette", 1, False),
    ],
)
def test_only_the_databases_folder_fills(controls, disk, name, offset, refused):
    (controls.folder / name).write_text("x")
    controls.disk, controls.refused = disk, 0
    done = python(
        controls,
        f"os.pwrite(os.open(sys.argv[1], os.O_WRONLY), b'y', {offset})",
        controls.folder / name,
    )
    assert (b"No space left" in done.stderr) == controls.refused == done.returncode == refused


def test_a_hung_disk_holds_a_write_until_it_is_back(controls):
    file, controls.disk = controls.folder / "disk/hung", shim.HUNG
    code = "import sys; print(flush=True); open(sys.argv[1], 'wb', 0).write(b'x')"
    command, environment = [sys.executable, "-S", "-c", code, file], controls.environment
    with subprocess.Popen(command, env=os.environ | environment, stdout=subprocess.PIPE) as writer:
        try:
            writer.stdout.readline()
            with pytest.raises(subprocess.TimeoutExpired):
                writer.wait(0.3)
        finally:
            controls.disk = shim.NOT_FULL
    assert file.read_text() == "x"
