"""Handlers made at random, run under every interruption, and judged by what the world saw."""
