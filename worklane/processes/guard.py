"""Starts a small shell process that stops a child's process group if this process is killed."""

import math
import os
import subprocess

# The script reads the group's id, and then waits for the pipe to close, which means that we died.
# It then sends TERM, and KILL if the group is still there after $1 tenths of a second.
_SCRIPT = """
trap '' HUP INT QUIT TERM
read group || exit
read nothing
kill -s TERM -- "-$group"
kill -s CONT -- "-$group"
tenths=$1
while [ "$tenths" -gt 0 ]; do
    sleep 0.1
    kill -s 0 -- "-$group" || exit
    tenths=$((tenths - 1))
done
kill -s KILL -- "-$group"
"""


class Guard:
    def __init__(self, kill_after: float) -> None:
        read_end, self._pipe = os.pipe()
        self._process = subprocess.Popen(
            ["/bin/sh", "-c", _SCRIPT, "guard", str(math.floor(kill_after * 10))],
            stdin=read_end,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd="/",
            env={"PATH": os.pathsep.join([os.defpath, *os.get_exec_path()])},
            start_new_session=True,  # so that it survives a kill of our whole process group
        )
        os.close(read_end)

    def watch(self, group: int) -> None:
        os.write(self._pipe, b"%d\n" % group)

    def dismiss(self) -> None:
        self._process.kill()
        self._process.wait()
        os.close(self._pipe)
