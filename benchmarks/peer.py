"""The sectoral module as an analyst would script it: statsmodels AutoReg, ipfn and pymrio.

It shares no code with the service, and covers the adjustments that the benchmark's datasets need.
"""

import warnings

import numpy as np
import pymrio
from ipfn.ipfn import ipfn
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.tsatools import lagmat


def has_full_rank(series, order):
    lagged = lagmat(series, order, trim="both")
    return np.linalg.matrix_rank(np.column_stack([np.ones(len(lagged)), lagged])) == order + 1


def lsvar(series, horizon):
    if np.ptp(series) > 0:
        for order in range((len(series) - 2) // 2, 0, -1):
            fit = AutoReg(series, order).fit()
            if np.abs(fit.roots).min() > 1 and has_full_rank(series, order):
                return fit.forecast(horizon)
    return np.full(horizon, series[-1])


def balance(matrix, rows, columns):
    live = np.ix_(rows > 0, columns > 0)
    margins = [rows[rows > 0], columns[columns > 0]]
    balanced = np.zeros_like(matrix)
    balanced[live] = ipfn(matrix[live], margins, [[0], [1]], convergence_rate=1e-10, rate_tolerance=0).iteration()
    return balanced


def output_shares(matrix, demand, previous, empty):
    pinned = empty
    while True:
        # A pinned sector's row says that its output is a share of all output.
        system = np.where(pinned[:, None], previous[:, None], matrix)
        output = pymrio.calc_x_from_L(pymrio.calc_L(system), np.where(pinned, 0, demand))
        negative = (output < 0) & ~pinned
        if not negative.any():
            return output / output.sum()
        pinned = pinned | negative


def project(flows, outputs, value_added, horizon):
    """Output shares and GVA shares, in shape (horizon, 2, n). `value_added` is the last year's."""
    matrices = np.array([pymrio.calc_A(table, output) for table, output in zip(flows, outputs, strict=True)])
    sra, sca, final = matrices.sum(axis=2), matrices.sum(axis=1), outputs - flows.sum(axis=2)
    histories = (sra, sca, final / final.sum(axis=1, keepdims=True), (sra + sca).sum(axis=1, keepdims=True))
    with warnings.catch_warnings(action="ignore"):
        forecasts = [np.column_stack([lsvar(series, horizon) for series in panel.T]) for panel in histories]

    matrix, rows, columns, empty = matrices[-1], sra[-1], sca[-1], outputs[-1] == 0
    other = 1 - columns - value_added / np.where(empty, 1, outputs[-1])
    shares, held, years = outputs[-1] / outputs[-1].sum(), (rows == 0) | (columns == 0), []
    for raw_rows, raw_columns, demand, total in zip(*forecasts, strict=True):
        held = held | (raw_rows <= 0) | (raw_columns <= 0) | (raw_columns >= 1)
        rows, columns = np.where(held, rows, raw_rows), np.where(held, columns, raw_columns)
        target = columns * total / 2 / columns.sum()
        target = np.where(target >= 1, np.minimum(target, np.maximum(sca[-1], 0.99)), target)
        matrix = balance(matrix, rows * target.sum() / rows.sum(), target)
        shares = output_shares(matrix, demand / demand.sum(), shares, empty)
        gva = shares * (1 - matrix.sum(axis=0) - other)
        years.append([shares, gva / gva.sum()])
    return np.array(years)
