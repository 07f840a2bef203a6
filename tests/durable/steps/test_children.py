import pytest

from worklane import NotAllowed


def statuses(item):
    return [child.status for child in item.ledger.children(item.id)]


def test_a_child_has_its_parents_priority_unless_given_one(item):
    item.ledger.cancel(item.id)
    item.id = item.ledger.create_work(task="job", priority=0).work_id
    item.run(lambda ctx: [ctx.spawn("child", "a"), ctx.spawn("child", "b", priority=3)])
    assert [child.priority for child in item.ledger.children(item.id)] == [0, 3]


@pytest.mark.parametrize("ending", ["done", "failed", "timeout"])
def test_a_child_can_be_made_to_end_with_its_parent(item, ending):
    def handler(ctx):
        ctx.spawn("child", "a"), ctx.spawn("child", "b", on_parent_end="cancel")
        return 1 / ctx.wait_user("ok", timeout="1h")

    item.run(handler)
    work = item.run(after="2h") if ending == "timeout" else item.reply("ok", int(ending == "done"))
    assert (work.status, statuses(item)) == (ending, ["waiting_user", "cancelled"])
    item.ledger.requeue(item.id)
    assert statuses(item) == ["waiting_user", "queued"]


def test_cancelling_a_finished_item_cancels_its_live_descendants(item):
    item.run(lambda ctx: ctx.spawn("child", "a"))
    for _ in range(2):
        assert (item.ledger.cancel(item.id).status, statuses(item)) == ("done", ["cancelled"])


def test_cancelling_a_finished_item_with_none_is_refused(item):
    item.run(lambda ctx: ctx.spawn("child", "a"))
    item.reply("a")
    with pytest.raises(NotAllowed, match="has ended as done"):
        item.ledger.cancel(item.id)


def test_a_requeue_brings_back_only_the_children_that_the_cancel_took(item):
    def handler(ctx):
        ctx.spawn("child", "own"), ctx.spawn("child", "later", delay="1d")
        return ctx.join(ctx.spawn("child", "a"))

    item.run(handler)
    own, later, _ = item.ledger.children(item.id)
    item.ledger.create_work(parent_id=item.id)
    item.ledger.cancel(own.work_id)
    item.ledger.cancel(item.id)
    item.requeue()
    assert statuses(item) == ["cancelled", "queued", "waiting_user", "cancelled"]
    assert item.ledger.get(later.work_id).available_at == later.available_at
    assert item.reply("a", 7).result == 7
