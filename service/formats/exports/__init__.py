"""Datasets, series and results as tidy CSV and as workbooks."""
