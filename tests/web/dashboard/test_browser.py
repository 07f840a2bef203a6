"""The dashboard in headless Chromium."""

import socket
from contextlib import suppress

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.wait import WebDriverWait

from tests.support.emitting import execute
from tests.support.plans import Team, step
from tests.support.situations import failed, unknown, waiting
from tests.support.workers import worker_of
from worklane import Runs

HOSTILE = (
    "\"'></textarea></title></pre><img class=planted src=x onerror=alert(1)>"
    "<script class=planted>alert(1)</script>{{7*7}}\u202e\x1b" + "W" * 200
)


@pytest.fixture
def database(sqlite):
    return sqlite


@pytest.fixture
def token_name():
    return HOSTILE


def test_hostile_text_in_every_field_stays_text_and_fits_a_phone(ledger, clock, tab):
    h, nested = HOSTILE, {HOSTILE: [HOSTILE, "\ud800"], "text": HOSTILE + "\ud800"}
    lost = unknown(ledger, h[:150])
    asks = waiting(ledger, h, h, source="scheduler", source_id=h, source_run_id=h, task=h, key=h)
    broken = failed(ledger, h, parent_id=asks, payload=nested)
    ledger.append_event(broken, h, message=h, payload=nested)
    done = ledger.create_work(payload=nested).work_id
    ledger.claim(done, owner=h).wait("external", "answered")
    ledger.reply("answered", nested, reply_id=h)
    ledger.claim(done, owner=h).close_out("done", summary=h, outputs=[h], result=nested)
    runs = Runs(ledger)
    run = runs.start(h, h, runtime=h, permissions=nested).work_id
    runs.record(run, "execution_requested", step=h, actor=h, kind="payment", key=h, payload=nested)
    runs.checkpoint(run, h, suggested_next_action=h)
    with pytest.raises(ValueError), ledger.track(task=h) as lease:
        raised = lease.work.work_id
        raise ValueError(h)
    more = ("/failures", f"/work/{raised}", "/work")
    clock.advance("20m")
    tab.resize(360, 740)

    def check():
        text = tab.run("return document.querySelector('main').textContent")
        assert "<img class=planted" in text and "\u202e" not in text
        assert tab.run("return document.querySelector('.planted')") is None
        assert (
            tab.run("const e = document.documentElement; return e.scrollWidth - e.clientWidth") == 0
        )

    for path in ("/", *(f"/work/{w}" for w in (lost, asks, broken, done, run)), *more):
        tab.open(path)
        check()
    tab.find("#search").send_keys(h[:75], Keys.ENTER)
    WebDriverWait(tab.driver, 20, 0.05).until(lambda driver: "q=" in driver.current_url)
    assert tab.find("#search").get_property("value") == h[:75]
    failed(ledger, f"arrived live {h}")
    tab.update("arrived live")
    check()
    tab.find("[data-all=work]").click()
    tab.find("#work [value=cancel]").click()
    tab.until_shown("items?")
    check()
    assert tab.driver.get_log("browser") == []
    tab.find("#confirm button").click()
    tab.until_shown("refused")
    check()
    assert [e for e in tab.driver.get_log("browser") if "409" not in e["message"]] == []


def test_a_live_update_keeps_typing_focus_ticks_open_details_and_scroll(ledger, clock, tab):
    for _ in range(8):
        ledger.create_work(task="idle")
    clock.advance("20m")
    waiting(ledger, "first", "The first question")
    mine = waiting(ledger, "mine", "The second question")
    tab.resize(1200, 400)
    tab.open("/")
    tab.find("#ageing-panel li input").click()
    tab.find(".ask:nth-child(2) summary").click()
    tab.press(Keys.TAB, "half a thought", Keys.LEFT * 7)
    tab.run("scrollTo(0, 150)")
    ledger.reply("first", True)
    for work in ledger.list_work(status="queued"):  # so the ticked item leaves the list
        if work.task == "idle":
            ledger.cancel(work.work_id)
    ledger.create_work(task="idle")
    clock.advance("20m")
    waiting(ledger, "third", "The third question")
    tab.until_shown("The third question")  # by the page's own timer
    assert "The first question" not in tab.find("main").text
    assert tab.run("return scrollY") > 0
    assert tab.find("#ageing output").text == "1 selected"
    tab.press("good ", Keys.TAB, Keys.TAB, Keys.ENTER)
    tab.until_shown("Replied to 1 item.")
    assert ledger.get(mine).reply.value == "half a good thought"


