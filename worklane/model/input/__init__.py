"""Reads and checks what users give: values, tables and text files."""
