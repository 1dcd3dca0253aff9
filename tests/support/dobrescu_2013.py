"""The equations of Dobrescu (2013), and a reader of the paper's text for the tables that `papers` does not hold."""

import re

import numpy as np

from tests.support.shared import shared_path

NAMES = [f"wny{sector}" for sector in range(1, 11)]


def printed_rows(title, first_cell, count):
    """The cells of the first `count` rows after `title` that start with the pattern `first_cell`."""
    text = shared_path("papers/dobrescu_2013_final_output.txt").read_text(encoding="utf-8")
    rows = [line.split("\t") for line in text[text.index(f"\n{title}") :].split("\n") if "\t" in line]
    found = [row for row in rows if re.match(first_cell, "\t".join(row))][:count]
    assert len(found) == count
    return found


def printed_figures(title, first_cell, count, columns):
    return np.array([row[columns] for row in printed_rows(title, first_cell, count)], dtype=float)


# Equations II.1 to II.10.
PAPER = [
    "d(wny1) = c + wny1(-1) + t/(t+1)",
    "d(wny2) = c + wny2(-1) + wny6(-1)",
    "d(wny3) = c + wny3(-1) + wny6(-1)",
    "d(wny4) = c + wny4(-1) + wny1(-1) + wny2(-1)",
    "d(wny5) = c + wny5(-1)",
    "d(wny6) = c + wny6(-1) + d(wny10)",
    "d(wny7) = c + wny7(-1) + wny4 + d(wny6,2) + d(wny10(-1))",
    "d(wny8) = c + wny8(-1) + wny4(-1)",
    "d(wny9) = c + wny9(-1) + wny2(-1)",
    "d(wny10) = c + wny10(-1) + d(wny2,2) + d(wny6) + d(wny6,2) + d(wny9(-1))",
]
