"""The seam between the ledger's rules and a database."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence, Sized
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from worklane.model.errors import NotFound, StorageError, WorklaneError
from worklane.store.row_writes import Insert, Update, update_sql

T = TypeVar("T")
Row = tuple[Any, ...]
Query = tuple[str, Sequence[Any]]

FORMAT = 2


class Tx(ABC):
    """One transaction, and the one reading of the clock that all of it shares.

    Queries use `?` for values. They take what differs between the databases from this class, as in
    `f"SELECT ... {tx.for_update}"`. A function that caches its SQL takes `type(tx)` as its dialect.
    """

    # These end a SELECT, to lock its rows. The second skips rows that are already locked.
    for_update: ClassVar[str]
    for_update_skip_locked: ClassVar[str]
    # The columns that order events so that a reader can stop, and later go on from the same place.
    event_order: ClassVar[tuple[str, ...]]
    # True for an event if no other event can still commit before it in that order.
    event_is_settled: ClassVar[str]

    now: float
    fenced: dict[str, str]  # by work id: the token that it was found to hold, and locked under

    @staticmethod
    @abstractmethod
    def indexed_by(index: str) -> str:
        """Follows a table's name, to make the query use `index` where the database allows that."""

    @abstractmethod
    def all(self, sql: str, values: Sequence[Any] = ()) -> list[Row]: ...

    @abstractmethod
    def run(self, sql: str, values: Sequence[Any] = ()) -> int:
        """Returns the number of rows changed."""

    @abstractmethod
    def insert(self, insert: Insert, values: Sequence[Any]) -> int | None:
        """Add one row. Returns its new key, or None if it was skipped as a duplicate."""

    @abstractmethod
    def lock_name(self, name: str) -> None:
        """Keep other writers that lock `name` out until this transaction ends."""

    @abstractmethod
    def loading(self) -> AbstractContextManager[None]:
        """Lifts the triggers, within this transaction, so that `load` can store history."""

    @abstractmethod
    def load(self, table: str, columns: Sequence[str], rows: Sequence[Row]) -> None: ...

    def send(self, sql: str, values: Sequence[Any] = ()) -> None:
        """`run`, for a caller with no use for the answer. An error may come at the next call."""
        self.run(sql, values)

    def update(self, update: Update, values: Sequence[Any]) -> None:
        """Change one row. As with `send`, a later call may raise the error."""
        self.send(update_sql(update), values)

    def flush(self) -> None:  # noqa: B027
        """Make the writes that the dialect has been gathering, if it gathers any."""

    def undo(self, savepoint: str) -> None:
        self.fenced.clear()
        self.run(f"ROLLBACK TO {savepoint}")
        self.run(f"RELEASE {savepoint}")

    def together(self, *queries: Query) -> list[list[Row]]:
        """The rows of each query, in one round trip where there is a network."""
        return [self.all(sql, values) for sql, values in queries]

    def one(self, sql: str, values: Sequence[Any] = ()) -> Row | None:
        rows = self.all(sql, values)
        return rows[0] if rows else None


def placeholders(values: Sized) -> str:
    """`?, ?, ?`, with one `?` for each of `values`."""
    return ", ".join("?" * len(values))


def literals(words: Iterable[str]) -> str:
    """`'a', 'b'`. It escapes nothing, so give it only worklane's own constants."""
    return ", ".join(f"'{word}'" for word in words)


@dataclass(frozen=True)
class Finding:
    """What one of `doctor`'s checks found. `level` is ok, warning or error."""

    check: str
    level: str
    detail: str


class Store(ABC):
    """A database. Safe across threads and after `fork`."""

    location: str  # fit to show: it holds no password
    file: Path | None = None

    @abstractmethod
    def write(self, operation: Callable[[Tx], T]) -> T:
        """Commit `operation` durably, once. It may be started again, so it must touch only `Tx`."""

    def write_single(self, operation: Callable[[Tx], T]) -> T:
        """`write`, for an operation that locks nothing, writes with one statement and is harmless
        to repeat. Such a one needs no transaction around it."""
        return self.write(operation)

    @abstractmethod
    def read(self, operation: Callable[[Tx], T]) -> T:
        """Run `operation` on one snapshot, holding up no writer."""

    @abstractmethod
    def join(self, connection: Any, operation: Callable[[Tx], T]) -> T:
        """Run `operation` inside the caller's transaction, which the caller ends."""

    @abstractmethod
    def mark(self) -> int:
        """A value that changes when another transaction may have made work ready."""

    @abstractmethod
    def wait_for_change(self, mark: int, timeout: float) -> None:
        """Return once `mark` is out of date, or after `timeout` seconds."""

    @abstractmethod
    def tidy(self) -> None:
        """The database's own housekeeping, for the monitor to call often."""

    @abstractmethod
    def examine(self) -> list[Finding]: ...

    @abstractmethod
    def close(self) -> None: ...


class Transient(StorageError):
    """The database is busy or out of reach, and may not be in a moment."""

    longest_pause: ClassVar[float] = 0.01


def patiently(attempt: Callable[[], T], timeout: float) -> T:
    """Repeat `attempt` while it raises `Transient`, for up to `timeout` seconds."""
    try:
        return attempt()
    except Transient:
        import tenacity  # not before it is needed: it would double the start of a command

    def pause(state: tenacity.RetryCallState) -> float:
        error = state.outcome and state.outcome.exception()
        assert isinstance(error, Transient)
        return tenacity.wait_random_exponential(0.001, max=error.longest_pause)(state)

    return tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(Transient),
        wait=pause,
        stop=tenacity.stop_after_delay(timeout),
        reraise=True,
    )(attempt)


def readable_format(stored: object, location: str) -> int:
    """The format of a database that has our tables' names, unless it must be left alone."""
    if not str(stored).isdecimal():
        raise StorageError(
            f"{location} has runtime_work tables that worklane did not make: use another place"
        )
    if int(str(stored)) > FORMAT:
        raise StorageError(
            f"{location} is a ledger of format {stored}, and this worklane reads up to "
            f"format {FORMAT}: upgrade worklane"
        )
    return int(str(stored))


def no_ledger(location: str) -> NotFound:
    return NotFound(f"there is no ledger at {location}: check that, or submit work to make one")


def all_or_none(tx: Tx, operation: Callable[[Tx], T]) -> T:
    """For a transaction whose owner may catch our error and commit all the same."""
    tx.run("SAVEPOINT worklane")
    try:
        result = operation(tx)
        tx.flush()
    except BaseException as error:
        try:
            tx.undo("worklane")
        except Exception:
            # The database may have ended the transaction itself. A refusal must not hide that.
            if isinstance(error, WorklaneError):
                raise
        raise
    tx.run("RELEASE worklane")
    return result
