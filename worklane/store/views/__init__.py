"""Queries behind lists, exports, counts and the dashboard."""
