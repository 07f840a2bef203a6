import shlex

import pytest

from worklane.cli import app
from worklane.cli.commands.admin import tokens
from worklane.ledger.access.access_tokens import AccessTokens

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def test_a_token_is_shown_once_stored_hashed_and_gone_when_revoked(cli, live, database):
    secret = cli("token", "create", "ci", "--scope", "work,READ", "--scope", "work").out.strip()

    def holder():
        return AccessTokens(live).identify(secret)

    assert (holder().name, holder().scopes) == ("ci", ("read", "work"))
    listed = cli("token", "list").out
    assert "read,work" in listed
    assert secret[4:] not in f"{listed}{database.sql('SELECT * FROM runtime_work_token')}"
    assert cli("token", "revoke", "ci").status == 0
    assert (holder(), cli("token", "list", "--json").json) == (None, [])


@on_sqlite
@pytest.mark.parametrize(
    ("line", "status", "says"),
    [
        ("create new", 2, "--scope"),
        ("create new --scope wrok", 2, "did you mean 'work'"),
        ("create ci --scope read", 4, "revoke it"),
        ("create", 2, "worklane token create --help"),
        ("revoke nobody", 3, "worklane token list"),
        ("lsit", 2, "did you mean 'list'"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(cli, line, status, says):
    cli("token", "create", "ci", "--scope", "work")
    refused = cli("token", *line.split())
    assert refused.status == status and says in refused.err
    assert [token["scopes"] for token in cli("--json", "token", "list").json] == [["work"]]


@on_sqlite
def test_shared_options_work_before_between_and_after_the_two_words(cli, tmp_path):
    other = tmp_path / "other.db"
    cli("--db", other, "token", "create", "ci", "--scope", "read")
    assert len(cli("token", "--db", other, "--json", "list").json) == 1
    assert cli("--db", other, "token", "list", "--db", tmp_path / "new.db", "--json").json == []


@on_sqlite
@pytest.mark.parametrize("name", tokens.token.commands)
def test_each_subcommand_has_examples_that_parse(cli, name):
    examples = cli("token", name, "--help").out.partition("Examples:")[2].strip().splitlines()
    assert examples
    command = app._build(["token"]).commands["token"].commands[name]
    for example in examples:
        command.make_context(name, shlex.split(example)[3:])
