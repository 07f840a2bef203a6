"""Reads and writes the access tokens in `runtime_work_token`."""

from worklane.model.access import AccessToken, Scope
from worklane.store.base import Row, Tx

_SELECT = "SELECT name, scopes, created_at FROM runtime_work_token"


def add(tx: Tx, token: AccessToken, digest: str) -> bool:
    """False if the name is taken."""
    sql = """INSERT INTO runtime_work_token (name, digest, scopes, created_at)
             VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING"""
    return tx.run(sql, (token.name, digest, " ".join(token.scopes), token.created_at)) > 0


def remove(tx: Tx, name: str) -> bool:
    return tx.run("DELETE FROM runtime_work_token WHERE name = ?", (name,)) > 0


def find(tx: Tx, digest: str) -> AccessToken | None:
    row = tx.one(f"{_SELECT} WHERE digest = ?", (digest,))
    return _decode(row) if row else None


def every(tx: Tx) -> list[AccessToken]:
    return [_decode(row) for row in tx.all(f"{_SELECT} ORDER BY name")]


def _decode(row: Row) -> AccessToken:
    name, scopes, created_at = row
    return AccessToken(name, tuple(map(Scope, scopes.split())), created_at)
