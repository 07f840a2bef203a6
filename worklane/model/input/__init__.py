"""Reading and checking what users give: values, tables and text files."""
