"""Simulates a power cut on one folder, from what the shim recorded at each sync.

It leaves the least that POSIX promises. A file has the content of its last sync, and a folder has
the names of its last sync. Syncing a file does not keep its name.
"""

import os
import shutil
import stat
import subprocess
from pathlib import Path


def cut(environment):
    """Drop all that was not synced. Every process that uses the folder must be dead."""
    folder, synced = Path(environment["CHAOS_OWN_FILES"]), Path(environment["CHAOS_SYNCED"])
    _empty(folder)
    _restore(folder, synced / "root")
    _empty(synced)
    sync_all(environment)


def sync_all(environment):
    """Put the whole folder on disk, as time would. The shim does not see the test's own writes."""
    command = ["find", environment["CHAOS_OWN_FILES"], "-exec", "sync", "{}", "+"]
    subprocess.run(command, env=os.environ | environment, check=True)


def _empty(folder):
    for path in folder.iterdir():
        shutil.rmtree(path) if path.is_dir() else path.unlink()


def _restore(folder, listing):
    for entry in listing.read_bytes().split(b"/")[:-1] if listing.exists() else ():
        mode, identity, name = os.fsdecode(entry).split(" ", 2)
        mode, path, record = int(mode), folder / name, listing.with_name(identity)
        if stat.S_ISDIR(mode):
            path.mkdir()
            _restore(path, record)
        elif stat.S_ISREG(mode):
            shutil.copyfile(record, path) if record.exists() else path.touch()
        else:
            continue
        path.chmod(stat.S_IMODE(mode))
