"""Builds the diaries and the stored items of a small test in which every rule holds."""

from collections import defaultdict

from tests.chaos.checker import check
from tests.chaos.rules.pruning import KEPT
from tests.chaos.stored import Emitted, Event, Item, Stored

ANN, BOB = {"owner": "ann", "attempt": 1}, {"owner": "bob", "attempt": 2}
PAYMENT = {"journal": "pay", "step": "pay", "id": "pay#1"}
STREAM = [
    Emitted(1, None, 1, "start"),
    Emitted(2, "draft#1", 1, "cut off"),
    Emitted(3, "draft#1", 2, "whole"),
    Emitted(4, None, 1, "end"),
]


def fire_time(second):
    return f"2027-01-01T00:00:{second:02}Z"


class Scenario:
    def __init__(self):
        self.notes, self.stored = defaultdict(list), Stored({}, [], {"ok:ask"})
        self.items = self.stored.items
        for name in vars(Scenario):
            if name.startswith("_add_"):
                getattr(self, name)()

    def _add_pruning(self):
        self.create("old").note("sending", message="old", sender="old").send("old", "old")
        self.note("received", "old", turn=1, message="old").claim("old", ANN).close("old", ANN)
        for number in range(KEPT):
            self.create(f"new{number}").claim(f"new{number}", ANN).close(f"new{number}", ANN)
        self.note("archived").stored.pruned.add("old")

    def _add_payments(self):
        self.create("pay").claim("pay", ANN).pay("pay", "pay").close("pay", ANN)
        self.create("http", key="k").claim("http", ANN).note("trespassed", "http")
        self.move("http", "retry_scheduled", "lease_expired").move("http", "queued")
        self.claim("http", BOB).event("http", "progress", {"holder": BOB})
        self.note("appended", "http", event=self.stored.events[-1].id, holder=BOB)
        self.note("renewed", "http", holder=BOB, owner="bob")
        self.close("http", BOB).note("closed", "http", holder=BOB)
        self.create("ask").note("replied", "ask", ref="ok:ask", value="yes")
        self.event("ask", "replied", {"ref": "ok:ask"}).claim("ask", ANN)
        self.note("heard", "ask", value="yes").close("ask", ANN)
        self.create("gone").note("cancelling", "gone").move("gone", "cancelled")
        self.note("cancelled", "gone")
        self.create("child", parent="idle").note("spawned", "idle", child="child")
        self.wait("child", "ok:child").create("idle").wait("idle", "child:child")

    def _add_async_handlers(self):
        self.create("split").claim("split", BOB).pay("split", "left", "7").pay("split", "right")
        self.note("branched", "split", step="left", reference="7").close("split", BOB)

    def _add_waits(self):
        self.create("gather").claim("gather", ANN).note("stayed_warm", "gather")
        for number in "123":
            self.create(number, parent="gather", payload=number)
            self.claim(number, ANN).close(number, ANN)
        self.note("gathered", "gather", squares=[1, 4, 9])
        self.note("offering", "gather", side="a").note("offering", "gather", side="b")
        self.note("offered", "gather").note("won", "gather", winner="a").close("gather", ANN)

    def _add_compensation(self):
        self.create("order").claim("order", ANN).pay("order", "charge").pay("order", "refund")
        self.note("refunded", "order").move("order", "failed", "compensated")

    def _add_deploys(self):
        self.create("safe_edit").claim("safe_edit", ANN).pay("safe_edit", "pay")
        self.note("edited_safely", "safe_edit").pay("safe_edit", "tip").close("safe_edit", ANN)
        self.create("unsafe_edit").claim("unsafe_edit", ANN).pay("unsafe_edit", "pay")
        self.note("edited_unsafely", "unsafe_edit").move("unsafe_edit", "failed", "replay_mismatch")

    def _add_inbox(self):
        self.create("chat")
        for turn, message in enumerate(("hi", "bye"), 1):
            self.note("sending", message=message, sender="ada").send("chat", message)
            self.note("received", "chat", turn=turn, message=message)
        self.wait("chat", "inbox:chat")

    def _add_streams(self):
        self.create("write").note("drafted", "write", tokens=["whole"]).wait("write", "ok:write")
        self.note("watched", "write", values=STREAM).stored.streams["write"] = [*STREAM]

    def _add_large_values(self):
        self.note("downloaded", "pay", digest="abc").note("reread", "pay")
        self.stored.digests["pay"] = {"abc"}

    def _add_budgets(self):
        self.create("research").think(0).think(1).note("raising", "research", at=1)
        self.event("research", "budget_set").note("raised", "research").think(2, at=2)
        self.note("spent_more").claim("research", ANN).close("research", ANN)

    def _add_plans(self):
        self.create("plan", claim_mode="planned").note("planned", "plan")
        for name in ("write", "review"):
            step = f"plan/{name}"
            self.create(step, name=name, task=None, parent="plan", claim_mode="planned")
            self.claim(step, ANN).note("earned", step).close(step, "finished")
            self.event("plan", "step_validation_passed", {"step_id": name}).note("completed", step)
        self.claim("plan", ANN).close("plan", None).note("plan_completed", "plan")

    def _add_schedules(self):
        self.tick("tick0", 0).tick("tick6", 6)
        self.create("missed", task="tick", source="scheduler", run=fire_time(4))
        self.move("missed", "cancelled", "missed").edit("missed", result={"first": fire_time(2)})

    def _add_mirrors(self):
        self.observe("row", "conversation", {"name": "job"}).note("hosted")
        self.stored.host_jobs["row"] = ("job", "new")

    def _add_spool(self):
        self.observe("cmd", "control", {"command": "cmd"}).move("cmd", "running")
        self.event("cmd", "progress", {"from": "hook"}).close("cmd", "cmd")
        for hook in ("arrived", "started", "progressed", "ended"):
            self.note("hooked", name="cmd", hook=hook)

    def note(self, what, work=None, at=0, **facts):
        self.notes[what].append({"work": work, "at": at, **facts})
        return self

    def event(self, work, type, detail=None, actor="ann", was=None, became=None, reason=None):
        events = self.stored.events
        events.append(Event(len(events) + 1, work, type, was, became, reason, actor, detail or {}))
        return self

    def edit(self, work, **columns):
        self.items[work] = self.items[work]._replace(**columns)
        return self

    def move(self, work, to, reason=None, detail=None, actor="ann"):
        type = "claimed" if to == "running" else "transition"
        self.event(work, type, detail, actor, self.items[work].status, to, reason)
        return self.edit(work, status=to, reason=reason)

    def create(self, work, **columns):
        item = self.items[work] = Item(work, work, work, None)._replace(**columns)
        return self.move(work, "queued").note("created", work, name=item.name, payload=item.payload)

    def claim(self, work, holder):
        self.move(work, "running", None, {"attempt": holder["attempt"]}, holder["owner"])
        return self.note("claimed", work, **holder)

    def close(self, work, result):
        return self.move(work, "done").edit(work, result=result)

    def wait(self, work, ref):
        self.claim(work, ANN).move(work, "waiting_user")
        return self.edit(work, waiting_ref=ref, deadline=1)

    def pay(self, work, step, reference=None):
        detail = {"step": step, "id": f"{step}#1"}
        self.event(work, "execution_requested", detail)
        self.note("paid", work, step=step, reference=reference)
        return self.event(work, "execution_succeeded", detail).note("recorded", work, step=step)

    def send(self, work, message):
        return self.event(work, "message_sent", {"message_id": message}).note(
            "sent", message=message
        )

    def think(self, earlier_calls, at=0):
        self.note("thought", "research", at=at, earlier_calls=earlier_calls)
        self.stored.tokens["research"] = 10 * (earlier_calls + 1)
        self.event("research", "usage_recorded", {"data": {"tokens": 10}})
        return self.event("research", "execution_succeeded")

    def tick(self, work, second):
        self.create(work, task="tick", source="scheduler", run=fire_time(second))
        return self.claim(work, ANN).note("ticked", work).close(work, ANN)

    def observe(self, work, source, payload, **columns):
        return self.create(work, source=source, payload=payload, claim_mode="observed", **columns)

    def lose(self, **columns):
        events = self.stored.events
        events[:] = [event for event in events if event._replace(**columns) != event]
        return self

    def forget(self, what, **facts):
        self.notes[what] = [entry for entry in self.notes[what] if entry | facts != entry]
        return self

    def check(self):
        return check(self.notes, self.stored)
