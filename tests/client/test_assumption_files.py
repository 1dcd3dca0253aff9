import json
import subprocess
from types import SimpleNamespace

import pytest

from service.commands.client.assumptions import gather
from service.errors import InputError
from tests.support.service import SECTORAL, environment
from tests.support.shared import shared_json, shared_path

DATASET = SimpleNamespace(years=[2016], fields=["output", "satellites/employment"])


def read(tmp_path, text, field="macro", decimal=None, encoding="utf-8"):
    (tmp_path / "path").write_text(text, encoding)
    return gather(None, DATASET, {field: [tmp_path / "path"]}, {"decimal": decimal})[field]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "year,gva,gfcf\n2017,780000.5,\n\n",
        "Year;GVA;Net taxes;\n2017;780.000,5;NA;\n",
        '[{"year": 2017, "gva": 780000.5}]',
        '{"macro": [{"year": 2017, "gva": 780000.5}]}',
    ],
)
def test_a_path_is_read(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding=encoding) == [{"year": 2017, "gva": 780_000.5}]


def test_a_plain_path_may_have_satellites_and_uncertainty(tmp_path):
    assert read(tmp_path, "year,gva,Employment,uncertainty\n2017,900,16,\n2018,950,,1.5\n") == [
        {"year": 2017, "gva": 900, "satellites": {"employment": 16}},
        {"year": 2018, "gva": 950, "uncertainty": 1.5},
    ]


def test_codes_stay_text_and_the_decimal_mark_can_be_given(tmp_path):
    rows = read(tmp_path, "year;sector;gva\n2017;01;1,234\n", "known", ",")
    assert rows == [{"year": 2017, "sector": "01", "gva": 1.234}]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ('year,gva\n2017,"780,000"\n', "ambiguous_number"),
        ("year;gva\n2017;780.000\n", "ambiguous_number"),
        ("year,gva\n2017,780,000\n", "unknown_column"),
        ("year,gva,gfcf\n2017,5\n", "ragged_row"),
        ("year,gva,gva\n2017,1,2\n", "unknown_column"),
        ("year,gva,gfcf\n2017,1,-\n", "not_a_number"),
        ("year,gva\n", "no_rows"),
        ('[{"year": 2017, "gva": 1, "gva": 2}]', "invalid_json"),
        ('[{"year": 2017, "gva": 1e999}]', "invalid_json"),
        ('{"macro": [], "known": []}', "no_rows"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, code):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, text)
    assert refusal.value.code == code


def test_plain_files_are_not_linked_and_reach_four_years_at_most(tmp_path):
    (tmp_path / "path").write_text("year,gva\n" + "".join(f"{year},900\n" for year in range(2016, 2023)))
    found = gather(None, DATASET, {"macro": [tmp_path / "path"]}, {})
    assert found == {"horizon": 4, "macro": [{"year": year, "gva": 900} for year in range(2016, 2023)]}


def test_two_commands_go_from_polish_tables_and_eurostats_accounts_to_a_report_in_zloty(service, tmp_path):
    def run(*arguments):
        own = environment(tmp_path, url=service.url)
        done = subprocess.run([SECTORAL, *arguments], env=own, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    accounts = shared_path("data/accounts")
    forecast = "Synthetic forecast,2025f,2026f,2027f,2028f,2029f\nReal GDP growth" + ",3%" * 5
    (tmp_path / "forecast.csv").write_text(forecast + "\nGDP deflator" + ",2%" * 5)
    run("import", *shared_path("data/published/oecd_2023").glob("POL201*"), "--name", "Polska")
    files = ["--macro", accounts / "estat_nama_10_gdp.tsv.gz", "--macro", "forecast.csv"]
    files += ["--known", accounts / "estat_nama_10_a64_filtered_en.csv"]
    result = json.loads(run("project", "Polska", "--geo", "PL", *files, "--report", "report.html", "--json"))
    gva = {year["year"]: sum(year["gva"]) for year in result["years"]}
    assert (gva[2024], gva[2029]) == pytest.approx((3_249_214, 3_249_214 * (1.03 * 1.02) ** 5))
    assert "million PLN" in (tmp_path / "report.html").read_text()


def test_the_client_steers_british_tables_by_the_obrs_workbook(sectoral):
    body = shared_json("data/economies/wiod_GBR.json.gz")
    dataset = sectoral.create_dataset(body)
    book = shared_path("data/accounts/obr_efo_march_2026_economy.xlsx")
    assumptions = sectoral.import_assumptions(book, dataset.id, sheet="1.2").assumptions
    projection = sectoral.project(dataset.id, **assumptions)
    first, last = projection.years[0], projection.years[-1]
    assert sum(last.gva) / sum(first.gva) == pytest.approx(3599.76 / assumptions["macro"][1].gdp, rel=1e-5)
    solved = sectoral.solve(projection.id, assumptions["macro"], link=True)
    assert (last.year, solved.years[-1].gva) == (2030, pytest.approx(last.gva))


def test_employment_in_a_forecast_steers_the_projection(sectoral, tmp_path):
    body = shared_json("data/economies/wiod_POL.json.gz")
    dataset = sectoral.create_dataset(body | {"tables": body["tables"][-5:]})
    (tmp_path / "forecast.csv").write_text("year,GDP growth,inflation,Employment growth\n2015,3,2,1.5\n")
    assumptions = sectoral.import_assumptions(tmp_path / "forecast.csv", dataset.id).assumptions
    jobs = sectoral.project(dataset.id, **assumptions).years[0].satellites["employment"]
    assert sum(jobs) == pytest.approx(1.015 * sum(body["tables"][-1]["satellites"]["employment"]))
