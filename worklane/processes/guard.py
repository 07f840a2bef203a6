"""A process that outlives us, to stop the program should we be killed outright."""

import math
import os
import subprocess

# It reads the group's id, and then waits for the pipe to close, which means that we died.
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
        listening, self._pipe = os.pipe()
        self._process = subprocess.Popen(
            ["/bin/sh", "-c", _SCRIPT, "guard", str(math.floor(kill_after * 10))],
            stdin=listening,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd="/",
            env={"PATH": os.pathsep.join([os.defpath, *os.get_exec_path()])},
            start_new_session=True,  # a kill of our whole group must miss it
        )
        os.close(listening)

    def watch(self, group: int) -> None:
        os.write(self._pipe, b"%d\n" % group)

    def dismiss(self) -> None:
        self._process.kill()
        self._process.wait()
        os.close(self._pipe)
