"""From bytes to sheets of cells: archives, encodings and numerals, with an import's options and its report."""
