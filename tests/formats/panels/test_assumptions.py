"""The sheets written here are synthetic."""

import io
import json
from dataclasses import fields

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from api_schemas.assumptions import Assumptions
from service.economy.tables import Sector
from service.errors import InputError
from service.formats.files.options import ImportOptions
from service.formats.panels.assumptions.choices import Choices
from service.formats.panels.assumptions.importing import LastTable, read_assumptions
from tests.support.files import openers, workbook
from tests.support.shared import shared_path

SECTIONS = tuple(Sector(code) for code in "ABCDEFGHIJKLMNOPQRST")
ACCOUNTS = "Million PLN,2019,2020\nGross value added,900,945\nGDP,1000,1050\nExports,400,440\n"
LEVELS = [{"year": 2019, "gdp": 1000, "exports": 400}, {"year": 2020, "gdp": 1050, "exports": 440}]
REAL = [
    {"year": 2020, "basis": "real_growth", "gdp": 3.4, "exports": 5, "inflation": 2},
    {"year": 2021, "basis": "real_growth", "gdp": -1.5, "exports": 4, "inflation": 2.5},
]


def read(*contents, year=2019, sectors=SECTIONS, satellites=(), **asked):
    choices = Choices(**{field.name: asked.pop(field.name) for field in fields(Choices) if field.name in asked})
    files = openers({f"file{at}": content for at, content in enumerate(contents)})
    found, report = read_assumptions(
        files, LastTable(year, 250, "million USD", sectors, dict(satellites)), ImportOptions(**asked), choices
    )
    Assumptions.model_validate({name: value for name, value in found.items() if name != "horizon"})
    return found, report


def close(rows):
    return [pytest.approx(row) for row in rows]


def published(name):
    return shared_path(f"data/accounts/{name}").read_bytes()


def formatted_as_percent():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet, percent = book.add_worksheet(), book.add_format({"num_format": "0.0%"})
        sheet.write_row(0, 1, [2020, 2021])
        sheet.write_column(1, 0, ["Real GDP", "Real exports", "GDP deflator"])
        for row, rates in enumerate([(0.034, -0.015), (0.05, 0.04), (0.02, 0.025)], 1):
            sheet.write_row(row, 1, rates, percent)
    return content.getvalue()


