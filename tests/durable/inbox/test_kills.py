"""Real senders talk to short-lived chats, while their workers are killed with SIGKILL."""

import itertools
import os
import random
import signal
import sys
from pathlib import Path
from subprocess import PIPE

from tests.support.processes import WORKLANE, eventually
from worklane.ledger.rules import lifecycle, timeouts

KEYS, SENDERS = ("plain", "awaited"), 2

# Each item ends after three messages, so that sends often meet an item that is just ending.
BOT = """
import os, sys, time, worklane

app = worklane.App()
options = {"retry": {"max_attempts": 99, "max_backoff_sec": 0.001}}

def answer(key, message):
    with open(f"{key}.log", "a") as log:
        print(*message, file=log)

@app.task(**options)
def plain(ctx, _):
    got = []
    while len(got) < 3:
        for message in [ctx.receive(), *ctx.poll()] if got else [ctx.receive()]:
            ctx.effect("answer", answer, "plain", message, idempotent=True)
            got.append(message)
    return got

@app.task(**options)
async def awaited(ctx, _):
    got = []
    while len(got) < 3:
        got.append(await ctx.receive())
        await ctx.effect("answer", answer, "awaited", got[-1], idempotent=True)
    return got

if __name__ == "__main__":
    location, sender = sys.argv[1:]
    with worklane.Ledger(location) as ledger:
        for number in range(1000):
            for task in (plain, awaited) * 2:  # the second round is a redelivery
                task.send(ledger, task.name, [sender, number], message_id=f"{sender}-{number}")
            if os.path.exists("stop"):
                break
            time.sleep(0.2)
    print(number + 1)
"""


def test_each_message_is_received_once_and_in_order(open_ledger, database, spawn, tmp_path):
    ledger, chance = open_ledger(clock=None), random.Random(15)
    Path(tmp_path, "bot.py").write_text(BOT)

    def worker(**env):
        env = {**os.environ, **env}
        return spawn(
            *WORKLANE, "worker", "bot:app", "--db", database.location, cwd=tmp_path, env=env
        )

    def expire_leases(tx):
        for (work_id,) in tx.all("SELECT work_id FROM runtime_work WHERE status = 'running'"):
            if (work := lifecycle.lock(tx, work_id)).status == "running":
                timeouts.expire_lease(tx, work)

    def answers(key):
        log = tmp_path / f"{key}.log"
        return log.read_text().splitlines() if log.exists() else []

    def answered():
        return sum(len(set(answers(key))) for key in KEYS)

    senders = [
        spawn(sys.executable, "bot.py", database.location, f"s{n}", cwd=tmp_path, stdout=PIPE)
        for n in range(SENDERS)
    ]
    for point in ("before_intent", "after_effect", "before_ending", None):
        dying = worker(WORKLANE_CRASH_AT=point or "")
        if point is None:
            enough = answered() + chance.randint(5, 20)
            eventually(lambda enough=enough: answered() >= enough)
            dying.kill()
        assert dying.wait(60) == -signal.SIGKILL
        ledger._store.write(expire_leases)
    worker()
    enough = answered() + 20
    eventually(lambda: answered() >= enough)
    Path(tmp_path, "stop").touch()
    counts = [int(sender.communicate(timeout=60)[0]) for sender in senders]
    eventually(lambda: not ledger.list_work(status="queued,running,retry_scheduled"))

    for key in KEYS:
        chats = [work for work in reversed(ledger.list_work(limit=999)) if work.key == key]
        assert all(work.status == "done" for work in chats[:-1])
        assert not any(ledger._unread(work.work_id) for work in chats)
        # An answer is repeated only if the kill came between it and its commit.
        heard = [line.split() for line, _ in itertools.groupby(answers(key))]
        for sender, count in enumerate(counts):
            assert [int(n) for name, n in heard if name == f"s{sender}"] == list(range(count))
        returned = [[name, str(n)] for work in chats for name, n in work.result or ()]
        assert returned == heard[: len(returned)]
