"""Warns of files that hold secrets, and that any account on the machine may read."""

import shlex
import stat
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from worklane.model.output.passwords import has_password
from worklane.settings import Settings, paths
from worklane.store.base import Finding


def examine_secret_files(settings: Settings) -> Iterator[Finding]:
    """It looks only at modes. A file that this account cannot see is left out."""
    for file, secret in dict(_secret_files(settings)).items():
        with suppress(OSError):
            mode = file.stat().st_mode
            if stat.S_ISREG(mode) and mode & stat.S_IROTH:
                detail = (
                    f"{file} is readable by all accounts, and {secret}: "
                    f"run `chmod o-rwx {shlex.quote(str(file))}`"
                )
                yield Finding("secrets", "warning", detail)


def _secret_files(settings: Settings) -> Iterator[tuple[Path, str]]:
    folders = [paths.xdg_folder("XDG_CONFIG_HOME", ".config")]
    if settings.path:
        folders.append(settings.path.parent)
        if has_password(settings.db or ""):
            yield settings.path, "has the database's password"
        elif settings.escalation.webhook:
            yield settings.path, "has the webhook's URL"
    if settings.checkpoints.key_file:
        yield settings.checkpoints.key_file, "has the checkpoint key"
    for folder in folders:  # where the systemd units look for a worker's variables
        with suppress(OSError):
            yield from ((file, "may have API keys") for file in sorted(folder.glob("worker-*.env")))
