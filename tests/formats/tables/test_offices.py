"""Tables as statistical offices published them or economists saved them, against totals that were read apart."""

import numpy as np
import pytest

from tests.support.files import upload
from tests.support.shared import SHARED, shared_json, shared_path

FOLDERS = sorted(path.name for path in SHARED.glob("data/offices/*")) or ["none"]
TOTALS = ("output", "value_added", "flows", "exports", "imports", "gfcf")


@pytest.mark.parametrize("folder", FOLDERS)
def test_an_office_s_tables(client, folder):
    (case,) = [case for case in shared_json("reference/offices.json") if case["folder"] == folder]
    files = {path.name: path.read_bytes() for path in sorted(shared_path(f"data/offices/{folder}").iterdir())}
    answer, expected = upload(client, files, **case["options"]), case["expect"]
    if isinstance(expected, str):
        assert (answer.status_code, answer.json()["code"]) == (422, "multi_regional")
        return
    assert answer.status_code == 201, answer.text
    dataset, place = answer.json(), answer.headers["location"]
    table = client.get(f"{place}/tables/{expected['year']}").json()
    client.delete(place)
    assert len(dataset["sectors"]) == expected["sectors"]
    assert (dataset["years"][0], dataset["years"][-1]) == (expected["first_year"], expected["last_year"])
    assert dataset["prices"] == expected.get("prices", "current")
    assert dataset["flow"] == ("domestic" if "imported_inputs" in expected else "total")
    for name in (name for name in TOTALS if name in expected):
        total = None if table.get(name) is None else np.sum(table[name])
        assert total == (expected[name] and pytest.approx(expected[name], rel=1e-4)), name
    if "imported_inputs" in expected:
        assert np.sum(table["satellites"]["imported_inputs"]) == pytest.approx(expected["imported_inputs"], rel=1e-4)
    if "consumption" in expected:
        # The file does not say whose consumption it is, nor which capital formation is fixed.
        assert np.sum(table["other_uses"]) == pytest.approx(expected["consumption"] + expected["capital_formation"])
