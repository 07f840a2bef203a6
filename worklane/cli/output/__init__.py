"""The forms in which commands print: tables, labelled lines, CSV, progress bars and logs."""
