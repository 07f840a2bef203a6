"""Follows a handler's threads and asyncio tasks, to know when all of them are blocked."""
