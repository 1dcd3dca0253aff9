"""Forecasts and input-output arithmetic combined into projected tables."""
