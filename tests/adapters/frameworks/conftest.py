from tests.durable.conftest import item  # noqa: F401
