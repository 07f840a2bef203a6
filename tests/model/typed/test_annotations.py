"""Plain JSON becomes what an annotation describes."""

from dataclasses import dataclass
from datetime import date
from typing import Generic, TypeVar

import pydantic
import pytest

from worklane.model.typed.annotations import Misfit, convert

T = TypeVar("T")


class Refund(pydantic.BaseModel):
    order: int


class Cancel(pydantic.BaseModel):
    order: int
    reason: str = pydantic.Field("", alias="why")


@dataclass
class Envelope(Generic[T]):
    body: T
    earlier: list[T] | None = None


@dataclass
class Dated(Envelope[date]):
    pass


CANCEL = {"order": 1, "why": "late"}


@pytest.mark.parametrize(
    ("annotation", "json", "built"),
    [
        (Refund | Cancel, CANCEL, Cancel(**CANCEL)),
        (Refund | Cancel, CANCEL | {"other": 1}, Cancel(**CANCEL)),
        (Refund | Cancel, {"order": 1}, Refund(order=1)),
        (Cancel | Refund, {"order": 1}, Cancel(order=1)),
        (list[Refund] | list[Cancel], [CANCEL], [Cancel(**CANCEL)]),
        (Envelope[Refund] | Envelope[Cancel], {"body": CANCEL}, Envelope(Cancel(**CANCEL))),
        (Refund | range, CANCEL, Refund(order=1)),
        (Refund | dict, CANCEL, CANCEL),
    ],
)
def test_a_union_gives_the_class_that_keeps_the_most_keys(annotation, json, built):
    assert convert(json, annotation, "it") == built


def test_a_generic_dataclass_builds_its_fields_by_its_arguments():
    json, day = {"body": "2026-01-02", "earlier": ["0001-01-01"]}, date(2026, 1, 2)
    assert convert(json, Envelope[date], "it") == Envelope(day, [date.min])
    assert convert(json, Dated, "it") == Dated(day, [date.min])
    assert convert(json, Envelope, "it") == Envelope(**json)
    with pytest.raises(Misfit, match=r"it\.body is not a valid Refund"):
        convert({"body": {}}, Envelope[Refund], "it")
