"""Tells an error that one bad record causes from a failure of the database."""

# Both drivers name their errors as PEP 249 does.
_RECORD_ERRORS = {"IntegrityError", "DataError"}
_DATABASE_ERRORS = {"StorageError", "DatabaseError", "InterfaceError", "OSError", "MemoryError"}


def is_fault_of_database(error: Exception) -> bool:
    names = {kind.__name__ for kind in type(error).__mro__}
    return bool(names & _DATABASE_ERRORS) and not names & _RECORD_ERRORS
