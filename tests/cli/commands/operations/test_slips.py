"""A slip in a filter is named, and every command reads the filters alike."""

import pytest

from worklane import Failure

COMMANDS = "list", "failures", "export", "requeue", "cancel"


@pytest.mark.parametrize("command", COMMANDS)
def test_a_name_that_no_work_has_gets_a_warning(cli, live, command):
    for task, error in (("invoice", KeyError("total")), ("report", Failure("bank_error"))):
        live.claim(live.create_work(task=task).work_id, owner="w").fail(error)
    for flag, value, advice in (
        ("--task", "Invoice", "did you mean 'invoice'?"),
        ("--task", "invoice,report", "repeat the filter"),
        ("--error-class", "KeyError", "an exception's name is not its class"),
    ):
        status, _, err = cli(command, flag, value)
        assert status == 0 and advice in err
    assert not cli(command, "--task", "invoice", "--error-class", "network,bank_error").err
    assert "given 2 times" in cli(command, "--since", "1h", "--since", "2h").err
    assert "since cannot be empty" in cli(command, "--since", "").err
