"""Forecasts from the common factors of a large panel (D'Agostino and Giannone 2006)."""