REAL_GROWTH_SHEETS = {
    "down": "Year,Real GDP growth,Real export growth,GDP deflator\n2020f,3.4%,5%,2%\n2021f,-1.5%,4%,2.5%\n",
    "the API's names": "year,basis,gdp,exports,inflation\n2020,real_growth,3.4,5,2\n2021,real_growth,-1.5,4,2.5\n",
    "a ministry": """Spring forecast
Percentage change in volume unless otherwise stated

;2020e;2021f;2020-2024
GDP 1/;3,4;-1,5;9
GDP (previous forecast);3,0;1,0;9
GDP per capita;3,1;-1,7;9
Final consumption;2,0;2,0;9
Exports of goods;7,0;7,0;9
Exports of goods and services;5,0;4,0;9
Net exports;0,1;0,2;9
Contributions to growth
Private consumption;1,1;1,2;9
Prices
CPI;4,0;4,0;9
GDP deflator;2,0;2,5;9
Export prices;1,0;1,0;9
Per cent of GDP
Investment;20,1;20,2;9
External environment
GDP;1,0;1,1;9
Source: synthetic
""",
    "a bank, with quarters": """,2020,,,,,2021,,,,
,Q1,Q2,Q3,Q4,Year,Q1,Q2,Q3,Q4,Year
"GDP (y/y, %, real)",9,9,9,9,3.4,9,9,9,9,-1.5
"Exports (y/y, %, real)",9,9,9,9,5,9,9,9,9,4
"GDP deflator (y/y, %)",9,9,9,9,2,9,9,9,9,2.5
""",
    "revisions beside": """,Forecast,,Difference from March,
% change,2020,2021,2020,2021
Real GDP,3.4,-1.5,0.3,0.4
Exports,5,4,1,1
GDP deflator,2,2.5,0.5,0.5
""",
    "stacked": """Real growth in %,2020,2021
GDP,3.4,-1.5
Exports,5,4

Deflators in %,2020,2021
GDP,2,2.5
Exports,7,7
""",
    "IMF": """ISO\tCountry\tSubject Descriptor\tSubject Notes\tUnits\tScale\t2020\t2021\tEstimates Start After
POL\tPoland\tGross domestic product, constant prices\tAnnual changes\tPercent change\t\t3.4\t-1.5\t2019
POL\tPoland\tVolume of exports of goods and services\tSee notes\tPercent change\t\t5\t4\t2019
POL\tPoland\tVolume of exports of goods\tSee notes\tPercent change\t\t6\t6\t2019
POL\tPoland\tTotal investment\tA ratio\tPercent of GDP\t\t20\t21\t2019
POL\tPoland\tGross domestic product, deflator\tDerived\tPercent change\t\t2\t2.5\t2019
""",
    "indices": """,2019,2020,2021
Real GDP (2019=100),100,103.4,101.849
"Exports, constant prices (previous year = 100)",,105,104
GDP deflator (2019=100),100,102,104.55
""",
    "long": "variable,year,value\nReal GDP growth,2020,3.4\nReal GDP growth,2021,-1.5\nReal exports (%),2020,5\n"
    "Real exports (%),2021,4\nInflation,2020,2\nInflation,2021,2.5\n",
    "German": "Veränderung in %;2020;2021\nBIP, real;3,4;−1,5\nExporte, real;5,0;4,0\nBIP-Deflator;2,0;2,5\n",
    "under GDP": ",2020,2021\nGDP (volume; %),3.4,-1.5\nExports,5,4\nInvestment rate (%),20,21\nDeflator,2,2.5\n",
    "plain, down": "year,GDP growth,export growth,inflation\n2020,3.4,5,2\n2021,-1.5,4,2.5\n",
    "plain, across": ",2020,2021\nExports,5,4\nReal GDP growth,3.4,-1.5\nGDP deflator,2,2.5\n",
    "joined words": "Year,RealGDPGrowth,RealExportsGrowth,GDPDeflator\n2020,3.4,5,2\n2021,-1.5,4,2.5\n",
    "consumer prices alone": "%,2020,2021\nReal GDP,3.4,-1.5\nExports,5,4\nCPI inflation,2,2.5\nHICP,3,3\n",
    "a budget": "Fiscal outlook\n%,2020,2021\nReal GDP,3.4,-1.5\nExports,5,4\nInvestment,9,9\nInflation,2,2.5\n",
    "World Bank": """Data Source,World Development Indicators

Country Name,Indicator Name,2020,2021
Poland,GDP growth (annual %),3.4,-1.5
Poland,"Inflation, GDP deflator (annual %)",2,2.5
Poland,Exports of goods and services (annual % growth),5,4
""",
    "European Commission": """Main features of country forecast
,2019,,Annual percentage change,
,bn PLN,% GDP,2020,2021
GDP,2288.5,100.0,3.4,-1.5
Exports (goods and services),1217.5,53.2,5,4
GNI (GDP deflator),2190,95.7,9,9
GDP deflator,,,2,2.5
""",
    "percent format": formatted_as_percent(),
}


@pytest.mark.parametrize("name", REAL_GROWTH_SHEETS)
def test_forecasts_of_many_layouts_give_one_path(name):
    found, _ = read(REAL_GROWTH_SHEETS[name])
    assert found == {"horizon": 2, "macro": close(REAL)}


