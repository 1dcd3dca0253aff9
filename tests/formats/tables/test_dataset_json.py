"""The body of POST /v1/datasets, sent as a file."""

import gzip
import json

import pytest

from service.errors import InputError
from tests.support.bodies import small_dataset
from tests.support.files import read, upload
from tests.support.http import post

TABLE = {"year": 2020, "flows": [[10, 40], [5, 50]], "output": [100, 200]}
BODY = {"name": "Synthetic", "sectors": [{"code": "A"}, {"code": "B"}], "tables": [TABLE]}


@pytest.mark.parametrize("saved", [str.encode, lambda text: gzip.compress(text.encode("utf-16"))])
def test_a_file_gives_what_the_same_body_does(client, saved):
    body = small_dataset() | {"prices": "constant", "flow": "domestic", "unit": "million lei"}
    posted, imported = post(client, "/v1/datasets", body).json(), upload(client, {"t": saved(json.dumps(body))}).json()
    assert imported.pop("report")["format"] == "json"
    assert imported | {"id": "", "created_at": ""} == posted | {"id": "", "created_at": ""}


def test_files_are_joined_and_options_fill_in():
    files = {f"{year}.json": json.dumps(BODY | {"tables": [TABLE | {"year": year}]}) for year in (2021, 2020)}
    dataset, _ = read(files, name="Joined", flow="domestic", prices="constant")
    assert (dataset.name, dataset.years, dataset.flow, dataset.prices) == (
        "Joined",
        (2020, 2021),
        "domestic",
        "constant",
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (json.dumps(BODY)[:-9], "t.json, line 1, column"),
        (json.dumps(BODY).replace("40", "NaN"), "not valid JSON"),
        (json.dumps(BODY).replace("40", '"40"'), r"t.json/tables/0/flows/0/1: .*\(year 2020, row 'A', column 'B'\)"),
        (json.dumps(BODY).replace("100, ", ""), "t.json: Year 2020, `output` has 1 values"),
        (json.dumps(BODY | {"units": "lei"}), "Unknown field"),
        (json.dumps(BODY | {"tables": [TABLE, TABLE]}), "both hold 2020"),
    ],
)
def test_faults_are_named_with_their_place(text, words):
    with pytest.raises(InputError, match=words):
        read({"t.json": text})
