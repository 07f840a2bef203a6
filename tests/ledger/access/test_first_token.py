from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support import outages
from worklane import StorageError
from worklane.ledger.access import access_tokens, first_token
from worklane.ledger.access.access_tokens import AccessTokens
from worklane.model.access import Scope


def test_servers_that_start_together_share_one_token_in_a_private_file(open_ledger):
    ledgers = [open_ledger() for _ in range(3)]
    with ThreadPoolExecutor() as pool:
        found = list(pool.map(first_token.ensure, ledgers))
    assert sorted(first.is_new for first in found) == [False, False, True]
    assert {first.secret for first in found} == {found[0].file.read_text().strip()}
    assert found[0].file.stat().st_mode & 0o777 == 0o600
    assert [token.scopes for token in AccessTokens(ledgers[0]).every()] == [tuple(Scope)]


def test_a_restart_does_not_undo_a_revocation(ledger):
    first_token.ensure(ledger)
    AccessTokens(ledger).revoke(access_tokens.FIRST)
    assert (first_token.ensure(ledger), AccessTokens(ledger).every()) == (None, [])


def test_a_lost_file_leaves_the_token_good_and_a_saved_copy_restores_it(ledger):
    first = first_token.ensure(ledger)
    first.file.unlink()
    assert first_token.ensure(ledger) is None
    first.file.write_text(f"{first.secret}\r\n", "utf-16")
    assert first_token.ensure(ledger).secret == first.secret


def test_a_file_that_cannot_be_written_leaves_no_token_behind(ledger):
    file = first_token._location(ledger._store)
    file.mkdir(parents=True)
    with pytest.raises(StorageError, match="cannot write the first token"):
        first_token.ensure(ledger)
    file.rmdir()
    assert first_token.ensure(ledger).is_new


def test_a_restart_needs_no_write_lock(database, open_ledger):
    ledger = open_ledger()
    secret = first_token.ensure(ledger).secret
    with outages.locked(database):
        assert first_token.ensure(ledger).secret == secret
