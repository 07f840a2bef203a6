"""Telling a bad record from a bad database."""


def is_fault_of_database(error: Exception) -> bool:
    """Both drivers name their errors as PEP 249 does."""
    names = {kind.__name__ for kind in type(error).__mro__}
    of_storage = names & {"StorageError", "DatabaseError", "InterfaceError", "OSError"}
    return bool(of_storage or "MemoryError" in names) and not names & {
        "IntegrityError",
        "DataError",
    }
