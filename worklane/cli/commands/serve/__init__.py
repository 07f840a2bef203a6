"""Commands that keep running, or that another program calls."""