def json_stat():
    axes = {"unit": ["CP_MEUR", "CP_MNAC"], "na_item": ["B1GQ", "P6"], "geo": ["PL"], "time": ["2019", "2020"]}
    dimension = {name: {"category": {"index": codes}} for name, codes in axes.items()}
    values = [250, 260, 100, 105, 1000, 1050, 400, 440]
    return json.dumps(
        {"class": "dataset", "id": list(axes), "size": [2, 2, 1, 2], "dimension": dimension, "value": values}
    )


def browser_sheet(item, first, second):
    top = [
        ["Time frequency", "", "Annual"],
        ["Unit of measure", "", "Current prices, million units of national currency"],
    ]
    top += [
        ["National accounts indicator (ESA 2010)", "", item],
        [],
        ["TIME", "2019", "", "2020", ""],
        ["GEO (Labels)"],
    ]
    return [*top, ["Malta", 1, "", 2, ""], ["Poland", first, "", second, "p"], [], ["p", "provisional"]]


OBSERVED = [
    ("B1GQ", "Gross domestic product at market prices", 1000, 1050),
    ("P6", "Exports of goods and services", 400, 440),
]
LEVEL_SHEETS = {
    "TSV": "freq,unit,na_item,geo\\TIME_PERIOD\t2019 \t2020 \t2021 \nA,CP_MNAC,B1GQ,MT\t1 \t2 \t3 \n"
    "A,CP_MNAC,B1GQ,PL\t1000 b\t1050 p\t: \nA,CP_MNAC,P6,PL\t400 \t440 ep\t470 p\nA,CP_MNAC,P61,PL\t3 \t4 \t: c\n"
    "A,CP_MNAC,P41,PL\t3 \t4 \t: \nA,CP_MNAC,P5G,PL\t3 \t4 \t: \nA,PC_GDP,P6,PL\t40 \t42 \t: \n",
    "SDMX-CSV": "DATAFLOW,freq,unit,na_item,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
    + "".join(
        f'ESTAT:X,A:Annual,"CP_MNAC:Current prices, million PLN",{code}:{name},PL:Poland,{year},{value},\n'
        for code, name, *values in OBSERVED
        for year, value in zip((2019, 2020), values, strict=True)
    ),
    "SDMX-CSV 2": "STRUCTURE,unit,Unit of measure,na_item,National accounts indicator (ESA 2010),geo,"
    "Geopolitical entity (reporting),TIME_PERIOD,Time,OBS_VALUE,Observation value,OBS_FLAG,Observation status (Flag)\n"
    + "".join(
        f'dataflow,CP_MNAC,"Current prices",{code},{name},PL,Poland,{year},,{value},,{flag}\n'
        for code, name, *values in OBSERVED
        for year, value, flag in zip((2019, 2020), values, (",", "p,provisional"), strict=True)
    ),
    "JSON-stat": json_stat(),
    "data browser": workbook({code: browser_sheet(*rest) for code, *rest in OBSERVED}),
    "AMECO": """CODE;COUNTRY;SUB-CHAPTER;TITLE;UNIT;2019;2020
POL.1.0.UVGD;Poland;01 GDP;Gross domestic product at current prices;Mio PLN;1000;1050
POL.1.99.UVGD;Poland;01;Gross domestic product at current prices;Mio ECU/EUR;250;260
POL.1.0.HVGDP;Poland;02;Gross domestic product at current prices per head;1000 PLN;26;27
POL.1.0.UXGS;Poland;01;Exports of goods and services at current prices;Mio PLN;400;440
MLT.1.0.UVGD;Malta;01 GDP;Gross domestic product at current prices;Mio EUR;1;2
""",
    "ESA codes": "mln zł;;2019;2020\nPKB;B.1GQ;1 000;1 050\nWywóz;P.6;400;440\n",
    "continued lines": "PLN million,2019,2020\nGDP,1000,1050\n% change,9,9\nExports,400,440\n% of GDP,40,42\n",
    "deep header": ",GDP,,Exports,\nYear,PLN m,% of 2010,PLN bn,% of GDP\n2019,1000,7,0.4,40\n2020,1050,7,0.44,42\n",
}


