"""One table, saved in the many ways that people and spreadsheets save it."""

import csv
import io

import numpy as np
from hypothesis import strategies as st

from tests.support.files import workbook

STYLES = st.fixed_dictionaries(
    {
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "xlsx"]),
        "marks": st.sampled_from([",.", ";,", "\t.", ";."]),
        "grouped": st.booleans(),
        "zero": st.sampled_from(["0", "", "..", "-"]),
        "case": st.sampled_from([str, str.lower, str.upper]),
        "title": st.booleans(),
        "gaps": st.booleans(),
        "shuffle": st.none() | st.integers(0, 99),
    }
)


def saved(rows, style=None, stub=1):
    """The bytes of `rows`, whose numbers are not text. The first `stub` columns stay in place."""
    style = {"encoding": "utf-8", "marks": ",.", "zero": "0", "case": str} | (style or {})
    delimiter, decimal = style["marks"]
    if style.get("shuffle") is not None:
        order = [*range(stub), *(stub + np.random.default_rng(style["shuffle"]).permutation(len(rows[0]) - stub))]
        rows = [[row[at] for at in order] for row in rows]

    def written(cell):
        if isinstance(cell, str):
            return style["case"](cell)
        if cell == 0:
            return style["zero"]
        if style["encoding"] == "xlsx":
            return cell
        text = f"{cell:,.2f}" if style.get("grouped") else f"{cell:.2f}"
        return text.translate(str.maketrans(".,", ",.")) if decimal == "," else text

    lines = [["A synthetic table"], []] if style.get("title") else []
    for row in rows:
        lines += [[written(cell) for cell in row], *([[]] if style.get("gaps") else [])]
    if style["encoding"] == "xlsx":
        return workbook({"Sheet1": lines})
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(lines)
    return text.getvalue().encode(style["encoding"])


def contents(dataset):
    """The numbers by year, field and sector, whatever the sectors' order and letter case."""
    order = np.argsort([code.upper() for code in dataset.codes])
    return sorted(code.upper() for code in dataset.codes), {
        (table.year, name): array[np.ix_(*[order] * array.ndim)].round(6).tolist()
        for table in dataset.tables
        for name, array in table.arrays().items()
    }
