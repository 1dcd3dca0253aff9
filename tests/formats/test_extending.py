import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from service.economy.aggregation import aggregate
from service.economy.tables import Dataset, Sector, Table
from service.errors import InputError
from service.formats.extending.base import Base
from service.formats.extending.importing import read_extension
from service.formats.files.options import ImportOptions
from tests.support.files import openers, workbook
from tests.support.shared import shared_json, shared_path


def economy(*codes, years=(2015, 2016), **vectors):
    """Synthetic."""
    size = len(codes)
    arrays = {"flows": np.ones((size, size)), "output": np.full(size, 100.0)} | vectors
    tables = tuple(Table.from_arrays(year, {name: np.array(a) for name, a in arrays.items()}) for year in years)
    return Dataset("Synthetic", "million EUR", tuple(map(Sector, codes)), tables)


THREE = economy("A", "B-E", "F-U")


def extend(files, dataset=THREE, summed=None, **options):
    return read_extension(openers(files), Base(dataset, summed), ImportOptions(**options))


def refusal(*arguments, **options):
    with pytest.raises(InputError) as raised:
        extend(*arguments, **options)
    return raised.value


def satellites(dataset):
    return {name: vector.tolist() for name, vector in dataset.tables[-1].satellites.items()}


def warned(report):
    return [notice.code for notice in report.warnings]


FINE = {"TOTAL": 36, "A": 1, "B": 2, "C": 3, "C10-C12": 1, "D": 4, "E": 5, "F": 6, "G-I": 7, "J-T": 8, "HH": 50}


def eurostat(dimension, series):
    rows = (
        f"A,{unit},{code},{item},{geo}\t{value * times} \t{value * times} p\n"
        for unit, item, geo, times in series
        for code, value in FINE.items()
    )
    return f"freq,unit,nace_r2,{dimension},geo\\TIME_PERIOD\t2015 \t2016 \n" + "".join(rows)


def cube():
    axes = {"unit": ["THS_PER"], "nace_r2": list(FINE), "na_item": ["EMP_DC"], "geo": ["PL"], "time": ["2016"]}
    dimension = {name: {"category": {"index": codes}} for name, codes in axes.items()}
    sizes = [len(codes) for codes in axes.values()]
    shape = {"version": "2.0", "class": "dataset", "id": list(axes), "size": sizes, "dimension": dimension}
    return json.dumps(shape | {"value": list(FINE.values())})


