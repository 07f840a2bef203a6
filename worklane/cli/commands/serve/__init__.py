"""Defines the commands that keep running, or that another program calls."""
