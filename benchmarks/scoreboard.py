"""Score methods from outside, on a service of its own: `python -m benchmarks.scoreboard [METHOD...]`.

A method is a name or a JSON object of options. The scoring is that of ../shared/tools/score.py, which sends only a
name, so options are added to its requests. --detailed takes the detailed tables; --nothing, --macro and --sector-gva
choose what is given.
"""

import json
import sys
import tempfile
from statistics import fmean, geometric_mean

from tests.support.scoring import scores
from tests.support.service import running_service


def cell(url, options, given, folder):
    ratios, inside = scores(url, folder, given, options)
    wins = sum(ratio < 1 - 1e-9 for ratio in ratios)
    return f"{geometric_mean(ratios):.3f} | {max(ratios):.2f} | {wins} of {len(ratios)} | {fmean(inside):.0%}"


def main():
    flags = [argument for argument in sys.argv[1:] if argument.startswith("--")]
    folder = "detailed" if "--detailed" in flags else "scoreboard"
    givens = [given for given in ("nothing", "macro", "sector-gva") if f"--{given}" in flags]
    print("| Method | Given | Score | Worst series | Series won | Coverage |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch, running_service(scratch) as service:
        for method in [argument for argument in sys.argv[1:] if argument not in flags] or ["auto"]:
            options = json.loads(method) if method.startswith("{") else {"name": method}
            for given in givens or ("nothing", "macro", "sector-gva"):
                print(f"| `{method}` | {given} | {cell(service.url, options, given, folder)} |", flush=True)


if __name__ == "__main__":
    main()