def test_a_draft_outlives_its_wait_and_cannot_answer_the_next(ledger, tab):
    work_id = waiting(ledger, "ask", "Refund 5?")
    tab.open(f"/work/{work_id}")
    tab.find(".reply summary").click()
    tab.press(Keys.TAB, "yes")
    ledger.resume(work_id, owner="agent").wait("user", "ask", message="Refund 5,000?")
    tab.update("Refund 5,000?")
    assert tab.find("[data-gone] textarea").get_property("value") == "yes"
    tab.press(Keys.TAB, Keys.TAB, Keys.ENTER)
    tab.until_shown("1 of 1 refused")
    assert ledger.get(work_id).waiting


def test_approving_and_cancelling_in_bulk_need_only_the_keyboard(ledger, tab):
    asks = waiting(ledger, "ask")
    spared, *doomed = (ledger.create_work().work_id for _ in range(3))
    tab.open("/")
    tab.press(Keys.TAB)
    assert tab.driver.switch_to.active_element.text == "Skip to content"
    tab.press(Keys.ENTER)
    tab.tab_to("Approve")
    tab.press(Keys.ENTER)
    tab.until_shown("Approved 1 item.")
    assert ledger.get(asks).reply.value is True
    tab.press("gw")
    tab.until_shown("Newest first")
    tab.press("jxjxb", Keys.ENTER)
    tab.until_shown("Cancel 2 items?")
    tab.tab_to("Cancel 2 items")
    tab.press(Keys.ENTER)
    tab.until_shown("Cancelled 2 items.")
    assert [ledger.get(w).status for w in (spared, *doomed)] == ["queued", *["cancelled"] * 2]


def test_the_page_says_when_it_has_lost_the_server_and_recovers(tab):
    tab.driver.set_network_conditions(offline=True, latency=0, throughput=0)
    try:
        tab.update("Lost the server")
    finally:
        tab.driver.delete_network_conditions()
    tab.update("Live")
    assert tab.find("#lost").text == ""


def test_the_link_works_from_another_site(tab, issue_token):
    tab.driver.delete_all_cookies()
    tab.driver.get(
        f"data:text/html,<a href='{tab.url}/sign-in?token={issue_token('guest')}'>in</a>"
    )
    tab.find("a").click()
    tab.until_shown("guest")
    assert tab.driver.current_url == f"{tab.url}/"
    assert tab.run("return document.cookie") == ""


def test_a_hostile_plan_stays_text_fits_a_phone_and_is_decided_by_keyboard(ledger, tab, tmp_path):
    h, ids = HOSTILE, [f"{HOSTILE[:60]}{n}" for n in range(6)]
    steps = [
        {**step(id, h[:60], ids[:n], "orchestrator_approval"), "goal": h}
        for n, id in enumerate(ids)
    ]
    team = Team(ledger, tmp_path, *steps, session=h)
    token = team.start(ids[0]).lease.token
    team.owner(ids[0]).propose(team.id, ids[0], h, token=token, evidence={h: h})
    team.lead.reject(team.id, ids[0], h)
    team.lead.note(team.id, h, h)
    team.lead.block(team.id, h, h)
    tab.resize(360, 740)
    for path in ("/", f"/work/{team.item(ids[0]).work_id}", f"/work/{team.id}"):
        tab.open(path)
        text = tab.run("return document.querySelector('main').textContent")
        assert "<img class=planted" in text and "\u202e" not in text
        assert tab.run("return document.querySelector('.planted')") is None
        assert tab.run("return document.documentElement.scrollWidth") <= 360
    tab.tab_to("Skip")
    tab.press(Keys.ENTER)
    tab.until_shown("Skip the step?")
    tab.tab_to("")
    tab.press("done by hand", Keys.TAB, Keys.TAB, Keys.ENTER)
    tab.until_shown("Skipped 1 step.")
    assert team.plan.step(ids[0]).reason == "done by hand"
    team.start(ids[1])
    tab.update("In progress")
    assert "In progress" in tab.find(".graph .running").get_property("textContent")
    assert tab.driver.get_log("browser") == []


