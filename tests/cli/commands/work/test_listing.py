import json
import signal
from subprocess import PIPE

from tests.support.processes import WORKLANE


def test_the_table_fits_80_columns_with_whole_ids(cli, live):
    work = live.create_work("conversation", "漢" * 100)
    live.claim(owner="me").wait("external", "r" * 200)
    _, row = cli("list").out.splitlines()
    assert row.startswith(f"{work.work_id}  waiting_external")
    assert 70 < len(row) + row.count("漢") <= 80


def test_filters_and_the_limit_select_the_newest(cli, live, held):
    older, newer = (live.create_work("control", n).work_id for n in (1, 2))

    def listed(*flags):
        return [work["work_id"] for work in cli("list", "--json", *flags).json]

    assert listed("--status", "running,Queued") == [newer, older, held.work.work_id]
    assert listed("--status", "running", "--status", "done") == [held.work.work_id]
    assert listed("--source", "control", "--limit", 1) == [newer]
    assert "--limit" in cli("list", "--limit", 1).err


def test_users_text_is_shown_as_text_everywhere(cli, live):
    text = "\x1b[b]\x9b\u202e"
    work_id = live.create_work("control", text, key=text, task=text, payload=text).work_id
    live.claim(owner=text).wait("user", text, message=text)
    for line in (["list"], ["waiting"], ["show", work_id], ["show", work_id, "--json"], [text]):
        shown = "".join(cli(*line)[1:])
        assert "[b]" in shown
        assert not set(shown) & set("\x1b\x9b\u202e")


def test_watch_prints_each_matching_change_until_interrupted(cli, live, spawn):
    first = live.create_work("control", 1).work_id
    watcher = spawn(
        *WORKLANE, "list", "--watch", "--json", "--source", "control", stdout=PIPE, stderr=PIPE
    )
    assert json.loads(watcher.stdout.readline())["status"] == "queued"
    live.create_work("manual")
    live.cancel(first)
    work = json.loads(watcher.stdout.readline())
    assert (work["work_id"], work["status"]) == (first, "cancelled")
    watcher.send_signal(signal.SIGINT)
    assert (watcher.communicate(), watcher.returncode) == (("", ""), 130)


def test_watch_keeps_later_rows_under_their_headings(cli, live, spawn):
    watcher = spawn(*WORKLANE, "list", "--watch", stdout=PIPE)
    headings = watcher.stdout.readline()
    live.create_work("control", 7)
    assert watcher.stdout.readline().index("control 7") == headings.index("WORK")


def test_list_and_export_take_other_spellings_and_waiting_is_both_waits(cli, live, held):
    held.wait("user", "question")
    live.claim(live.create_work().work_id, owner="agent").wait("external", "build")
    cli("close-out", live.create_work().work_id, "--status", "canceled")
    live.create_work()
    listed = cli("list", "--json", "--status", "waiting,canceled").json
    assert [work["status"] for work in listed] == ["cancelled", "waiting_external", "waiting_user"]
    assert len(cli("export", "--status", "waiting", "--status", "canceled").out.splitlines()) == 3