JOBS = eurostat(
    "na_item",
    [
        ("THS_PER", "EMP_DC", "PL", 1),
        ("THS_PER", "SAL_DC", "PL", 2),
        ("THS_HW", "EMP_DC", "PL", 3),
        ("THS_PER", "EMP_DC", "DE", 4),
    ],
)
ACROSS = "code,2015,2016\nA,9,1\nB-E,9,14\nF-U,9,21\n"
LAYOUTS = {
    "across": ({"a.csv": ACROSS}, {"satellite": "employment"}),
    "title": ({"a.csv": "Employment by industry\n\n" + ACROSS}, {}),
    "names": ({"jobs.csv": "code;name;2016\nF-U;Rest;21,0\nA;Farms;1,0\nB-E;Works;14,0\nTotal;;36,0\n"}, {}),
    "down": ({"jobs.csv": "year,A,B-E,F-U\n2015,9,9,9\n2016,1,14,21\n"}, {}),
    "long": ({"a.csv": "year,sector,employment\n2016,A,1\n2016,B-E,14\n2016,F-U,21\n"}, {}),
    "value": ({"a.csv": "sector,year,variable,value\nA,2016,jobs,1\nB-E,2016,jobs,14\nF-U,2016,jobs,21\n"}, {}),
    "tidy": (
        {
            "a.csv": "year,variable,sector,to_sector,value\n"
            + "".join(f"2016,satellites/employment,{cell}\n" for cell in ("A,,1", "B-E,,14", "F-U,,21"))
        },
        {},
    ),
    "divisions": ({"jobs.csv": "nace,2015,2016\n01,1,0.5\n02-03,1,0.5\n05-39,1,14\n41-99,1,21\n"}, {}),
    "bulk": ({"a.tsv": JOBS}, {"geo": "PL", "unit": "THS_PER", "line": ["EMP_DC"]}),
    "chosen by name": ({"a.tsv": JOBS}, {"geo": "PL", "satellite": "employment"}),
    "a sheet per country": (
        {
            "a.xlsx": workbook(
                {"Notes": [["Employment accounts"]]}
                | {
                    geo: [["", 2015, 2016], *([code, 1, value * times] for code, value in FINE.items())]
                    for geo, times in (("DEU", 2), ("POL", 1))
                }
            )
        },
        {"sheet": "POL"},
    ),
    "json-stat": ({"a.json": cube()}, {}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_jobs(layout):
    files, options = LAYOUTS[layout]
    dataset, report = extend(files, **options)
    assert (satellites(dataset), warned(report)) == ({"employment": [1, 14, 21]}, [])


def test_one_pollutant_is_chosen_and_households_are_reported():
    air = {
        "a.tsv": eurostat(
            "airpol", [("THS_T", "CO2", "PL", 1), ("THS_T", "CO2_BIO", "PL", 2), ("THS_T", "GHG", "PL", 3)]
        )
    }
    assert "'CO2_BIO'" in refusal(air).detail
    dataset, report = extend(air, line=["CO2"])
    assert satellites(dataset) == satellites(extend(air, satellite="co2")[0]) == {"co2": [1, 14, 21]}
    left_out = str(report.left_out)
    assert all(code in left_out for code in ("TOTAL", "HH", "C10-C12"))


def test_a_file_may_hold_several_series():
    rows = "year,sector,Water,deflator,wages\n2016,A,1,101,30\n2016,B-E,2,102,40\n2016,F-U,3,103,50\n"
    sheets = {
        name: [["code", 2015, 2016], *([code, 1, first + at] for at, code in enumerate(THREE.codes))]
        for name, first in (("Water", 1), ("Deflator", 101))
    }
    for files in ({"a.csv": rows}, {"a.xlsx": workbook(sheets)}):
        dataset, _ = extend(files)
        assert (satellites(dataset), dataset.tables[-1].deflator.tolist()) == ({"Water": [1, 2, 3]}, [101, 102, 103])
    assert extend({"a.csv": rows})[0].tables[-1].wages.tolist() == [30, 40, 50]


@pytest.mark.parametrize(
    ("content", "options", "code", "words"),
    [
        (ACROSS, {}, "satellite_unnamed", "`satellite`"),
        ("code,2015,2016\nA,1,1\nB-U,2,2\n", {"satellite": "x"}, "sectors_not_covered", "'B-U', which cannot be split"),
        (ACROSS.replace("B-E", "B-D"), {"satellite": "x"}, "sectors_not_covered", "lacks NACE division 36"),
        (ACROSS + "A,9,2\n", {"satellite": "x"}, "repeated_period", "two figures for 2016"),
        (ACROSS.replace("2015,2016", "2020,2021"), {"satellite": "x"}, "year_not_found", "2015"),
        (JOBS, {}, "choice_required", "`geo`"),
        (JOBS, {"geo": "PL"}, "choice_required", "SAL_DC"),
        (JOBS, {"geo": "DE", "satellite": "deflator"}, "deflator_too_fine", "'B-E'"),
        (eurostat("na_item", [("PCH_PRE_PER", "EMP_DC", "PL", 1)]), {}, "not_amounts", "PCH_PRE_PER"),
        (eurostat("na_item", [("CP_MEUR", "B1G", "PL", 1)]), {}, "satellite_unnamed", "`satellite`"),
        ("Wages in billion EUR\n\n" + ACROSS, {}, "mixed_unit", "billion"),
        ("Dear colleague,\n", {}, "unrecognised_file", "neither"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_figures_that_do_not_fit_are_refused(content, options, code, words):
    error = refusal({"a.csv": content}, **options)
    assert (error.code, words in error.detail) == (code, True), error.detail


def test_a_year_with_a_hole_and_a_strange_line_are_warned_of():
    dataset, report = extend({"jobs.csv": ACROSS.replace("B-E,9", "B-E,") + "Unallocated,1,1\n"})
    assert (dataset.tables[0].satellites, warned(report)) == ({}, ["line_left_out", "year_left_out"])


def test_nace_divisions_are_not_taken_for_numbered_sectors():
    numbered = economy("1", "2", "3")
    own = "code,2015,2016\n1,1,1\n2,1,2\n3,1,3\n"
    assert satellites(extend({"jobs.csv": own}, numbered)[0]) == {"employment": [1, 2, 3]}
    divisions = own + "05-09,1,4\n10-33,1,50\n35-39,1,5\n41-43,1,60\n45-99,1,700\n"
    assert satellites(extend({"jobs.csv": divisions}, numbered)[0]) == {"employment": [15, 110, 700]}


MATRIX = "code,F-U,A,B-E\nF-U,9,7,8\nA,3,1,2\nB-E,6,4,5\noutput,130,110,120\n"


def test_a_revised_year_keeps_what_other_statistics_gave():
    kept = {"deflator": [1.0, 2, 3], "satellites/co2": [4.0, 5, 6]}
    dataset, report = extend({"2016.csv": MATRIX}, economy(*THREE.codes, exports=[1.0, 1, 1], **kept))
    arrays = {name: array.tolist() for name, array in dataset.tables[-1].arrays().items()}
    assert arrays == {"flows": [[1, 2, 3], [4, 5, 6], [7, 8, 9]], "output": [110, 120, 130], **kept}
    assert warned(report) == ["unit_assumed", "fields_lost"]


def test_tables_in_other_money_or_sectors_are_refused_or_warned_of():
    files = {"2017.csv": MATRIX}
    assert warned(extend(files, unit="EUR mn")[1]) == []
    assert refusal(files, unit="million USD").code == refusal(files, unit="billion EUR").code == "mixed_unit"
    assert refusal(files, replace(THREE, prices="constant")).code == "mixed_prices"
    assert refusal(files, economy("A", "B-F", "G-U")).code == "mixed_sectors"
    assert "sectors_summed" in warned(extend(files, economy("A", "B-U"))[1])
    assert "far_from_tables" in warned(extend({"2017.csv": MATRIX.replace("130,110,120", "13e4,11e4,12e4")})[1])


def test_codes_are_not_trusted_where_a_mapping_placed_a_sector_otherwise():
    detailed = economy("A", "B", "C", "G")
    merged = aggregate(detailed, scheme="nace-3", mapping={"B": "2"})[0]
    files = {"2017.csv": "code,A,B,C,G\n" + "".join(f"{code},1,2,3,4\n" for code in "ABCG") + "output,99,98,97,96\n"}
    assert "aggregate it again" in refusal(files, merged, (detailed, merged)).detail


@pytest.mark.parametrize("geo", ["POL", "USA"])
def test_the_jrc_workbook_gives_the_emissions_in_detail_and_summed(geo):
    body = shared_json(f"data/economies/wiod_{geo}.json.gz")
    path = shared_path("data/accounts/jrc_wiod2016_CO2_emissions.xlsx")
    files = {path.name: path.read_bytes()}
    codes, years = [sector["code"] for sector in body["sectors"]], [table["year"] for table in body["tables"]]
    detailed, expected = (
        economy(*codes, years=years),
        np.array([table["satellites"]["co2"] for table in body["tables"]]),
    )
    dataset, report = extend(files, detailed, geo=geo)
    assert_allclose([table.satellites["co2"] for table in dataset.tables], expected, atol=5e-3, rtol=1e-5)
    assert (warned(report), "FC_HH" in str(report.left_out)) == ([], True)
    merged = aggregate(detailed, scheme="nace-14")[0]
    summed = extend(files, merged, (detailed, merged), sheet=geo)[0].tables[-1].satellites["co2"]
    assert_allclose([summed[0], summed.sum()], [expected[-1, :3].sum(), expected[-1].sum()], rtol=1e-5)
    assert refusal(files, detailed).code == "choice_required"
