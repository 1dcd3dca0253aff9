"""Time-series forecasters, one per file, behind one interface."""
