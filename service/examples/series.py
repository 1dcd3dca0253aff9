"""The example series: Romania's real final output shares, as printed in Dobrescu (2013)."""

import csv
from importlib.resources import files

import numpy as np

from service.forecasting.panel import Panel

SERIES_NAME = "Romania: final output shares of 10 sectors, 1989-2009 (Dobrescu 2013, Annex 1)"


def example_series() -> Panel:
    """The series `wny1` to `wny10`, by year."""
    lines = files("service.examples").joinpath("dobrescu_2013_shares.csv").read_text(encoding="utf-8").splitlines()
    header, *rows = csv.reader(line for line in lines if not line.startswith("#"))
    values = np.array([row[1:] for row in rows], dtype=np.float64)
    return Panel(tuple(int(row[0]) for row in rows), tuple(header[1:]), values)
