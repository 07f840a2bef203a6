"""Defines the prices of models, and what model calls have used."""

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, NamedTuple

from worklane.model.agent.budget import Budget, usd
from worklane.model.errors import InvalidInput
from worklane.model.input import values
from worklane.model.input.tables import read_table
from worklane.model.output.text import quoted

_DATE_AT_END = re.compile(r"[-@]\d{4}-?\d\d-?\d\d$")


def dollars(amount: float) -> str:
    """Money for people: to the cent, or finer if a part of a cent is left."""
    return "$" + re.sub(r"0{1,4}$", "", f"{amount:,.6f}")


class Usage(NamedTuple):
    """What one model call used. No token is in two of the counts."""

    model: str
    input: int = 0
    output: int = 0
    cache_read: int = 0
    cache_write: int = 0
    estimated: bool = False  # the reply gave no counts

    @property
    def tokens(self) -> int:
        return self.input + self.output + self.cache_read + self.cache_write


@dataclass(frozen=True)
class Price:
    """US dollars for a million tokens. Cached tokens cost as `input` unless they have a price."""

    input: float
    output: float
    cache_read: float | None = None
    cache_write: float | None = None

    def of(self, used: Usage) -> float:
        cached = ((used.cache_read, self.cache_read), (used.cache_write, self.cache_write))
        total = used.input * self.input + used.output * self.output
        return (total + sum(n * (self.input if p is None else p) for n, p in cached)) / 1e6


def read_prices(tables: object, where: str) -> dict[str, Price]:
    """Read the settings' `[prices]`, which has a table for each model."""
    if not isinstance(tables, Mapping):
        raise InvalidInput(f'{where} must hold a table for each model, as in [{where}."NAME"]')
    readers = dict.fromkeys(("input", "output", "cache_read", "cache_write"), usd)
    read, prices = partial(read_table, readers=readers), {}
    for model, table in tables.items():
        place = f"{where}.{quoted(model)}"
        if isinstance(table, Mapping) and any(isinstance(v, Mapping) for v in table.values()):
            raise InvalidInput(f'{place}: put a name with a dot in quotes, as in [{where}."a-4.1"]')
        if missing := {"input", "output"} - (given := read(table, place)).keys():
            raise InvalidInput(f"{place} needs {min(missing)}: US dollars for a million tokens")
        prices[values.name(model, where).strip().lower()] = Price(**given)
    return prices


def price_of(model: str, prices: Mapping[str, Price]) -> Price | None:
    """The price under the model's name, or else under that name without the date at its end.

    No shorter start of the name counts, as `large-pro` may cost ten times what `large` does.
    """
    name = model.lower()
    return prices.get(name) or prices.get(_DATE_AT_END.sub("", name))


class Spent(NamedTuple):
    """What was spent on one model. The tokens that had no price then are not in `usd`."""

    model: str  # '' for what `ctx.spend` was given as numbers
    tokens: int
    usd: float
    unpriced_input: int = 0
    unpriced_output: int = 0

    def repriced(self, prices: Mapping[str, Price]) -> "Spent":
        """Count the unpriced tokens too, if the settings now have their price."""
        if (price := price_of(self.model, prices)) is None:
            return self
        cost = price.of(Usage(self.model, self.unpriced_input, self.unpriced_output))
        return Spent(self.model, self.tokens, self.usd + cost)


@dataclass(frozen=True)
class Spending:
    """What an item and its descendants have spent, and their budget.

    `usd` leaves out the `unpriced_models`, so it is too low if there are any.
    """

    work_id: str
    tokens: int
    usd: float
    unpriced_models: tuple[str, ...]
    budget: Budget

    def __bool__(self) -> bool:
        """Whether there is anything to show."""
        return bool(self.tokens or self.usd or self.budget)

    def to_json(self) -> dict[str, Any]:
        return {**asdict(self), "unpriced_models": list(self.unpriced_models)}

    def __str__(self) -> str:
        limit = self.budget
        parts = [f"{self.tokens:,}{'' if limit.tokens is None else f' of {limit.tokens:,}'} tokens"]
        if self.usd or limit.usd is not None:
            money = dollars(self.usd) + ("" if limit.usd is None else f" of {dollars(limit.usd)}")
            parts.append(f"at least {money}" if self.unpriced_models else money)
        if self.unpriced_models:
            parts.append(f"no price for {', '.join(self.unpriced_models)}")
        return ", ".join(parts)


def options_to_raise(spent: Spending) -> str:
    """The options of `worklane budget` for the limits that are reached. Empty if none is."""
    limit = spent.budget
    reached = {
        "--tokens N": limit.tokens is not None and spent.tokens >= limit.tokens,
        "--usd AMOUNT": limit.usd is not None and spent.usd >= limit.usd,
    }
    return " ".join(option for option, is_reached in reached.items() if is_reached)
