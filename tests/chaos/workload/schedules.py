"""The task of the schedule in the settings. Both monitors create its items."""

from tests.chaos.diary import note
from tests.chaos.workload.base import app, begin, holder


@app.task
def tick(ctx, _):
    note("ticked", work=begin(ctx))
    return holder(ctx)
