"""`worklane run` passes a program's stderr on, and keeps its end."""

import os
import pty
from subprocess import PIPE, STDOUT

import pytest

from tests.support.processes import WORKLANE
from worklane.runner.stderr_tail import MAX_CHARS


@pytest.fixture
def database(sqlite):
    return sqlite


@pytest.fixture
def run(spawn, ledger, database, tmp_path):
    def start(script, *before, **streams):
        streams = {"stdin": PIPE, "stdout": PIPE, "stderr": PIPE, "text": False, **streams}
        command = (*before, *WORKLANE, "run", "--db", database.location, "sh", "-c", script)
        return spawn(*command, cwd=tmp_path, **streams)

    return start


def kept(ledger):
    return [each.text for each in ledger.tracebacks(ledger.list_work()[0].work_id)]


def test_stderr_passes_as_it_comes_and_its_end_is_kept_as_text(run, ledger):
    process = run(r"""printf first >&2; read go; head -c 3000000 /dev/zero >&2; echo out
        printf '\n\377\n10%%\r99%%\n\033[31mred\033[0m %s\n' "$WORKLANE_LEASE_TOKEN" >&2; exit 3""")
    assert os.read(process.stderr.fileno(), 100) == b"first"
    out, err = process.communicate(b"\n", timeout=60)
    assert (process.returncode, out) == (3, b"out\n")
    assert err.startswith(bytes(3_000_000) + b"\n\xff\n10%\r99%\n\x1b[31mred")
    assert kept(ledger) == ["…\n\ufffd\n99%\nred [redacted]"]
    assert ledger.failures()[0].place == "sh"


def test_both_streams_stay_in_order_if_they_go_to_one_place(run, ledger):
    process = run("for n in $(seq 900); do echo $n; echo $n >&2; done; exit 1", stderr=STDOUT)
    lines = process.communicate(timeout=60)[0].split()
    assert lines == [b"%d" % n for n in range(1, 901) for _ in "12"]
    [tail] = kept(ledger)
    assert len(tail) <= MAX_CHARS and tail.endswith("900\n900")


def test_a_child_that_keeps_the_pipe_holds_nothing_up_and_can_still_write(run, ledger):
    process = run("exec 3<&0; (read go <&3; echo late >&2) & echo early >&2; exit 1")
    assert process.wait(60) == 1
    assert kept(ledger) == ["early"]
    assert process.communicate(b"\n", timeout=60)[1] == b"early\nlate\n"


def test_a_reader_that_has_stalled_loses_nothing_and_the_end_is_kept(run, ledger):
    process = run("head -c 100000 /dev/zero >&2; printf '\\nlast' >&2; exit 1")
    assert process.wait(60) == 1 and kept(ledger) == ["…\nlast"]
    assert len(process.communicate(timeout=60)[1]) == 100_005


def test_a_reader_that_has_gone_ends_the_program_as_it_would_without_worklane(run):
    process = run("exec yes >&2")
    process.stderr.close()
    assert process.wait(60) == 141


@pytest.mark.parametrize("redirect", ["2>&-", "2>/dev/full"])
def test_the_end_is_kept_if_stderr_cannot_be_written(run, ledger, redirect):
    process = run("echo why >&2; echo out; exit 4", "sh", "-c", f'exec "$@" {redirect}', "sh")
    assert (process.communicate(timeout=60)[0], process.returncode) == (b"out\n", 4)
    assert kept(ledger) == ["why"]


def test_a_terminal_stays_the_programs_own(run):
    master, terminal = pty.openpty()
    with open(master), open(terminal):  # noqa: PTH123
        process = run("tty <&2", stderr=terminal)
        assert process.communicate(timeout=60)[0].decode().strip() == os.ttyname(terminal)


def test_the_end_is_kept_of_a_program_that_times_out(spawn, ledger, database):
    script = "trap 'echo stopped >&2; exit' TERM; echo connecting >&2; sleep 60 & wait"
    flags = "--db", database.location, "--execution-timeout", "2s"
    assert spawn(*WORKLANE, "run", *flags, "sh", "-c", script, stderr=PIPE).wait(60) == 5
    assert ledger.list_work()[0].status == "timeout"
    assert kept(ledger) == ["connecting\nstopped"]
