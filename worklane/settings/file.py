"""The settings file's bytes, however an editor saved them, as a table."""

import re
from pathlib import Path
from typing import Any

from worklane.model.errors import InvalidInput
from worklane.model.input.encodings import detect_encoding

MAX_FILE_BYTES = 1024 * 1024


def read_toml(file: Path) -> dict[str, Any]:
    import tomllib

    try:
        with file.open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InvalidInput(f"cannot read the settings: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InvalidInput("the settings file is over the limit of 1 MiB")
    encoding = detect_encoding(data)
    # Bytes of a legacy code page do no harm in a comment. In a value, we would have to guess.
    text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "replace")
    text = re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))
    unread = "[\udc80-\udcff]" if encoding == "utf-8" else "\ufffd"
    try:
        table = tomllib.loads(text)
        # Compared as text, since nan differs from itself and a huge 0x… cannot be shown at all.
        differs = repr(table) != repr(tomllib.loads(re.sub(unread, "?", text)))
        guessed = differs and re.search(unread, text)
    except (ValueError, RecursionError) as error:
        raise InvalidInput(f"this is not valid TOML: {error}") from None
    if guessed:
        line = text.count("\n", 0, guessed.start()) + 1
        raise InvalidInput(f"line {line} is not Unicode text: save the file as UTF-8")
    return table
