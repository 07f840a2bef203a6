"""What the tests share, beyond the fixtures in conftest.py."""
