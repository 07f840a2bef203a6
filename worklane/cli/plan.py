"""`plan`: goals split into steps, which validators complete."""

from worklane.cli import plan_leading, plan_reading, plan_working
from worklane.cli.subcommands import Subcommands

plan = Subcommands(
    """Carry out plans whose steps are verified.

    An orchestrator creates a plan, approves and applies policy. An executor starts its own steps
    and proposes results. While WORKLANE_LEASE_TOKEN is set, you are an executor.

    Examples:
      worklane plan create plan.json
      worklane plan start "$plan" fix --agent coder
      worklane plan propose "$plan" fix --token "$token" --result "Rounded"
      worklane plan show "$plan"
    """,
    {
        "create": plan_leading.create,
        "list": plan_reading.list_plans,
        "show": plan_reading.show,
        "journal": plan_reading.journal,
        "active": plan_reading.active,
        "start": plan_working.start,
        "propose": plan_working.propose,
        "approve": plan_leading.approve,
        "reject": plan_leading.reject,
        "policy": plan_leading.policy,
        "pause": plan_leading.pause,
        "resume": plan_leading.resume,
        "resumable": plan_reading.resumable,
        "note": plan_working.note,
        "block": plan_working.block,
        "unblock": plan_working.unblock,
    },
)
