"""Score methods from outside, on a service of its own: `python -m benchmarks.scoreboard [METHOD...]`.

A method is a name or a JSON object of options. The scoring, and the options' meaning, are those of
../shared/tools/score.py.
"""

import json
import tempfile
from argparse import ArgumentParser
from statistics import fmean, geometric_mean

from tests.support.scoring import scores
from tests.support.service import running_service


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", default=["auto"])
    parser.add_argument("--data", default="scoreboard", choices=["scoreboard", "economies", "detailed"])
    parser.add_argument("--given", nargs="+", default=["nothing", "macro", "sector-gva"])
    parser.add_argument("--measure")
    parser.add_argument("--horizon", type=int, default=4)
    parser.add_argument("--history", type=int)
    asked = vars(parser.parse_args())
    methods, folder, givens = (asked.pop(name) for name in ("methods", "data", "given"))
    # Only the WIOD series have deflators and satellites.
    series = "wiod_*" if asked["measure"] in ("real", "employment", "co2") else "*"
    print("| Method | Given | Score | Worst series | Series won | Coverage |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch, running_service(scratch) as service:
        for method in methods:
            options = json.loads(method) if method.startswith("{") else {"name": method}
            for given in givens:
                ratios, inside = scores(service.url, folder, given, options, series, **asked)
                wins = f"{sum(ratio < 1 - 1e-9 for ratio in ratios)} of {len(ratios)}"
                figures = f"{geometric_mean(ratios):.3f} | {max(ratios):.2f} | {wins}"
                print(f"| `{method}` | {given} | {figures} | {f'{fmean(inside):.1%}' if inside else ''} |", flush=True)


if __name__ == "__main__":
    main()