def test_output_grows_between_refreshes_stays_at_its_end_and_fits_a_phone(ledger, tab):
    work_id = ledger.create_work().work_id
    tab.resize(360, 740)

    def think(ctx):
        ctx.emit("First")
        tab.open(f"/work/{work_id}")
        tab.until_shown("First")
        # From here on, only the output can be fetched.
        tab.run("""const real = fetch;
                   fetch = (to) => to.endsWith("/output") ? real(to) : new Promise(() => {})""")
        ctx.emit("\n" * 100 + HOSTILE + " last")
        tab.until_shown("W last")

    assert execute(ledger, work_id, lambda ctx: ctx.llm("think", lambda: think(ctx))).finished
    assert ledger.get(work_id).status == "done"
    assert tab.run("return document.querySelector('.planted')") is None
    assert tab.run("const e = document.documentElement; return e.scrollWidth - e.clientWidth") == 0
    box, text = (tab.find(selector).rect for selector in (".passages", ".passages ol"))
    assert text["y"] < box["y"]
    assert text["y"] + text["height"] == pytest.approx(box["y"] + box["height"], abs=2)


def raise_in(ledger, work_id, error):
    with suppress(type(error)):
        raise error  # which gives it a traceback
    ledger.fail(work_id, error, token=ledger.claim(work_id, owner="agent").token)


def test_hostile_tasks_places_and_hosts_stay_text_and_every_page_link_fits(
    ledger, clock, tab, monkeypatch
):
    monkeypatch.setattr(socket, "gethostname", lambda: HOSTILE[:120])
    with pytest.raises(ValueError), ledger.track(task=HOSTILE):
        exec(compile("raise ValueError", HOSTILE[29:69] + ".py", "exec"))
    unwanted = ledger.create_work(task=f"`{HOSTILE}`").work_id
    clock.advance("5m")
    ledger.pause(task=HOSTILE)
    with worker_of(ledger, HOSTILE):
        for path in ("/", "/tasks", "/failures", "/workers", f"/work/{unwanted}"):
            tab.open(path)
            text = tab.run("return document.querySelector('main').textContent")
            assert "<img class=planted" in text and "\u202e" not in text
            assert tab.run("return document.querySelector('.planted')") is None
            for width in (360, 660, 1120):
                tab.resize(width, 740)
                assert tab.run("const e = document.body; return e.scrollWidth - e.clientWidth") == 0
                assert tab.run("""return [...document.querySelectorAll(".top nav a")].filter(a => {
                    const box = a.getBoundingClientRect();
                    return document.elementFromPoint(box.right - 4, box.top + 9) === a;
                }).length""") == 5  # fmt: skip
    assert tab.driver.get_log("browser") == []


def test_failures_keep_a_half_typed_filter_and_the_focus_stays_on_its_task(ledger, tab):
    for task in ("first", "first", "second"):
        failed(ledger, task=task)
    tab.press("gf")
    tab.until_shown("Failed or timed out")
    tab.press("/", "half", Keys.ESCAPE, "jj", Keys.TAB, Keys.TAB)
    for _ in range(2):
        failed(ledger, "now the largest", task="second")
    tab.update("now the largest")
    assert tab.find("#filters [name=task]").get_property("value") == "half"
    tab.press(Keys.ENTER)
    tab.until_shown("Task is paused")
    assert [pause.task for pause in ledger.status().pauses] == ["second"]
    tab.press("gt")
    tab.until_shown("Mean wait")
    tab.press("jj")
    tab.tab_to("Unpause task")
    tab.press(Keys.ENTER)
    tab.until_shown("Unpaused 1 task.")
    assert ledger.status().pauses == ()


def test_a_traceback_stays_open_when_it_comes_again_and_another_follows(ledger, tab):
    work_id = ledger.create_work(policy={"retry": {"max_attempts": 1}}).work_id
    raise_in(ledger, work_id, KeyError("being read"))
    tab.open(f"/work/{work_id}")
    for error in (KeyError("being read"), KeyError("the newest")):
        ledger.requeue(work_id)
        raise_in(ledger, work_id, error)
    tab.update("2 times")
    assert "being read" in tab.find("#tracebacks").text