@pytest.mark.parametrize("name", LEVEL_SHEETS)
def test_accounts_of_many_layouts_give_one_path(name):
    found, _ = read(LEVEL_SHEETS[name], geo="PL")
    assert found == {"horizon": 1, "macro": close(LEVELS), "link": {"unit": "million PLN"}}


def test_amounts_come_before_rates_and_the_report_has_every_line():
    found, report = read(ACCOUNTS, REAL_GROWTH_SHEETS["a ministry"])
    assert found["macro"][1:] == close(
        [{"year": 2020, "gva": 945, "gdp": 1050, "exports": 440, "inflation": 2}, REAL[1]]
    )
    places = " ".join(place for one in report.recognised + report.left_out for place in one.places)
    assert [row for row in range(1, 23) if f"file1, row {row}" not in places] == [3, 4]


@pytest.mark.parametrize(
    "content",
    [
        "PLN million,2018,2019\nGDP,1,1000\n\nReal growth (%),2020,2021\nGDP,3.4,-1.5\nExports,5,4\nDeflator,2,2.5\n",
        ',2019,2020,2021\n,Current prices PLN million,"Percentage changes, volume",\n'
        "GDP,1000,3.4,-1.5\nExports,_,5,4\nGDP deflator,_,2,2.5\n",
        ",ESA code,2019,2020,2021\n,,Level,rate of change,rate of change\n1. Real GDP,B1*g,,3.4,-1.5\n"
        "2. Nominal GDP,B1g,1000,,\n3. Real exports,P.6,,5,4\n4. GDP deflator,,,2,2.5\n",
    ],
    ids=["blocks with other years", "OECD", "stability programme"],
)
def test_a_level_and_then_rates_in_one_sheet(content):
    assert read(content)[0]["macro"] == close([{"year": 2019, "gdp": 1000}, *REAL])


@pytest.mark.parametrize(
    ("content", "asked", "basis", "codes"),
    [
        ("year,GDP growth,inflation\n2020,5,2\n", {}, "real_growth", ["real_growth_assumed"]),
        ("year,GDP growth,inflation\n2020,5,2\n", {"basis": "growth"}, "growth", []),
        ("year,Real GDP growth,CPI\n2020,5,2\n", {}, "real_growth", ["consumer_prices_used"]),
        ("year,Real GDP growth,CPI\n2020,5,9\n", {"inflation": 2.0}, "real_growth", []),
        ("year,GDP (PLN m),GDP growth,inflation\n2018,1000,,\n2019,1040,4,1\n2020,,5,2\n", {}, "growth", []),
    ],
)
def test_a_customary_reading_is_announced_and_yields_to_evidence(content, asked, basis, codes):
    found, report = read(content, **asked)
    assert found["macro"][-1] == {"year": 2020, "basis": basis, "gdp": 5, "inflation": 2}
    assert [notice.code for notice in report.warnings] == codes


def test_an_unlabelled_share_is_not_taken_for_growth():
    with pytest.raises(InputError, match=r"row 4 \(Investment\) does not say"):
        read(",2020,2021\nReal GDP growth,3,3\nInflation,2,2\nInvestment,21,21.5\n")


def test_amounts_that_look_like_other_years_start_no_table():
    rows = read("PLN m,2019,2020,2021\nGDP,4000,4100,4200\nExports,1999,2000,2001\n")[0]["macro"]
    assert [row["exports"] for row in rows] == [1999, 2000, 2001]


RATES = ",2019,2020,2021\nNominal GDP growth,4,5,5\n"
AMOUNTS = ",2019,2020,2021\nGDP (PLN m),1000,1050,1100\n"


