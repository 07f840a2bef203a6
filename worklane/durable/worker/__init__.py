"""Runs an app's tasks: claims items, calls their handlers and commits how each execution ended."""
