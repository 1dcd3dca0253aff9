"""The longest stable autoregression (Dobrescu 2018), with its fitting and its test of stability."""
