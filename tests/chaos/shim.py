"""Builds shim.c, and controls the clock and the disk that it simulates.

libfaketime is not used: when set to leave the monotonic clock alone, version 0.9.10 makes
`time.sleep` raise EINVAL.
"""

import ctypes
import mmap
import os
import subprocess
from pathlib import Path

NOT_FULL, NO_GROWTH, NO_WRITES, HUNG = range(4)


class Controls(ctypes.Structure):
    """Seconds added to the wall clock, the state of the disk, and the writes that it refused."""

    _fields_ = [(name, ctypes.c_int64) for name in ("clock", "disk", "refused")]


def build(folder, disk):
    """Return the controls, and the environment that preloads the shim.

    Only `disk` can fill up or hang. Only `folder / "disk"` can lose power: see `power.py`.
    """
    library, file = folder / "shim.so", folder / "controls"
    source = Path(__file__).with_suffix(".c")
    subprocess.run(["gcc", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
    library.chmod(0o755)
    file.write_bytes(bytes(Controls()))
    os.chown(file, disk.stat().st_uid, -1)  # PostgreSQL may run as another account
    with file.open("r+b") as opened:
        controls = Controls.from_buffer(mmap.mmap(opened.fileno(), 0))
    paths = {
        "LD_PRELOAD": library,
        "CHAOS_CONTROLS": file,
        "CHAOS_DISK": disk.resolve(),
        "CHAOS_OWN_FILES": folder.resolve() / "disk",
        "CHAOS_SYNCED": folder.resolve() / "synced",
    }
    for name in ("CHAOS_OWN_FILES", "CHAOS_SYNCED"):
        paths[name].mkdir(exist_ok=True)
    return controls, {name: str(path) for name, path in paths.items()}
