"""The caller's path and known values: linking them to the last table, checking them, and meeting them."""
