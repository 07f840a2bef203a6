"""Classes as users write them, for the tests of typed values."""

import enum
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Any, Generic, NamedTuple, TypeVar
from uuid import UUID, uuid4

import pydantic

T = TypeVar("T")


class Level(enum.Enum):
    LOW = 1
    HIGH = 2


class Colour(enum.StrEnum):
    RED = "red"


class Access(enum.Flag):
    READ = 1
    WRITE = 2


class Point(NamedTuple):
    x: Any
    y: Any


@dataclass(frozen=True, slots=True)
class Box:
    content: Any


@dataclass
class Order:
    total: Decimal
    lines: list[str] = field(default_factory=list)
    tags: set[str] = field(default_factory=set)
    paid_at: datetime | None = None


class Ticket(pydantic.BaseModel):
    text: str
    level: Level = Level.LOW
    due: datetime | None = None
    id: UUID = pydantic.Field(default_factory=uuid4)


class Page(pydantic.BaseModel, Generic[T], extra="allow"):
    item: T = pydantic.Field(alias="theItem")
    note: Any = None
