"""Score `auto` when Eurostat's accounts steer the OECD's tables: `python -m benchmarks.accounts`.

Origins and errors are those of ../shared/tools/score.py. Each request's path is what the import route reads from
Eurostat's bulk file, linked to the tables as they stood at that origin.
"""

import gzip
import tempfile
from statistics import geometric_mean

from tests.support.files import upload
from tests.support.scoring import scorer
from tests.support.service import running_service
from tests.support.shared import shared_json, shared_path

COUNTRIES = {"POL": "PL", "DEU": "DE", "ITA": "IT", "SWE": "SE", "EST": "EE"}


def score_country(service, country, geo):
    header, *lines = gzip.decompress(shared_path("data/accounts/estat_nama_10_gdp.tsv.gz").read_bytes()).splitlines(
        True
    )
    files = {"nama_10_gdp.tsv": b"".join([header, *(line for line in lines if f",{geo}\t".encode() in line)])}
    score = scorer({"name": "auto"})
    send = score.post

    def post(url, body):
        if "horizon" in body:
            fields = {"dataset_id": body["dataset_id"], "horizon": body["horizon"]}
            body |= upload(service.client, files, "/v1/assumptions/import", **fields).json()["assumptions"]
        return send(url, body)

    score.post, name = post, f"data/scoreboard/oecd_{country}.json.gz"
    return score.score_country(service.url, shared_path(name), shared_json(name), "auto", "nothing")[0]


def main():
    with tempfile.TemporaryDirectory() as scratch, running_service(scratch) as service:
        ratios = {country: score_country(service, country, geo) for country, geo in COUNTRIES.items()}
    print("| Country | Score |\n|---|---|")
    for country, ratio in (ratios | {"All": geometric_mean(ratios.values())}).items():
        print(f"| {country} | {ratio:.3f} |")


if __name__ == "__main__":
    main()
