"""Formats what commands print: tables, labelled lines, CSV, progress bars and logs."""
