import asyncio
import json

from tests.support.emitting import cut_off_once, execute


def test_tokens_read_as_text_and_a_try_that_was_cut_off_is_named(cli, live):
    assert cli("tail", cut_off_once(live)) == (
        0,
        '{"stage": 1}\nHel\n[think#1 was cut off: try 2 replaces its output]\nHello\nBye\n',
        "",
    )


def test_json_has_one_value_to_a_line(cli, live):
    lines = cli("tail", cut_off_once(live), "--json", "--after", 8).out.splitlines()
    assert list(map(json.loads, lines)) == [
        {"position": 9, "step": "think#1", "try_number": 2, "value": "o"},
        {"position": 10, "step": None, "try_number": 1, "value": "Bye"},
    ]


def test_control_characters_stay_text(cli, live):
    work_id = cut_off_once(live, ["\x1b", "[2J\ra\tb\r\n", "\u202e\ud800", ["\x9b"]])
    assert '\\x1b[2J\\ra\tb\n\\u202e\\ud800\n["\\x9b"]\n' in cli("tail", work_id).out


def test_steps_that_run_side_by_side_are_told_apart(cli, live):
    work_id, turns = live.create_work().work_id, [asyncio.Event() for _ in range(4)]

    async def handler(ctx):
        async def speak(*places):
            for place in places:
                await turns[place].wait()
                ctx.emit(f"t{place}")
                turns[place + 1].set()

        turns[0].set()
        await asyncio.gather(ctx.llm("a", speak, 0, 2), ctx.llm("b", speak, 1))

    execute(live, work_id, handler)
    assert cli("tail", work_id).out == "t0\nt1\n[a#1 goes on]\nt2\n"


def test_it_can_stop_at_what_is_there_and_says_if_the_item_ended_badly(cli, live):
    work_id = live.create_work().work_id
    execute(live, work_id, lambda ctx: [ctx.emit("so far"), ctx.wait_user("go")])
    assert cli("tail", work_id, "--no-follow") == (0, "so far\n", "")
    live.cancel(work_id, summary="too slow")
    assert "ended as cancelled: too slow" in cli("tail", work_id, "-f").err


def test_a_wrong_id_or_position_is_refused(cli, held):
    assert "after must be" in cli("tail", held.work.work_id, "--after", -1).err
    assert cli("tail", "nothing").status == cli("show", "nothing").status != 0
