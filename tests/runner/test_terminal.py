"""`worklane run` under an interactive shell, on a real terminal."""

import os
import pty
import select
import shlex
import subprocess
import sys

import pytest

from tests.support.processes import WORKLANE, eventually, program

RUN = shlex.join([*WORKLANE, "run", "--"])
ECHO = """sh -c 'echo ready$((1+1)); read x; echo "got-$x"'"""
LOGIN = "import os, sys; os.login_tty(0); os.execv(sys.argv[1], sys.argv[1:])"


class Screen:
    def __init__(self, keyboard):
        self.keyboard, self.unread = keyboard, ""

    def type(self, keys):
        os.write(self.keyboard, keys.encode())

    def expect(self, text):
        """Returns what came before it."""
        while text not in self.unread:
            assert select.select([self.keyboard], [], [], 30)[0], f"no {text} in {self.unread!r}"
            self.unread += os.read(self.keyboard, 4096).decode()
        before, _, self.unread = self.unread.partition(text)
        return before


@pytest.fixture
def ledger(open_ledger):
    return open_ledger(clock=None)


@pytest.fixture
def shell(spawn, ledger, database):
    keyboard, tty = pty.openpty()
    settings = {"WORKLANE_DB": database.location, "PS1": "prompt>", "TERM": "dumb", "HISTFILE": ""}
    bash = (program("bash"), "--norc", "--noediting", "-i")
    spawn(sys.executable, "-c", LOGIN, *bash, stdin=tty, env=os.environ | settings)
    os.close(tty)
    screen = Screen(keyboard)
    screen.expect("prompt>")
    yield screen
    os.close(keyboard)


def statuses(ledger):
    return [work.status for work in ledger.list_work()]


@pytest.mark.parametrize("pipe", ["", "| cat"])
def test_the_program_reads_the_terminal_after_ctrl_z_and_fg(shell, ledger, pipe):
    twice = ECHO.replace("echo ready", "read first; echo ready")
    shell.type(f"{RUN} {twice} {pipe}\nfirst\n")
    shell.expect("ready2")
    shell.type("\x1a")
    shell.expect("Stopped")
    shell.expect("prompt>")
    shell.type("fg\nhello\n")
    shell.expect("got-hello")
    shell.expect("prompt>")
    assert statuses(ledger) == ["done"]


def test_ctrl_z_suspends_a_pipeline_whose_program_never_had_the_terminal(shell, ledger):
    shell.type(f"{RUN} sh -c 'echo pid$((1+1))=$$.; exec sleep 100' | cat\n")
    shell.expect("pid2=")
    state = ["ps", "-o", "stat=", "-p", shell.expect(".")]
    shell.type("\x1a")
    shell.expect("Stopped")
    assert subprocess.check_output(state, text=True).strip().startswith("T")
    shell.type("kill %1\n")
    eventually(lambda: statuses(ledger) == ["cancelled"])


def test_ctrl_c_cancels_and_ends_the_calling_script(shell, ledger, tmp_path):
    (tmp_path / "script").write_text(f"{RUN} {ECHO}\necho went-on\n")
    shell.type(f"bash {tmp_path}/script\n")
    shell.expect("ready2")
    shell.type("\x03")
    assert "went-on" not in shell.expect("prompt>")
    shell.type("echo status=$?\n")
    shell.expect("status=130")
    assert statuses(ledger) == ["cancelled"]


def test_a_pager_keeps_the_keyboard(shell, ledger):
    pager = """sh -c 'read line; echo page$((1+1)); read key </dev/tty; echo "key-$key"'"""
    shell.type(f"{RUN} sh -c 'echo line; exec sleep 100' | {pager}\n")
    shell.expect("page2")
    shell.type("q\n")
    shell.expect("key-q")
    shell.type("\x03")
    shell.expect("prompt>")
    assert statuses(ledger) == ["cancelled"]


def test_a_background_run_stops_for_input_until_fg(shell, ledger):
    shell.type(f"set -b; {RUN} {ECHO} &\n")
    shell.expect("Stopped")
    shell.type("fg\nhello\n")
    shell.expect("got-hello")
    eventually(lambda: statuses(ledger) == ["done"])


def test_work_cancelled_while_suspended_is_stopped_on_fg(shell, ledger):
    shell.type(f"{RUN} {ECHO}\n")
    shell.expect("ready2")
    shell.type("\x1a")
    shell.expect("prompt>")
    ledger.cancel(ledger.list_work()[0].work_id)
    shell.type("fg; echo status=$?\n")
    shell.expect("status=5")


def test_a_program_and_its_pager_take_turns_at_the_keyboard(shell):
    pager = """sh -c 'read line; echo "$line"; read key </dev/tty; echo "key-$key"'"""
    shell.type(f"""{RUN} sh -c 'read x; echo "got-$x"; exec sleep 100' | {pager}\nsecret\n""")
    shell.expect("got-secret")
    shell.type("q\n")
    shell.expect("key-q")
    shell.type("\x03")
    shell.expect("prompt>")
