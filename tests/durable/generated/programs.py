"""A handler as a tree, and the generators that make and edit one."""

import itertools
from dataclasses import dataclass, fields, replace

KINDS = ("write", "notification", "external_mutation", "payment", "delegation")


@dataclass(frozen=True)
class Step:
    """`label` is what the world knows it by, whatever its `name` becomes."""

    label: str
    name: str
    kind: str
    failures: int = 0  # before it succeeds
    idempotent: bool = False
    pause: float = 0
    backoff: float | None = None  # if set, it is a `worklane.step` with options, in a scope


@dataclass(frozen=True)
class Wait:
    ref: str


@dataclass(frozen=True)
class Sleep:
    hours: int


@dataclass(frozen=True)
class Child:
    label: str


@dataclass(frozen=True)
class Sequence:
    parts: tuple


@dataclass(frozen=True)
class Try:
    body: object
    on_error: object
    otherwise: object
    raises_again: bool


@dataclass(frozen=True)
class Finally:
    body: object
    cleanup: object


@dataclass(frozen=True)
class Together:
    parts: tuple
    how: str  # gather or group


@dataclass(frozen=True)
class Race:
    racers: tuple
    prizes: tuple
    how: str  # cancel, leave or as_completed


@dataclass(frozen=True)
class Timeout:
    """Its read hangs the first time, and is quick after that. A `shielded` one is always slow."""

    label: str
    in_time: object
    too_late: object | None  # None lets the timeout out
    shielded: bool = False


class Generator:
    def __init__(self, chance, concurrent):
        self.chance, self.concurrent, self._numbers = chance, concurrent, itertools.count(1)

    def label(self, prefix):
        return f"{prefix}{next(self._numbers)}"

    def program(self):
        return Sequence((self.effect(), self.node(2), self.node(1), self.effect()))

    def effect(self, failures=0):
        label, chance = self.label("e"), self.chance
        return Step(
            label, label, chance.choice(KINDS), failures, chance.random() < 0.2, self.pause()
        )

    def read(self, failures=0):
        label = self.label("r")
        return Step(label, label, "read", failures, pause=self.pause())

    def pause(self):
        return self.chance.choice((0, 0, 0.002, 0.006)) if self.concurrent else 0

    def flaky(self):
        return self.chance.choice((self.effect, self.read))(self.chance.choice((1, 1, 2, 99)))

    def wait(self):
        return Wait(self.label("w"))

    def sleep(self):
        return Sleep(self.chance.randint(1, 3))

    def child(self):
        return Child(self.label("c"))

    def node(self, depth):
        simple = [
            self.effect,
            self.effect,
            self.read,
            self.flaky,
            self.wait,
            self.sleep,
            self.child,
        ]
        nested = [self.sequence, self.attempt, self.attempt, self.cleanup]
        nested += [
            self.together,
            self.together,
            self.race,
            self.race,
            self.timeout,
        ] * self.concurrent
        if depth and self.chance.random() < 0.85:
            return self.chance.choice(nested)(depth - 1)
        return self.chance.choice(simple)()

    def sequence(self, depth):
        return Sequence((self.node(depth), self.node(depth)))

    def risky(self, depth):
        return Sequence((self.node(depth), self.flaky()))

    def attempt(self, depth):
        on_error = Sequence((self.effect(), *[self.node(0)] * (self.chance.random() < 0.3)))
        return Try(self.risky(depth), on_error, self.effect(), self.chance.random() < 0.5)

    def cleanup(self, depth):
        return Finally(self.risky(depth), self.effect())

    def together(self, depth):
        parts = (Sequence((self.node(depth), self.node(0))) for _ in range(2))
        return Together(tuple(parts), self.chance.choice(("gather", "group")))

    def race(self, depth):
        makers = (self.read, self.read, self.read, self.wait, self.wait, self.sleep, self.effect)
        racers = tuple(self.chance.choice(makers)() for _ in range(2))
        how = self.chance.choice(("cancel", "leave", "as_completed"))
        return Race(racers, (self.effect(), Sequence((self.effect(), self.node(depth)))), how)

    def timeout(self, depth):
        too_late = self.effect() if self.chance.random() < 0.7 else None
        shielded = too_late is not None and self.chance.random() < 0.4
        return Timeout(self.label("t"), self.effect(), too_late, shielded)

    def edited(self, program):
        """After a deploy that renames, reorders, removes or adds a step."""
        chance = self.chance
        how = chance.choice(("rename", "rename", "reorder", "remove", "add"))
        if how == "rename":
            old = chance.choice([node for node in walk(program) if isinstance(node, Step)])
            return _swapped(program, old, replace(old, name=f"{old.name}_v2"))
        old = chance.choice([node for node in walk(program) if isinstance(node, Sequence)])
        parts = list(old.parts)
        if how == "reorder":
            chance.shuffle(parts)
        elif how == "remove":
            parts.pop(chance.randrange(len(parts)))
        else:
            parts.insert(chance.randint(0, len(parts)), chance.choice((self.effect, self.read))())
        return _swapped(program, old, Sequence(tuple(parts)))


def with_options(program, chance):
    """The same program, in which about half of the steps retry by themselves."""
    for label in [node.label for node in walk(program) if isinstance(node, Step)]:
        step = next(node for node in walk(program) if getattr(node, "label", "") == label)
        if chance.random() < 0.5 or step.failures:
            program = _swapped(program, step, replace(step, backoff=chance.choice((0, 3600))))
    return program


def walk(node):
    if isinstance(node, tuple):
        for each in node:
            yield from walk(each)
    elif hasattr(node, "__dataclass_fields__"):
        yield node
        yield from walk(tuple(getattr(node, spec.name) for spec in fields(node)))


def _swapped(node, old, new):
    if node is old:
        return new
    if isinstance(node, tuple):
        return tuple(_swapped(each, old, new) for each in node)
    if not hasattr(node, "__dataclass_fields__"):
        return node
    return replace(
        node, **{f.name: _swapped(getattr(node, f.name), old, new) for f in fields(node)}
    )
