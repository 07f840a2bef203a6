"""Follows a page as a reader would. The rules are in docs/contributing/tests.md."""

import json
import re
import subprocess
import sys
from shlex import quote

from tests.support.processes import WORKLANE

RUNNABLE = ("sh", "python", "toml", "sql")
SERVER = "http://127.0.0.1:8748"

_FILE_NAME = re.compile(r"# (\S+\.(?:py|toml))\n")
_EXPECTED_STATUS = re.compile(r"^(.+?) +# .*exit status (\d+)$", re.MULTILINE)
_RUN_SQL = """
import os, sqlite3, sys
sqlite3.connect(os.path.expanduser("~/.local/state/worklane/ledger.db")).executescript(sys.argv[1])
"""


class Reader:
    """Works in `home`, which must be this process's home folder too."""

    def __init__(self, home, spawn):
        self._home = home
        self._spawn = spawn

    def follow(self, blocks):
        """Runs the blocks in one shell, checks their output, and returns all of that output."""
        to_run = {n: b for n, b in enumerate(blocks) if b.language in RUNNABLE and not b.not_run}
        logs = {n: self._home / f".block-{n}.log" for n in to_run}
        script = "".join(
            f"{{\n{_as_shell(block)}\n}} >{quote(str(logs[n]))} 2>&1\n"
            for n, block in to_run.items()
        )
        if SERVER in script:
            script = script.replace(SERVER, self._serve())

        shell = ["bash", "-e", "-o", "pipefail", "-c", script]
        status = self._spawn(*shell, cwd=self._home, stdin=subprocess.DEVNULL).wait()
        printed = {n: log.read_text("utf-8") for n, log in logs.items() if log.exists()}
        assert status == 0, f"{blocks[max(printed)].code}\nfailed:\n{printed[max(printed)]}"

        for n, block in enumerate(blocks):
            if block.language == "output":
                assert has_lines(printed[n - 1], block.code), f"{block.code}\n{printed[n - 1]}"
        return "".join(printed.values())

    def _serve(self):
        server = self._spawn(*WORKLANE, "serve", "--listen", 0, "--json", stdout=subprocess.PIPE)
        return json.loads(server.stdout.readline())["url"]


def has_lines(printed, expected):
    """Whether each expected line is a whole printed line, in this order."""
    remaining = (" ".join(line.split()) for line in printed.splitlines())
    for line in expected.splitlines():
        pattern = ".*".join(map(re.escape, " ".join(line.split()).split("…")))
        if not any(re.fullmatch(pattern, candidate) for candidate in remaining):
            return False
    return True


def _as_shell(block):
    python, code = quote(sys.executable), quote(block.code)
    if block.language == "sh":
        return _EXPECTED_STATUS.sub(r'_status=0; \1 || _status=$?; [ "$_status" = \2 ]', block.code)
    if block.language == "sql":
        return f"{python} -c {quote(_RUN_SQL)} {code}"
    save = ":"
    if file := _FILE_NAME.match(block.code):
        save = f'mkdir -p "$(dirname {file[1]})"; printf %s {code} >{file[1]}'
    return f"{save}\n{python} -c {code}" if block.language == "python" else save
