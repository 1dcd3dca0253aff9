"""The ACTION column of SDMX-CSV 2, in tables and in national accounts. The figures are synthetic."""

import pytest

from service.errors import InputError
from tests.support.files import read, upload, workbook

START = "dataflow,ESTAT:NAIO_10_CP1750(1.0)"
HEADER = "STRUCTURE,STRUCTURE_ID,ACTION,unit,stk_flow,ind_ava,ind_use,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG"
CELLS = {"A01,A01": 10, "A01,F": 40, "F,A01": 5, "F,F": 50, "P1,A01": 100, "P1,F": 200}


def tables(*changes):
    given = [
        f"I,MIO_EUR,TOTAL,{cell},{geo},{year},{value},"
        for geo in ("AT", "RO")
        for year in (2019, 2020)
        for cell, value in CELLS.items()
    ]
    return "".join([f"{HEADER}\n", *(f"{START},{line}\n" for line in (*given, *changes))])


@pytest.mark.parametrize(
    ("changes", "value"),
    [
        (["R,MIO_EUR,TOTAL,A01,F,RO,2020,41,"], 41),
        (["M,MIO_EUR,TOTAL,A01,F,RO,2020,41,p", "A,MIO_EUR,TOTAL,A01,F,RO,2020,42,"], 42),
        (["M,MIO_EUR,TOTAL,A01,F,RO,2020,,p"], 40),
        (["R,MIO_EUR,TOTAL,A01,F,RO,2020,,"], 0),
        (["D,MIO_EUR,TOTAL,A01,F,RO,2020,40,"], 0),
        (["D,MIO_EUR,TOTAL,A01,F,RO,2020,-,"], 0),
        (["D,MIO_EUR,TOTAL,A01,F,RO,2020,,-"], 40),
        (["D,MIO_EUR,TOTAL,A01,F,AT,2020,,"], 40),
        (["D,,,A01,F,,,,", "M,MIO_EUR,TOTAL,A01,F,RO,2020,43,"], 43),
        (["M,MIO_EUR,~,~,~,RO,~,,p"], 40),
    ],
)
@pytest.mark.parametrize("as_workbook", [False, True])
def test_changes_to_a_cell_are_made_in_order(changes, value, as_workbook):
    text = tables(*changes)
    content = workbook({"Data": [line.split(",") for line in text.splitlines()]}) if as_workbook else text
    assert read({"t": content}, geo="RO")[0].tables[-1].flows.tolist() == [[10, value], [5, 50]]


def test_a_blank_dimension_deletes_all_its_codes():
    dataset, report = read({"t.csv": tables("D,,,,,,2020,,")}, geo="RO")
    assert dataset.years == (2019,)
    assert any(finding.message.endswith("ACTION asks: 6.") for finding in report.left_out)


def test_a_deletion_of_nothing_is_pointed_out():
    _, report = read({"t.csv": tables("D,,,,,RO,2018,,")}, geo="RO")
    assert "line 26" in next(each.message for each in report.warnings if each.code == "deletion_unmatched")


def test_an_unknown_action_is_refused():
    with pytest.raises(InputError, match="line 26: ACTION is 'X'"):
        read({"t.csv": tables("X,MIO_EUR,TOTAL,A01,F,RO,2020,41,")}, geo="RO")


def test_national_accounts_are_revised_and_deleted(client):
    changes = [("I", 2016, 100), ("I", 2017, 110), ("I", 2018, 120), ("R", 2017, 111), ("D", 2018, 120)]
    text = "STRUCTURE,STRUCTURE_ID,ACTION,freq,unit,na_item,geo,TIME_PERIOD,OBS_VALUE\n" + "".join(
        f"dataflow,ESTAT:NAMA_10_GDP(1.0),{action},A,CP_MNAC,B1G,RO,{year},{value}\n" for action, year, value in changes
    )
    found = upload(client, {"t.csv": text}, "/v1/assumptions/import", dataset_id="example").json()
    assert found["assumptions"]["macro"] == [{"year": 2016, "gva": 100}, {"year": 2017, "gva": 111}]
