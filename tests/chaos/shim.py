"""Builds shim.c, and turns its dials.

Not libfaketime: told to leave the monotonic clock alone, 0.9.10 makes `time.sleep` raise EINVAL.
"""

import ctypes
import mmap
import os
import subprocess
from pathlib import Path

ROOMY, NO_GROWTH, NO_WRITES = range(3)


class Dials(ctypes.Structure):
    """Seconds added to the wall clock, the state of the disk, and the writes that it refused."""

    _fields_ = [(name, ctypes.c_int64) for name in ("clock", "disk", "refused")]


def build(folder, disk):
    """The dials, and the environment that puts a process under them. Only `disk` can fill."""
    library, file = folder / "shim.so", folder / "dials"
    source = Path(__file__).with_suffix(".c")
    subprocess.run(["gcc", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
    library.chmod(0o755)
    file.write_bytes(bytes(Dials()))
    os.chown(file, disk.stat().st_uid, -1)  # PostgreSQL may run as another account
    with file.open("r+b") as opened:
        dials = Dials.from_buffer(mmap.mmap(opened.fileno(), 0))
    paths = {"LD_PRELOAD": library, "CHAOS_DIALS": file, "CHAOS_DISK": disk.resolve()}
    return dials, {name: str(path) for name, path in paths.items()}
