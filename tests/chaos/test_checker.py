"""Tests the checker on a small valid scenario, broken in each way that a rule must detect."""

import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

from tests.chaos.checker import check
from tests.chaos.stored import Event, Item, Stored

ANN, BOB = {"owner": "ann", "attempt": 1}, {"owner": "bob", "attempt": 2}
PAYMENT = {"journal": "pay", "class": "payment"}


class Scenario:
    def __init__(self):
        self.notes, self.items, self.events, self.receipts = defaultdict(list), {}, [], {"ok:ask"}
        self.create("pay").claim("pay", ANN)
        self.event("pay", "execution_requested", PAYMENT).note("paid", "pay")
        self.event("pay", "execution_succeeded", PAYMENT).note("recorded", "pay").close("pay", ANN)
        self.create("http", key="k").claim("http", ANN).note("trespassed", "http")
        self.move("http", "retry_scheduled", "lease_expired").move("http", "queued")
        self.claim("http", BOB).event("http", "progress", {"holder": BOB})
        self.note("appended", "http", event=self.events[-1].id, holder=BOB)
        self.note("renewed", "http", holder=BOB, owner="bob")
        self.close("http", BOB).note("closed", "http", holder=BOB)
        self.create("ask").note("replied", "ask", ref="ok:ask", value="yes").claim("ask", ANN)
        self.note("heard", "ask", value="yes").close("ask", ANN)
        self.create("gone").note("cancelling", "gone").move("gone", "cancelled")
        self.note("cancelled", "gone")
        self.create("child", parent="idle").note("spawned", "idle", child="child")
        self.wait("child", "ok:child").create("idle").wait("idle", "child:child")

    def note(self, what, work=None, at=0, **facts):
        self.notes[what].append({"work": work, "at": at, **facts})
        return self

    def event(self, work, type, detail, actor="ann", was=None, became=None, reason=None):
        self.events.append(Event(len(self.events), work, type, was, became, reason, actor, detail))
        return self

    def edit(self, work, **columns):
        self.items[work] = self.items[work]._replace(**columns)
        return self

    def move(self, work, to, reason=None, detail=None, actor="ann"):
        self.event(work, "transition", detail or {}, actor, self.items[work].status, to, reason)
        return self.edit(work, status=to)

    def create(self, work, **columns):
        self.items[work] = Item(work, work, work, None, **columns)
        return self.move(work, "queued").note("created", work, name=work, payload=None)

    def claim(self, work, holder):
        self.move(work, "running", None, {"attempt": holder["attempt"]}, holder["owner"])
        return self.note("claimed", work, **holder)

    def close(self, work, holder):
        return self.move(work, "done").edit(work, result=holder)

    def wait(self, work, ref):
        return (
            self.claim(work, ANN).move(work, "waiting_user").edit(work, waiting_ref=ref, deadline=1)
        )

    def lose(self, **columns):
        self.events = [event for event in self.events if event._replace(**columns) != event]
        return self

    def check(self):
        return check(self.notes, Stored(self.items, self.events, self.receipts))


VIOLATIONS = {
    "nothing_acknowledged_is_lost": {
        "gone was created": lambda s: s.lose(work="gone").items.pop("gone"),
        "as it was sent": lambda s: s.edit("pay", payload="other"),
        "stored as 2 items": lambda s: s.create("twin").edit("twin", name="pay"),
        "was spawned": lambda s: s.note("spawned", "idle", child="other"),
        "has no such event": lambda s: s.note("claimed", "pay", **BOB),
        "lost the event": lambda s: s.lose(type="progress"),
        "lost the outcome": lambda s: s.lose(type="execution_succeeded"),
        "was closed by": lambda s: s.edit("http", result=None),
        "was cancelled": lambda s: s.note("cancelled", "pay"),
        "never reached ask": lambda s: s.notes["heard"][0].update(value="no"),
        "reply to ok:ask": lambda s: s.receipts.clear(),
        "has a gap": lambda s: s.lose(became="retry_scheduled"),
    },
    "no_item_has_two_holders": {
        "wrote to": lambda s: s.event("http", "progress", {"holder": ANN}),
        "made a step": lambda s: s.create("x").claim("x", BOB).event("x", "note", PAYMENT),
        "was given": lambda s: s.create("x").claim("x", ANN).claim("x", BOB),
        "ran beside": lambda s: [s.create(x, key="k").claim(x, ANN) for x in "xy"],
        "closed http": lambda s: s.edit("http", result=ANN),
        "renewed http": lambda s: s.note("renewed", "http", holder=ANN, owner="bob"),
        "taken up 2 times": lambda s: s.note("claimed", "pay", **ANN),
    },
    "no_effect_repeats": {
        "paid 2 times": lambda s: s.note("paid", "pay"),
        "no intent": lambda s: s.lose(type="execution_requested"),
        "never paid": lambda s: s.notes["paid"].clear(),
        "child 2 times": lambda s: s.create("x", parent="idle"),
    },
    "every_item_ends_or_waits": {
        "still queued": lambda s: s.create("x"),
        "still running": lambda s: s.create("x").claim("x", ANN),
        "ended as timeout": lambda s: s.move("child", "timeout"),
        "ended as cancelled": lambda s: s.notes["cancelling"].clear(),
        "idle waits": lambda s: s.edit("idle", deadline=None),
        "waits on ok:child": lambda s: s.receipts.add("ok:child"),
        "waits on child:child": lambda s: s.close("child", ANN),
        "waits on effect:": lambda s: s.wait("pay", "effect:pay"),
    },
    "nothing_is_unexpected": {"a 500": lambda s: s.note("surprise", error="a 500")},
    "enough_work_was_done": {
        "nothing was closed": lambda s: s.notes["closed"].clear(),
        "1 paid amid 20": lambda s: [s.note("fault", at=at) for at in range(21)],
        "0 claimed amid": lambda s: s.note("fault", at=1).note("fault", at=2),
        "no lease expired": lambda s: s.lose(reason="lease_expired"),
    },
}


def test_a_sound_run_breaks_no_rule():
    assert Scenario().check() == {}


@pytest.mark.parametrize(
    ("rule", "finding"), [(rule, finding) for rule in VIOLATIONS for finding in VIOLATIONS[rule]]
)
def test_each_rule_can_fail(rule, finding):
    scenario = Scenario()
    VIOLATIONS[rule][finding](scenario)
    assert finding in "\n".join(scenario.check()[rule])


def test_the_checker_imports_nothing_of_worklane():
    code = "import sys, tests.chaos.checker, tests.chaos.stored; print(*sys.modules)"
    root = Path(__file__).parents[2]
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).split()
    assert "tests.chaos.checker" in loaded
    assert "worklane" not in loaded
