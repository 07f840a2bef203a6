"""Reads the settings file as TOML, whatever encoding and line endings an editor gave it."""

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
    # Allow bytes of a legacy code page in a comment. Refuse them in a value, where we would have
    # to guess what they mean: the file then parses differently once they are replaced.
    text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "replace")
    text = re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))
    undecodable = "[\udc80-\udcff]" if encoding == "utf-8" else "\ufffd"
    try:
        table = tomllib.loads(text)
        # Compare by repr, because nan differs from itself. It also refuses a 0x… too big to print.
        differs = repr(table) != repr(tomllib.loads(re.sub(undecodable, "?", text)))
        bad_byte = differs and re.search(undecodable, text)
    except (ValueError, RecursionError) as error:
        raise InvalidInput(f"this is not valid TOML: {error}") from None
    if bad_byte:
        line = text.count("\n", 0, bad_byte.start()) + 1
        raise InvalidInput(f"line {line} is not Unicode text: save the file as UTF-8")
    return table
