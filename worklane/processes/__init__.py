"""Runs child processes so that they can be stopped, and do not outlive this process."""
