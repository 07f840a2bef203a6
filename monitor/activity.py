"""Take a change to an owner's watched file as a sign of life."""

import os
import time
from functools import partial
from pathlib import Path

from worklane.ledger import claims
from worklane.model.encodings import detect_encoding
from worklane.monitor.duty import Pass
from worklane.store import Tx


class WatchedFiles:
    def __init__(self) -> None:
        self._seen: dict[str, tuple[float | None, str | None]] = {}

    def __call__(self, sweep: Pass) -> int:
        changed = 0
        for owner, files in sweep.settings.owner.items():
            signs = _modified(files.activity_file), _fingerprint(files.incarnation_file)
            if signs != self._seen.get(owner, (None, None)):
                sweep.store.write(partial(_record, owner, *signs))
                self._seen[owner] = signs
                changed += 1
        return changed


def _record(owner: str, modified: float | None, incarnation: str | None, tx: Tx) -> None:
    claims.incarnate(tx, owner, incarnation)
    if modified is not None:
        # By its age, since the ledger's clock may be another machine's.
        claims.record_activity(tx, owner, None, tx.now - (time.time() - modified))


def _modified(file: Path | None) -> float | None:
    try:
        return file.stat().st_mtime if file else None
    except OSError:
        return None  # the owner has not started, or is gone: either way, no sign of life


def _fingerprint(file: Path | None) -> str | None:
    """The file's text, such as a pid or a session id. Empty, it is being rewritten."""
    if file is None:
        return None
    try:
        with os.fdopen(os.open(file, os.O_RDONLY | os.O_NONBLOCK), "rb") as stream:
            data = stream.read(256) or b""
    except OSError:
        return None
    text = data.decode(detect_encoding(data), "replace")
    return text.replace("\0", "").lstrip("\ufeff").strip() or None
