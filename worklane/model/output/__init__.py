"""Prepares text and records for terminals, logs and API responses."""
