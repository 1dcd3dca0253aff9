"""From bytes to sheets of cells: archives, encodings, numerals, titles, and the report of what was read."""
