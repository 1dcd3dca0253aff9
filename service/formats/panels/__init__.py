"""From sheets to time series."""
