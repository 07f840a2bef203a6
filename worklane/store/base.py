"""Defines what each database must provide: a `Store`, and its transaction, `Tx`."""

import time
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
    """One transaction. It reads the clock once, so `now` does not move while it runs.

    Queries use `?` for values. They take what differs between the databases from this class, as in
    `f"SELECT ... {tx.for_update}"`. A function that caches its SQL takes `type(tx)` as its dialect.
    """

    # These end a SELECT, to lock its rows. The second skips rows that are already locked.
    for_update: ClassVar[str]
    for_update_skip_locked: ClassVar[str]
    # This skips locked rows too, but two transactions that use it do not skip each other's.
    for_share_skip_locked: ClassVar[str] = ""
    # The columns that order events so that a reader can stop, and later go on from the same place.
    event_order: ClassVar[tuple[str, ...]]
    # True for an event if no other event can still commit before it in that order.
    event_is_settled: ClassVar[str]

    now: float
    fenced: dict[str, str]  # by work id: the lease token that was checked when the row was locked

    @staticmethod
    @abstractmethod
    def indexed_by(index: str) -> str:
        """Follows a table's name, to make the query use `index` where the database allows that."""

    @staticmethod
    def among(column: str, values: Sequence[Any]) -> Query:
        """The condition that `column` has one of `values`, and the values for its `?` marks."""
        return f"{column} IN ({placeholders(values)})", values

    @staticmethod
    def among_results(column: str, query: str) -> str:
        """The condition that `column` has one of the few values that `query` selects."""
        return f"{column} IN ({query})"

    @abstractmethod
    def all(self, sql: str, values: Sequence[Any] = ()) -> list[Row]: ...

    @abstractmethod
    def run(self, sql: str, values: Sequence[Any] = ()) -> int:
        """Returns the number of rows changed."""

    @abstractmethod
    def insert(self, insert: Insert, values: Sequence[Any]) -> int | None:
        """Add one row. Returns its new key, or None if it was skipped as a duplicate."""

    @abstractmethod
    def lock_name(self, name: str, *, shared: bool = False) -> None:
        """Make other writers that lock `name` wait until this transaction ends.

        Two `shared` locks do not wait for each other.
        """

    @abstractmethod
    def loading(self) -> AbstractContextManager[None]:
        """Turn the triggers off within this transaction, so that `load` can store past events."""

    @abstractmethod
    def load(self, table: str, columns: Sequence[str], rows: Sequence[Row]) -> None: ...

    def send(self, sql: str, values: Sequence[Any] = ()) -> None:
        """Like `run`, but it need not wait for the result. A later call may raise the error."""
        self.run(sql, values)

    def insert_many(self, insert: Insert, rows: Sequence[Sequence[Any]]) -> list[int | None]:
        """Like `insert` for each row, in order. Each row's first value must be its own."""
        return [self.insert(insert, values) for values in rows]

    def update(self, update: Update, values: Sequence[Any]) -> None:
        """Change one row. As with `send`, a later call may raise the error."""
        self.send(update_sql(update), values)

    def flush(self) -> None:  # noqa: B027
        """Write any rows that the dialect has held back for a batch."""

    def reuse_plans(self) -> None:  # noqa: B027
        """For the rest of this transaction, do not plan a query anew for each set of values."""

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
    """The database of one ledger. It is safe to use from many threads, and after `fork`."""

    location: str  # safe to show: it has no password
    file: Path | None = None
    is_remote: ClassVar[bool] = False  # whether this process can lose a ledger that others reach

    @abstractmethod
    def write(self, operation: Callable[[Tx], T]) -> T:
        """Run `operation` and commit it durably, exactly once.

        `operation` may be rolled back and run again, so it must change nothing but the database.
        """

    def write_single(self, operation: Callable[[Tx], T]) -> T:
        """Like `write`, but it may save the cost of BEGIN and COMMIT.

        `operation` must lock nothing, write with one statement, and be harmless to repeat.
        """
        return self.write(operation)

    def write_urgent(self, operation: Callable[[Tx], T], timeout: float) -> T:
        """Like `write`, for an `operation` that is harmless to repeat.

        To a server, it does not queue behind other calls, and gives up after `timeout`.
        """
        return self.write(operation)

    @abstractmethod
    def read(self, operation: Callable[[Tx], T]) -> T:
        """Run `operation` on one snapshot. It blocks no writer."""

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
        """Do the database's own housekeeping. The monitor calls this often."""

    @abstractmethod
    def examine(self) -> list[Finding]:
        """Run the checks of `worklane doctor`."""

    @abstractmethod
    def blocking_lock(self, seconds: float) -> str | None:
        """Describe a lock that has kept writers waiting for `seconds`, and its process if known.

        It may watch for that long. It returns None at once if nothing is locked.
        """

    @abstractmethod
    def close(self) -> None: ...


class Transient(StorageError):
    """The database is busy or unreachable now. Another try may succeed."""

    longest_pause: ClassVar[float] = 0.01


def retry_transient(attempt: Callable[[], T], timeout: float) -> T:
    """Repeat `attempt` while it raises `Transient`, for up to `timeout` seconds."""
    deadline = time.monotonic() + timeout
    try:
        return attempt()
    except Transient:
        if time.monotonic() >= deadline:
            raise
        import tenacity  # only when needed: importing it would double start-up time

    def pause(state: tenacity.RetryCallState) -> float:
        error = state.outcome and state.outcome.exception()
        assert isinstance(error, Transient)
        return tenacity.wait_random_exponential(0.001, max=error.longest_pause)(state)

    return tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(Transient),
        wait=pause,
        stop=tenacity.stop_after_delay(deadline - time.monotonic()),
        reraise=True,
    )(attempt)


def readable_format(stored: object, location: str) -> int:
    """Return the stored format number. Raises if the tables are not worklane's, or are too new."""
    if not str(stored).isdecimal():
        raise StorageError(
            f"{location} has runtime_work tables that worklane did not make: "
            "use another database or schema"
        )
    if int(str(stored)) > FORMAT:
        raise StorageError(
            f"{location} is a ledger of format {stored}, and this worklane reads up to "
            f"format {FORMAT}: upgrade worklane"
        )
    return int(str(stored))


def no_ledger(location: str) -> NotFound:
    return NotFound(
        f"there is no ledger at {location}: check the path or URL, or submit work to make one"
    )


def all_or_none(tx: Tx, operation: Callable[[Tx], T]) -> T:
    """Run `operation` under a savepoint, so that an error undoes all of its writes.

    Use it where the owner of the transaction may catch the error and still commit.
    """
    tx.run("SAVEPOINT worklane")
    try:
        result = operation(tx)
        tx.flush()
    except BaseException as error:
        try:
            tx.undo("worklane")
        except Exception:
            # The database may have ended the transaction itself. Raise that failure, and not a
            # WorklaneError, after which the caller would go on.
            if isinstance(error, WorklaneError):
                raise
        raise
    tx.run("RELEASE worklane")
    return result
