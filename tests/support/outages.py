"""Makes a ledger refuse writes for a while, in ways that also work for root."""

from contextlib import closing, contextmanager
from pathlib import Path


@contextmanager
def locked(database):
    with closing(database.connect()) as other:
        if database.kind == "sqlite":
            other.execute("BEGIN IMMEDIATE")
        else:
            other.execute("LOCK runtime_work, runtime_work_state IN EXCLUSIVE MODE")
        yield


@contextmanager
def unwritable(database):
    if database.kind == "sqlite":
        aside = Path(database.location).rename(f"{database.location}.aside")
        Path(database.location).mkdir()
        yield
        Path(database.location).rmdir()
        aside.rename(database.location)
    else:
        database.sql(
            """CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql
               AS $$ BEGIN RAISE disk_full; END $$;
               CREATE TRIGGER refuse BEFORE INSERT ON runtime_work EXECUTE FUNCTION refuse()"""
        )
        yield
        database.sql("DROP FUNCTION refuse CASCADE")