@pytest.mark.parametrize(
    ("content", "jobs"),
    [
        (RATES + "Employment,1,2,-1\nUnemployment rate,5,5,5\nEmployment rate,70,70,70", [2, -1]),
        (RATES + "Total employment (million persons),10,10.2,10.098", [2, -1]),
        (RATES + "Employment (2019=100),100,102,100.98", [2, -1]),
        (AMOUNTS + "Employment (thousands),500,510,505", [500, 510, 505]),
        (AMOUNTS + "Employment (% change),1,2,-1", [4000, 4080, 4039.2]),
        (AMOUNTS + "Employment (thousands),500,510,\n% change,1,2,-1", [500, 510, 504.9]),
        (RATES + "Change in employment (thousands),50,60,70", [None, None]),
        (RATES + "Employment,4.0,4.1,4.2", [None, None]),
        (RATES + "CO2 emissions (%),1,2,3", [None, None]),
    ],
)
def test_the_datasets_satellites_follow_each_rows_basis(content, jobs):
    rows = read(content, satellites={"employment": 4000})[0]["macro"]
    assert [row.get("satellites") for row in rows] == [one and pytest.approx({"employment": one}) for one in jobs]


def test_uncertainty_is_read_as_it_stands():
    rows = read(RATES + "Uncertainty (% of GDP),,0.05,1.5")[0]["macro"]
    assert [row["uncertainty"] for row in rows] == [0.05, 1.5]


def test_the_date_of_a_download_is_no_period():
    summary = [["Summary", "", "x"], ["Last update of data:", "", "06/03/2026 23:00"]]
    book = workbook({"Summary": summary, "Data": [["year", "Nominal GDP growth"], [2020, 3.4]]})
    assert read(book)[0]["macro"] == [GROWTH]


def test_a_forecast_on_a_revised_level_keeps_its_growth():
    found, report = read(ACCOUNTS, "PLN bn,2020,2021\nGDP,1.0,1.1\nExports,0.5,0.6\n")
    assert found["macro"][-1] == pytest.approx({"year": 2021, "gdp": 1155, "exports": 528})
    assert [notice.code for notice in report.warnings] == ["files_disagree"]


def test_a_forecast_in_billions_continues_accounts_in_millions():
    assert read(ACCOUNTS, "PLN bn,2021,2022\nGDP,1.1,1.2\n")[0]["macro"][-1] == pytest.approx(
        {"year": 2022, "gdp": 1200}
    )


def test_branches_in_euro_are_brought_to_the_totals_and_joined_to_cover_sectors():
    euro = "Gross value added in EUR million\n,2019,2020\nTotal,200,189\nAgriculture,9,10\nD,4,5\nE,2,3\nC10-C12,7,7\n"
    found, report = read(ACCOUNTS, euro, sectors=tuple(map(Sector, ("A", "B", "C", "D_E", "F-T"))))
    assert found["known"] == close(
        [{"year": 2020, "sector": "A", "gva": 50}, {"year": 2020, "sector": "D_E", "gva": 40}]
    )
    assert "C10-C12" in report.warnings[0].message


def test_branches_that_cut_through_sectors_make_a_group():
    sheet = "year,sector,gva\n2020,B-E,30\n2020,C,20\n2020,G-I,25\n2020,J,5\n2020,K,4\n"
    found, _ = read(ACCOUNTS, sheet, sectors=tuple(map(Sector, ("A", "B", "C", "D_E", "F", "G", "H+J", "I", "K-T"))))
    assert found["known"] == [
        {"year": 2020, "sector": "B-E", "gva": 30},
        {"year": 2020, "sector": "C", "gva": 20},
        {"year": 2020, "sectors": ["G", "H+J", "I"], "gva": 30},
    ]


GROWTH = {"year": 2020, "basis": "growth", "gdp": 3.4}


