"""Supply (or make) and use tables."""
