"""The Bayesian VAR beside univariate benchmarks, by Theil's U on FRED-MD: `python -m benchmarks.bvar`.

As in the paper, there are eight monthly series and a history from 1980. The search sees data up to 1989-09. The
specifications are then fixed, and refitted at every origin of the following ten years. Errors are in logs, except for
the interest rate. FRED-MD has no trade volumes or prices, so sales, orders and producer prices stand in for them.
"""

import numpy as np
from statsmodels.tsa.api import VAR, AutoReg

from service.forecasting.bvar.method import Bvar
from service.forecasting.forecaster import Task
from service.forecasting.panel import Panel
from service.formats.files.options import ImportOptions
from service.formats.panels.importing import read_panel
from tests.support.files import openers, published

SERIES = ("W875RX1", "INDPRO", "CPIAUCSL", "TB3MS", "AMDMNOx", "CMRMTSPLx", "WPSFD49207", "WPSID62")
HORIZONS = (1, 3, 6, 9, 12)
START, SEARCHED_TO, END = "1980-01", "1989-09", "1999-09"


def main():
    fred, _ = read_panel(openers(published("fred_md/*.csv")), ImportOptions())
    rows = slice(fred.index.index(START), fred.index.index(END) + 1)
    index, values = fred.index[rows], fred.values[rows][:, [fred.names.index(name) for name in SERIES]]
    values = np.where(np.array(SERIES) == "TB3MS", values, np.log(values))
    origins = range(index.index(SEARCHED_TO) + 1, len(index))

    def bvar(end, **options):
        return Bvar(lags=6, **options).forecast(Panel(index[:end], SERIES, values[:end]), Task(12, interval_level=0.8))

    def univariate(end, orders):
        return np.column_stack([AutoReg(y, p).fit().forecast(12) for y, p in zip(values[:end].T, orders, strict=True)])

    def outcomes(paths, ahead):
        """The forecasts that have an outcome, and those outcomes."""
        return np.array(paths)[: len(origins) - ahead + 1, ahead - 1], values[origins[0] + ahead - 1 :]

    def errors(paths, ahead):
        return np.linalg.norm(np.subtract(*outcomes(paths, ahead)), axis=0)

    searched = bvar(origins[0], search={}).details["bvar"]
    benchmarks = [row for row in searched["search"]["table"] if row["step"] == 1]
    orders = [min(benchmarks, key=lambda row: row["theil_u"][name].mean())["lags"] for name in SERIES]
    print(f"Chosen: {searched['prior']}; univariate lags {orders}\n")
    bayesian = {
        "`bvar`, defaults": [bvar(end) for end in origins],
        "`bvar`, searched": [bvar(end, **searched["prior"]) for end in origins],
    }
    steps = np.arange(1, 13)[:, None]
    methods = {name: [forecast.values for forecast in forecasts] for name, forecasts in bayesian.items()} | {
        "Autoregression, searched lags": [univariate(end, orders) for end in origins],
        "Autoregression, 6 lags": [univariate(end, [6] * 8) for end in origins],
        "Random walk with drift": [values[e - 1] + steps * (values[e - 1] - values[0]) / (e - 1) for e in origins],
        "Unrestricted VAR, 6 lags": [VAR(values[:end]).fit(6).forecast(values[end - 6 : end], 12) for end in origins],
    }
    still = [values[[end - 1] * 12] for end in origins]
    scores = {name: np.array([errors(p, h) / errors(still, h) for h in HORIZONS]) for name, p in methods.items()}
    for columns, axis in ((HORIZONS, 1), (SERIES, 0)):
        print(f"| Mean U | {' | '.join(map(str, columns))} |\n|{'---|' * (len(columns) + 1)}")
        for name, score in scores.items():
            print(f"| {name} | {' | '.join(f'{u:.2f}' for u in score.mean(axis=axis))} |")
        print()
    for name, forecasts in bayesian.items():
        pairs = [
            (outcomes([f.lower for f in forecasts], h), outcomes([f.upper for f in forecasts], h)) for h in HORIZONS
        ]
        inside = [((lower <= truth) & (truth <= upper)).mean() for (lower, truth), (upper, _) in pairs]
        print(f"{name}: 80% intervals cover {', '.join(f'{share:.0%}' for share in inside)}")


if __name__ == "__main__":
    main()
