"""From files as people save them to frames of rows, with numbers and dates read one way."""
