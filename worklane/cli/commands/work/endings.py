"""Defines `close-out` and `fail`, which record how an item or an attempt ended."""

from typing import Annotated

from worklane.cli import options, targeting
from worklane.cli.options import Config, Db, Json, json_option, option
from worklane.model.work import Work

Summary = Annotated[str | None, option("--summary", "TEXT", "What happened, in your words.")]


def close_out(
    work_id: targeting.OptionalWorkId = None,
    *,
    status: Annotated[str, option("--status", "STATUS", "done, failed, timeout or cancelled.")],
    summary: Summary = None,
    error_class: Annotated[
        str | None, option("--error-class", "CLASS", "One word for what went wrong.")
    ] = None,
    output: Annotated[
        list[str] | None, option("--output", "REF", "Where an output is. Repeat for more.")
    ] = None,
    result: Annotated[str | None, json_option("--result", "The item's result")] = None,
    source: targeting.Source = None,
    source_id: targeting.SourceId = None,
    run_id: targeting.RunId = None,
    channel: targeting.Channel = None,
    endpoint: targeting.Endpoint = None,
    every: targeting.All = False,
    token: targeting.Token = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Give an item its final status, with no retry.

    Repeating a close-out is harmless, except that with --endpoint it takes the next open message.
    Without a token, you act as an operator.

    Examples:
      worklane close-out "$id" --token "$token" --status done --output out.pdf
      worklane close-out "$id" --status failed --summary "wrong account"
      worklane close-out --source conversation --source-id 81 --status done
      worklane close-out --channel telegram --endpoint 42 --status done
    """
    value = options.read_json(result, "--result")

    def close(work_id: str, token: str | None) -> Work:
        return ledger.close_out(
            work_id,
            status,
            summary=summary,
            error_class=error_class,
            outputs=output or (),
            result=value,
            token=token,
        )

    target = targeting.ItemRef(work_id, source, source_id, run_id, channel, endpoint, every)
    with target.open_ledger(db, config) as ledger:
        targeting.change_and_print(ledger, target, token, close, as_json)


def fail(
    work_id: targeting.OptionalWorkId = None,
    *,
    error_class: Annotated[str, option("--error-class", "CLASS", "One word for what went wrong.")],
    summary: Summary = None,
    retry_after: Annotated[
        str | None, option("--retry-after", "WHEN", "No retry before this duration or HTTP date.")
    ] = None,
    source: targeting.Source = None,
    source_id: targeting.SourceId = None,
    run_id: targeting.RunId = None,
    channel: targeting.Channel = None,
    endpoint: targeting.Endpoint = None,
    every: targeting.All = False,
    token: targeting.Token = None,
    db: Db = None,
    config: Config = None,
    as_json: Json = False,
) -> None:
    """Record a failure, and retry if the policy allows.

    By default the classes network, rate_limit and unavailable are retried, and no others.
    Without a token, you act as an operator.

    Examples:
      worklane fail "$id" --token "$token" --error-class network
      worklane fail "$id" --error-class rate_limit --retry-after 30s
    """

    def record(work_id: str, token: str | None) -> Work:
        return ledger.fail(
            work_id, error_class, summary=summary, retry_after=retry_after, token=token
        )

    target = targeting.ItemRef(work_id, source, source_id, run_id, channel, endpoint, every)
    with target.open_ledger(db, config) as ledger:
        targeting.change_and_print(ledger, target, token, record, as_json)
