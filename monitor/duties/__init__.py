"""Holds the duties that the monitor performs in each sweep, one in each file."""
