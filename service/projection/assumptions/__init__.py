"""The caller's path and known values: checking them, and meeting them."""
