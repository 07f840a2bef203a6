"""The PostgreSQL dialect: one schema, shared by any number of machines."""
