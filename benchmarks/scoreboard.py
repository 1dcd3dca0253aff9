"""Score methods from outside, on a service of its own: `python -m benchmarks.scoreboard [METHOD...]`.

A method is a name or a JSON object of options. The scoring is that of ../shared/tools/score.py, which sends only a
name, so options are added to its requests. --detailed takes the detailed tables; --nothing, --macro and --sector-gva
choose what is given.
"""

import json
import sys
import tempfile
from importlib.util import module_from_spec, spec_from_file_location
from statistics import fmean, geometric_mean

from tests.support.service import running_service
from tests.support.shared import shared_files, shared_json, shared_path


def scorer(options):
    spec = spec_from_file_location("score", shared_path("tools/score.py"))
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    send = module.post
    module.post = lambda url, body: send(url, body | {"method": options} if "method" in body else body)
    return module


def cell(url, options, given, files):
    score, ratios, inside = scorer(options), [], []
    for name in files:
        dataset = shared_json(name)
        if "gfcf" in dataset["tables"][0] or (given != "macro" and options["name"] != "demand-side"):
            ratio, covered = score.score_country(url, shared_path(name), dataset, options["name"], given)
            ratios.append(ratio)
            inside += covered
    wins = sum(ratio < 1 - 1e-9 for ratio in ratios)
    return f"{geometric_mean(ratios):.3f} | {max(ratios):.2f} | {wins} of {len(ratios)} | {fmean(inside):.0%}"


def main():
    flags = [argument for argument in sys.argv[1:] if argument.startswith("--")]
    files = shared_files(f"data/{'detailed' if '--detailed' in flags else 'scoreboard'}/*.json.gz")
    givens = [given for given in ("nothing", "macro", "sector-gva") if f"--{given}" in flags]
    print("| Method | Given | Score | Worst series | Series won | Coverage |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder, running_service(folder) as service:
        for method in [argument for argument in sys.argv[1:] if argument not in flags] or ["auto"]:
            options = json.loads(method) if method.startswith("{") else {"name": method}
            for given in givens or ("nothing", "macro", "sector-gva"):
                print(f"| `{method}` | {given} | {cell(service.url, options, given, files)} |", flush=True)


if __name__ == "__main__":
    main()
