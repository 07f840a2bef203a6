"""Defines `worklane prune`, which removes finished items that are past their retention."""

from dataclasses import replace
from typing import Annotated

import typer

from worklane.cli import session
from worklane.cli.options import Config, Db, Json, Statuses, option
from worklane.cli.output.progress import progress_bar
from worklane.ledger.api import Ledger
from worklane.model.errors import InvalidInput
from worklane.model.output.text import comma_separated
from worklane.model.status import TERMINAL
from worklane.monitor import manual_prune
from worklane.settings import Settings, paths, retention
from worklane.settings.retention import RetentionSettings, Rule
from worklane.status.settings_checks import retention_warnings


def prune(
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only count what would be removed.")
    ] = False,
    max_age: Annotated[
        str | None, option("--max-age", "DURATION", "Prune what finished longer ago than this.")
    ] = None,
    max_count: Annotated[
        int | None, option("--max-count", "N", "Keep the last N to finish, of each status.")
    ] = None,
    status: Statuses = None,
    archive_dir: Annotated[
        str | None, option("--archive-dir", "DIR", "First save the items here, as JSON Lines.")
    ] = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Remove finished work that is past its retention.

    The rules come from [retention] in the settings, unless --max-age or --max-count replaces them.
    Unfinished items are never removed, nor are the items that they need.

    Examples:
      worklane prune --dry-run
      worklane prune --status done,cancelled --max-age 30d --archive-dir archive
    """
    settings = Settings.load(config)
    chosen = _retention_from_options(settings, max_age, max_count, status)
    if archive_dir is not None:
        if not archive_dir.strip():
            raise InvalidInput("--archive-dir is empty: name a folder")
        chosen = replace(chosen, archive_dir=paths.absolute(archive_dir, what="--archive-dir"))
    for warning in retention_warnings(chosen):
        session.warn(warning)
    with (
        Ledger(db, settings=settings, create=False) as ledger,
        progress_bar("Counting" if dry_run else "Pruning") as show,
    ):
        pruned = manual_prune.prune(ledger, chosen, dry_run, show)
    total, counts = pruned.counts.total(), {status: pruned.counts[status] for status in TERMINAL}
    if as_json:
        session.print_json(
            {"items": total, "counts": counts, "held": pruned.held, "dry_run": dry_run}
        )
        return
    by_status = ", ".join(f"{count:,} {status}" for status, count in counts.items() if count)
    verb = "would prune" if dry_run else "pruned"
    session.print_line(f"{verb} {total:,} item{'s' * (total != 1)}{by_status and ': '}{by_status}")
    if pruned.held:
        session.print_line(
            f"held {pruned.held:,} more, which have a related item that is not due, "
            "an unknown effect, an undelivered escalation or a worktree"
        )


def _retention_from_options(
    settings: Settings, max_age: str | None, max_count: int | None, named: list[str] | None
) -> RetentionSettings:
    words = comma_separated(named)
    statuses = [retention.terminal(word, "--status") for word in words] or TERMINAL
    configured = settings.retention or RetentionSettings()
    given = Rule(
        retention.max_age(max_age, "--max-age"), retention.max_count(max_count, "--max-count")
    )
    rules = configured.rules if given == Rule() else dict.fromkeys(TERMINAL, given)
    if not (rules := {status: rule for status, rule in rules.items() if status in statuses}):
        raise InvalidInput(
            f"no retention is set{' for that status' if words else ''}: "
            "give --max-age or --max-count, or add [retention] to the settings"
        )
    return replace(configured, rules=rules)