@pytest.mark.parametrize(
    ("content", "code", "option", "value", "row"),
    [
        ("year,GDP growth\n2020,3.4\n", "ambiguous_basis", "basis", "growth", GROWTH),
        ("year,gdp\n2020,3.4\n", "ambiguous_basis", "basis", "growth", GROWTH),
        ("year,GDP\n2019,100\n2020,103\n", "ambiguous_basis", "basis", "level", {"year": 2020, "gdp": 103}),
        ("year,Nominal GDP growth\n2020,0.034\n", "ambiguous_rates", "rates", "fraction", GROWTH),
        ("year,Turnover\n2020,3.4\n", "no_assumptions", "line", ["gdp:growth=Turnover"], GROWTH),
        ("Nominal GDP growth,2020,2021\nMay,1,\nJune,3.4,\n", "conflicting_lines", "line", ["June"], GROWTH),
        ("Nominal GDP growth\nyear,Malta,Poland\n2020,1,3.4\n", "choice_required", "geo", "POL", GROWTH),
        (",2019/20,2020/21\nNominal GDP (%),1,3.4\n", "no_years", "frequency", "fiscal_year", GROWTH),
        ("year,gva\n2020,900\n", "link_year_missing", "link", False, {"year": 2020, "gva": 900}),
        ("year,Nominal GDP (%)\n2020,3.4\n2022,1\n", "gap_in_path", "horizon", 1, GROWTH),
        (
            "year,Real GDP (%),PPI\n2020,3.4,2\n",
            "inflation_missing",
            "inflation",
            2.0,
            GROWTH | {"basis": "real_growth", "inflation": 2},
        ),
        (
            "year,Real GDP (%),PPI\n2020,3.4,2\n",
            "inflation_missing",
            "line",
            ["inflation=PPI"],
            GROWTH | {"basis": "real_growth", "inflation": 2},
        ),
        (
            workbook({name: [["year", "Nominal GDP (%)"], [2020, rate]] for name, rate in (("A", 1), ("B", 3.4))}),
            "conflicting_lines",
            "sheet",
            "B",
            GROWTH,
        ),
    ],
    ids=range(13),
)
def test_a_refusal_names_the_option_that_settles_it(content, code, option, value, row):
    with pytest.raises(InputError) as refusal:
        read(content)
    assert (refusal.value.code, f"`{option}`" in refusal.value.detail) == (code, True)
    assert read(content, **{option: value})[0]["macro"][-1] == pytest.approx(row)


def test_the_obr_workbook():
    found, _ = read(published("obr_efo_march_2026_economy.xlsx"), year=2014, sheet="1.2")
    totals = {"gdp": 1875.07, "household": 1194.14, "government": 368.25, "gfcf": 322.1, "inventories": 17.5 + 6.02}
    assert found["macro"][0] == pytest.approx({"year": 2014, "exports": 534.99, "imports": 567.94} | totals, abs=0.01)
    assert (found["horizon"], found["link"]) == (16, {"unit": "billion GBP"})


CELLS = [
    "",
    "year",
    "2019",
    "2020",
    "2021f",
    "GDP",
    "Real GDP",
    "B1G",
    "C",
    "Total",
    "deflator",
    "%",
    "EUR bn",
    "0",
    "5",
    "900",
]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(
    st.lists(st.lists(st.sampled_from(CELLS), min_size=3, max_size=3), max_size=5),
    st.sampled_from(["", "year,GDP,gva\n", ",2019,2020\n"]),
)
def test_any_grid_is_read_or_refused(rows, header):
    try:
        found, _ = read(ACCOUNTS, header + "\n".join(map(",".join, rows)))
    except InputError as error:
        assert error.pointer  # noqa: PT017
    else:
        assert found["macro"][0]["year"] == 2019


def test_a_last_year_of_volumes_alone_ends_the_path_even_if_another_file_has_it():
    volumes = '"Chain linked volumes, index 2019=100",2019,2020,2021\nGross value added,100,103,105\n'
    found, report = read(ACCOUNTS, volumes)
    assert [row["year"] for row in found["macro"]] == [2019, 2020]
    assert [(notice.code, notice.year) for notice in report.warnings] == [("inflation_missing", 2021)]
