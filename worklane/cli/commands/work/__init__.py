"""Commands that create, take, answer, end and show work."""
