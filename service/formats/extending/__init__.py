"""Adding to a stored dataset: more years, revised years, and figures by sector such as jobs or deflators."""
