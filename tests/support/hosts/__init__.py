"""Stands in for the runtimes that worklane watches."""
