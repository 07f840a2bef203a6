"""The SQLite dialect: one file, in WAL mode, shared by any number of processes."""
