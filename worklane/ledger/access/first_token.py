"""Issues the token `admin` when a server first starts, and saves its secret in a private file."""

import hashlib
import os
import tempfile
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from worklane.ledger.access import access_tokens
from worklane.ledger.access.access_tokens import AccessTokens
from worklane.ledger.api import Ledger
from worklane.model.errors import StorageError
from worklane.model.input.encodings import detect_encoding
from worklane.settings import state_folder
from worklane.store import Store
from worklane.store.files import sync_name


@dataclass(frozen=True)
class FirstToken:
    file: Path
    secret: str = field(repr=False)
    is_new: bool


def ensure(ledger: Ledger) -> FirstToken | None:
    """Return the first token, after issuing it if this is the first start.

    Returns None if the token was revoked, or if its file is lost or is on another machine.
    """
    file, tokens = _location(ledger._store), AccessTokens(ledger)
    made = tokens.issue_first(keep=partial(_write, file))
    secret = _read(file)
    known = tokens.identify(secret)
    return FirstToken(file, secret, made) if known else None


def _location(store: Store) -> Path:
    if store.file:
        return Path(f"{store.file}-token")
    return state_folder() / f"{hashlib.sha256(store.location.encode()).hexdigest()[:12]}-token"


def _read(file: Path) -> str:
    try:
        data = file.read_bytes()
    except OSError:
        return ""
    return data.decode(detect_encoding(data), "replace").strip("\ufeff \t\r\n")


def _write(file: Path, secret: str) -> None:
    """Write a new 0600 file and rename it, so that a link or a looser mode there is not kept."""
    try:
        file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=file.parent) as folder:
            descriptor, draft = tempfile.mkstemp(dir=folder)
            with os.fdopen(descriptor, "w") as stream:
                print(secret, file=stream, flush=True)
                os.fsync(descriptor)
            Path(draft).replace(file)
        sync_name(file)
    except OSError as error:
        raise StorageError(
            f"cannot write the first token to {file} ({error.strerror}): "
            "make that path writable, or create the token yourself with "
            f"`worklane token create {access_tokens.FIRST}`"
        ) from error
