"""Defines `worklane plan`, for goals that are split into steps which validators check."""

from worklane.cli.commands.plan import executor, orchestrator, reading
from worklane.cli.subcommands import Subcommands

plan = Subcommands(
    """Carry out plans whose steps are verified.

    An orchestrator creates a plan, approves steps, and decides what to do when one fails. An
    executor starts its own steps and proposes results. While WORKLANE_LEASE_TOKEN is set, you are
    an executor.

    Examples:
      worklane plan create plan.json
      worklane plan start "$plan" fix --agent coder
      worklane plan propose "$plan" fix --token "$token" --result "Rounded"
      worklane plan show "$plan"
    """,
    {
        "create": orchestrator.create,
        "list": reading.list_plans,
        "show": reading.show,
        "journal": reading.journal,
        "active": reading.active,
        "start": executor.start,
        "propose": executor.propose,
        "approve": orchestrator.approve,
        "reject": orchestrator.reject,
        "policy": orchestrator.policy,
        "pause": orchestrator.pause,
        "resume": orchestrator.resume,
        "resumable": reading.resumable,
        "note": executor.note,
        "block": executor.block,
        "unblock": executor.unblock,
    },
)
