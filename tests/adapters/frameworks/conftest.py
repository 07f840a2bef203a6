from tests.durable.conftest import item, no_stall_timeout  # noqa: F401
