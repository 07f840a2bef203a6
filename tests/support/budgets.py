"""Caps the memory and the CPU time that another process may spend on something."""

import os
import re
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def budget(process, megabytes, cpu_seconds):
    """Fail if, during the block, the process grows by more than this, or computes for longer."""
    folder = Path(f"/proc/{process.pid}")

    def used():
        peak = int(re.search(r"VmHWM:\s*(\d+)", (folder / "status").read_text())[1])
        user, system = (folder / "stat").read_text().rpartition(")")[2].split()[11:13]
        return peak / 1024, (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")

    (folder / "clear_refs").write_text("5")  # resets the peak to the present size
    before = used()
    yield
    grown, computed = (now - then for now, then in zip(used(), before, strict=True))
    assert grown <= megabytes, f"it grew by {grown:.0f} MB"
    assert computed <= cpu_seconds, f"it computed for {computed:.1f} s"
