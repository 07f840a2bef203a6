"""Reads `[checkpoints]`, and the secret key with which checkpoints are sealed."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from worklane.model.errors import InvalidInput
from worklane.model.input.encodings import detect_encoding

KEY_VARIABLE = "WORKLANE_CHECKPOINT_KEY"

_SHORTEST, _LONGEST = 16, 1024


@dataclass(frozen=True)
class CheckpointSettings:
    """The `[checkpoints]` table."""

    key_file: Path | None = None

    def key(self) -> bytes | None:
        """Read the key on first use, so a command that seals nothing needs no access to it."""
        given = os.environ.get(KEY_VARIABLE)
        return self._from_file if given is None else _checked(given, KEY_VARIABLE)

    @cached_property
    def _from_file(self) -> bytes | None:
        if self.key_file is None:
            return None
        where = f"the checkpoint key in {self.key_file}"
        try:
            with self.key_file.open("rb") as stream:
                data = stream.read(8 * _LONGEST)
            return _checked(data.decode(detect_encoding(data)), where)
        except OSError as error:
            raise InvalidInput(f"cannot read {where}: {error.strerror}") from None
        except UnicodeDecodeError:
            raise InvalidInput(f"{where} is not text: use `openssl rand -hex 32`") from None


def _checked(text: str, where: str) -> bytes:
    key = text.strip("\ufeff\x1a \t\r\n")
    if not _SHORTEST <= len(key) <= _LONGEST:
        raise InvalidInput(
            f"{where} must be {_SHORTEST} to {_LONGEST} characters long: use `openssl rand -hex 32`"
        )
    return key.encode(errors="surrogateescape")
