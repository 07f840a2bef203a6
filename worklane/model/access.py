"""Describes the access tokens of the HTTP server, and what each may do."""

from dataclasses import dataclass
from typing import Any

from worklane.model.status import Word
from worklane.model.times import iso


class Scope(Word):
    """What a token may do. No scope includes another."""

    READ = "read"
    INGEST = "ingest"
    WORK = "work"
    OPERATE = "operate"


@dataclass(frozen=True)
class AccessToken:
    """What the ledger knows of a token, which does not include its secret."""

    name: str
    scopes: tuple[Scope, ...]
    created_at: float

    def to_json(self) -> dict[str, Any]:
        return {"name": self.name, "scopes": list(self.scopes), "created_at": iso(self.created_at)}
