"""`sectoral fetch eurostat`, against a stand-in on loopback."""

import json
import os
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from service.cli import app
from service.commands.client.eurostat import Eurostat
from service.errors import SectoralError
from tests.support.eurostat import fault, running_eurostat

TABLES = "naio_10_cp1750"
LATER = "ASYNCHRONOUS_RESPONSE. Your request will be treated asynchronously. Please try again later."


@pytest.fixture
def pauses(monkeypatch):
    monkeypatch.setattr("service.commands.client.eurostat.sleep", (taken := []).append)
    return taken


@pytest.fixture
def eurostat(pauses):
    with running_eurostat() as server:
        yield server


@pytest.fixture
def run(service, eurostat, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    settings = {"SECTORAL_URL": service.url, "SECTORAL_EUROSTAT_URL": eurostat.url, "SECTORAL_CACHE_DIR": "my cache"}

    def run(line, code=0):
        done = CliRunner().invoke(app, shlex.split(line), env=settings, catch_exceptions=False)
        assert done.exit_code == code, done.output
        return done

    return run


@pytest.fixture
def download(eurostat, tmp_path):
    def download(refresh=False, url=eurostat.url):
        return Eurostat(url, tmp_path, refresh, 60).download(TABLES, {"geo": ["RO"], "unit": ["MIO_EUR"]}, 2008)

    return download


def test_from_nothing_to_a_report_in_two_commands(run, eurostat):
    done = run("fetch eurostat Romania")
    assert "Eurostat RO: 2 sectors, 6 tables from 2015 to 2020" in done.stdout
    assert [name for name, _ in eurostat.asked] == ["nama_10_gdp", "nama_10_a10", TABLES]
    result = json.loads(run(done.stdout.splitlines()[-1].strip().removeprefix("sectoral") + " --json").stdout)
    assert result["provenance"]["unit"] == "million RON"
    assert [year["gva"] for year in result["years"]] == [pytest.approx([400 * t, 600 * t]) for t in (21, 22)]
    assert result["years"][0]["real_gva_growth"]
    assert Path("RO.html").exists()


def test_too_many_years_are_asked_for_in_halves(run, eurostat, sectoral):
    eurostat.most_cells = 45
    dataset = json.loads(run("fetch eurostat ro --unit MIO_NAC --json").stdout)
    assert dataset["years"] == list(range(2015, 2021))
    assert sectoral.get_table(dataset["id"], 2019).output == [9500, 19000]


def test_tables_by_product_stand_in_and_missing_accounts_are_named(run, eurostat):
    eurostat.replies[TABLES] = [fault(400, 100, "No results found")]
    done = run("fetch eurostat SK --json")
    assert "no tables by industry for SK" in done.stderr
    assert "nama_10_gdp cannot serve as --macro" in done.stderr
    dataset = json.loads(done.stdout)
    assert dataset["next"] == f"sectoral project {dataset['id']} --report SK.html"


def test_exit_codes(run, eurostat):
    assert "not a country" in run("fetch eurostat ../RO", code=2).stderr
    assert not eurostat.asked
    assert "no usable symmetric table for ZZ" in run("fetch eurostat ZZ", code=1).stderr
    eurostat.replies["nama_10_gdp"] = [fault(413, 413, LATER)]
    assert "still preparing" in run("fetch eurostat RO --wait 0", code=3).stderr


def test_the_request_is_repeated_until_the_data_is_ready(download, eurostat, pauses):
    as_warning = 200, json.dumps({"warning": {"status": 413, "label": LATER}})
    cut_short = 200, '{"class"', {"Content-Length": 999}
    eurostat.replies[TABLES] = [as_warning, fault(413, 413, LATER), (429, "", {"Retry-After": 9}), cut_short]
    assert download()
    assert pauses == [1, 2, 9, 8]
    assert [query for _, query in eurostat.asked] == [eurostat.asked[0][1]] * 5


def test_the_cache_serves_until_it_is_old_damaged_or_refreshed(download, eurostat):
    path = download()
    assert (download(), len(eurostat.asked)) == (path, 1)
    download(refresh=True)
    os.utime(path, (0, 0))
    download()
    path.write_bytes(path.read_bytes()[:100])
    assert (download(), len(eurostat.asked)) == (path, 4)


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (fault(413, 413, "EXTRACTION_TOO_BIG: too big"), "EXTRACTION_TOO_BIG"),
        (fault(413, 413, LATER), "still preparing"),
        (fault(404, 100, "ERR_NOT_FOUND_4"), "ERR_NOT_FOUND_4"),
        ((200, "<html>Closed for maintenance</html>"), "Closed for maintenance"),
        ((200, "[]"), "sent no naio_10_cp1750"),
        ((503, ""), "not available"),
    ],
)
def test_a_failed_download_says_why_and_leaves_nothing(download, eurostat, tmp_path, reply, words):
    eurostat.replies[TABLES] = [reply] * 20
    with pytest.raises(SectoralError, match=words):
        download()
    assert len(eurostat.asked) < 10
    assert not list(tmp_path.iterdir())


def test_a_bad_address_names_its_setting(download):
    with pytest.raises(SectoralError, match="SECTORAL_EUROSTAT_URL"):
        download(url="")
