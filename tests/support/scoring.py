"""Score a running service on the real series, by the outside script ../shared/tools/score.py."""

from importlib.util import module_from_spec, spec_from_file_location

from tests.support.shared import shared_files, shared_json, shared_path


def scorer(options):
    """The script sends only a method's name, so `options` replace that in its requests."""
    spec = spec_from_file_location("score", shared_path("tools/score.py"))
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    send = module.post
    module.post = lambda url, body: send(url, body | {"method": options} if "method" in body else body)
    return module


def scores(url, folder, given, method=None, series="*", **asked):
    """Each series' error over that of no change, and whether each interval held its outcome."""
    method = method or {"name": "auto"}
    score, ratios, inside = scorer(method), [], []
    for name in shared_files(f"data/{folder}/{series}.json.gz"):
        dataset = shared_json(name)
        if "gfcf" in dataset["tables"][0] or (given in ("nothing", "sector-gva") and method["name"] != "demand-side"):
            ratio, covered = score.score_country(url, shared_path(name), dataset, method["name"], given, **asked)
            ratios.append(ratio)
            inside += covered
    return ratios, inside
