"""Input far past a limit is refused by a real process, under a cap on its memory and CPU time."""

import subprocess
import sys

import pytest

from tests.support.processes import WORKLANE

# The kernel enforces both caps. A plain command takes about 25 MB and 0.2 s.
CAPS = 'ulimit -d 150000 && ulimit -t 10 && exec "$@"'
MILLION = 10**6
GOOD_LINE = b'\n{"source": "control", "id": "after"}\n'


@pytest.fixture(autouse=True)
def ledger_file(sqlite, monkeypatch):
    monkeypatch.setenv("WORKLANE_DB", sqlite.location)


def capped(*command, stdin=b""):
    done = subprocess.run(["sh", "-c", CAPS, "sh", *command], input=stdin, capture_output=True)
    return done.returncode, done.stdout.decode(), done.stderr.decode()


@pytest.mark.parametrize(
    ("piece", "times", "says"),
    [
        (b"x", 100 * MILLION, "over the limit of 8 Mi characters"),
        (b"\xe9", 100 * MILLION, "over the limit of 8 Mi characters"),
        (b"{},", 2_700_000, "over the limit of 1 MiB"),
        (b"[", MILLION, "nested deeper than the limit of 64"),
        (b"9", 8 * MILLION, "a number over the limit of 4300 digits"),
    ],
    ids=["text", "not unicode", "objects", "nesting", "number"],
)
def test_a_huge_line_is_skipped_and_the_next_is_read(piece, times, says):
    data = b'{"a": [' + piece * times + GOOD_LINE
    status, out, err = capped(*WORKLANE, "ingest", "-", stdin=data)
    assert (status, out) == (2, "1 created, 0 duplicate, 0 reply, 1 bad\n")
    assert err.startswith("line 1: ") and says in err


def test_a_huge_indented_object_is_refused():
    data = b'{\n"a": [\n' + b'  "some text that takes room",\n' * 3 * MILLION
    status, _, err = capped(*WORKLANE, "ingest", "-", stdin=data)
    assert status == 2 and err.startswith("line 1: the object is over the limit")


@pytest.mark.parametrize(
    ("value", "piece", "times", "says"),
    [
        ("@/dev/zero", b"", 0, "over the limit of 1 MiB"),
        ("-", b" ", 100 * MILLION, "over the limit of 1 MiB"),
        ("-", b"{},", 5 * MILLION, "over the limit of 1 MiB"),
        ("-", b"[", MILLION, "nested deeper than the limit of 64"),
        ("-", b"9", 15 * MILLION, "a number over the limit of 4300 digits"),
    ],
    ids=["endless file", "stdin", "objects", "nesting", "number"],
)
def test_a_huge_json_option_is_refused(value, piece, times, says):
    status, _, err = capped(*WORKLANE, "submit", "--payload", value, stdin=b"[" + piece * times)
    assert status == 2 and says in err


PYTHON_CALLS = """
import asyncio, itertools, worklane

ledger, text, wide, loop = worklane.Ledger(), "x" * 60_000_000, [0], []
for _ in range(4):
    wide = [wide] * 1000
loop.append(loop)
ledger.create_work()
lease = worklane.AsyncLease(ledger.claim(owner="me"))
for call in (
    lambda: ledger.create_work(payload={"text": text}),
    lambda: ledger.create_work(payload=wide),
    lambda: ledger.reply("ref", ["x" * 1_000_000] * 100_000),
    lambda: ledger.create_work(payload=1 << 50_000_000),
    lambda: ledger.create_work(payload=10**5000),
    lambda: ledger.create_work(payload=loop),
    lambda: ledger.create_work(task=text),
    lambda: ledger.create_many(itertools.repeat(worklane.NewWork())),
    lambda: asyncio.run(worklane.AsyncLedger(ledger).close_many(itertools.repeat(lease))),
    lambda: ledger.claim(owner="me", task=itertools.repeat("task")),
    lambda: lease.sync.close_out(outputs=itertools.repeat("file")),
):
    try:
        call()
    except worklane.InvalidInput as error:
        print(str(error).partition("the limit of ")[2].partition(":")[0])
"""


def test_huge_values_and_endless_batches_are_refused_in_python():
    _, out, err = capped(sys.executable, "-c", PYTHON_CALLS)
    limits = ["1 MiB"] * 4 + ["4300 digits", "64 levels", "1024 bytes"] + ["10000 items"] * 3
    limits.append("1000 references")
    assert (out.splitlines(), err) == (limits, "")
