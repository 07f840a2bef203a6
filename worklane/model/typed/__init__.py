"""Stores models, dataclasses and the other values that JSON lacks, as plain JSON and its types.

The types are kept beside the JSON, so no key in a user's value has a special meaning. A small value
that is already JSON has no types, and loads none of the other modules of this package.
"""

from typing import Any, NamedTuple

from worklane.model.input import values


class Typed(NamedTuple):
    json: Any  # what people, SQL and other languages see
    types: Any = None  # JSON that says how to rebuild the value, or None if `json` is the value


def dump(value: object, what: str, limit: int = values.MAX_JSON_BYTES) -> Typed:
    """Copy `value` as JSON and types, each of at most `limit` bytes. Or raise `InvalidInput`."""
    if is_large := limit > values.MAX_JSON_BYTES:
        check_size(value, what, limit)
    try:
        quotes = 2 if is_large else 0  # so that 64 MiB of text fits
        return Typed(values.json_value(value, what, limit, quotes))
    except values.NotPlainJson:
        from worklane.model.typed.encoding import Encoder

    if not is_large:
        check_size(value, what, limit)
    encoder = Encoder(what, limit)
    json, types = encoder.run(value)
    checked = values.json_value(json, what, limit, encoder.base64_overhead)
    return Typed(checked, values.json_types(types, what, limit))


def check_size(value: object, what: str, limit: int = values.MAX_JSON_BYTES) -> None:
    """Quickly raise `InvalidInput` if `value` is clearly too large for `dump`."""
    from worklane.model.typed import sizes

    sizes.check(value, what, limit)


def load(json: Any, types: Any, what: str, annotation: Any = None) -> Any:
    """Rebuild what `dump` stored. It raises `UnreadableValue` if a class has gone or changed.

    Nothing is imported. `annotation` may supply classes that are not where they were. The result
    shares its plain parts with `json`.
    """
    if types is None:
        return json
    from worklane.model.typed.decoding import Decoder

    return Decoder(types, what, annotation).run(json)
