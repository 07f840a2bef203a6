"""Telling a bad record from a bad database."""

# Both drivers name their errors as PEP 249 does.
_OF_THE_RECORD = {"IntegrityError", "DataError"}
_OF_THE_DATABASE = {"StorageError", "DatabaseError", "InterfaceError", "OSError", "MemoryError"}


def is_fault_of_database(error: Exception) -> bool:
    names = {kind.__name__ for kind in type(error).__mro__}
    return bool(names & _OF_THE_DATABASE) and not names & _OF_THE_RECORD
