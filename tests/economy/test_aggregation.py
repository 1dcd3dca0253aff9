import numpy as np
import pytest

from service.economy.aggregation import aggregate
from service.economy.tables import Dataset, Sector, Table
from service.errors import InputError
from tests.support.shared import shared_json

# Dobrescu (2018), Appendix 1a: the 88 branches are NACE's divisions in order.
BRANCHES = [f"{number:02}" for number in range(1, 100) if number not in (4, 34, 40, 44, 48, 54, 57, 67, 76, 83, 89)]
# Appendix 1b, in branch numbers, with the six-sector construction row corrected.
NINE = "1-3;4-8;33-37;9-11;12-17,30-32;24-29;18-23;38-40;44-48,54"
APPENDIX = {
    "nace-14": f"{NINE};41-43,49-50,79-88;57-60;74-78;51-53,55-56;61-73",
    "nace-10": f"{NINE};41-43,49-53,55-88",
    "nace-6": "1-3,9-11;4-8,33-37;12-32;38-40;44-48,54;41-43,49-53,55-88",
    "nace-3": "1-8,33-37;9-32,38-40;41-88",
}


def economy(codes, labels=None):
    """Synthetic. Satellite i marks sector i, so it shows where that sector went."""
    size = len(codes)
    sectors = tuple(Sector(code, label) for code, label in zip(codes, labels or [None] * size, strict=True))
    flows = np.arange(size * size, dtype=float).reshape(size, size)
    marks = dict(zip(codes, np.eye(size), strict=True))
    return Dataset("Synthetic", None, sectors, (Table(2020, flows, np.full(size, 1e6), satellites=marks),))


def targets(dataset):
    return {code: dataset.codes[mark.argmax()] for code, mark in dataset.tables[0].satellites.items()}


def refusal(dataset, **how):
    with pytest.raises(InputError) as caught:
        aggregate(dataset, **how)
    return caught.value


@pytest.mark.parametrize("scheme", APPENDIX)
@pytest.mark.parametrize("through_14", [False, True])
def test_schemes_follow_the_appendix(scheme, through_14):
    expected = {
        BRANCHES[branch - 1]: str(number)
        for number, row in enumerate(APPENDIX[scheme].split(";"), 1)
        for span in row.split(",")
        for branch in range(int(span.split("-")[0]), int(span.split("-")[-1]) + 1)
    }
    dataset = aggregate(economy(BRANCHES), scheme="nace-14")[0] if through_14 else economy(BRANCHES)
    dataset, notices = aggregate(dataset, scheme=scheme)
    assert (targets(dataset), notices) == (expected, [])


@pytest.mark.parametrize(
    ("scheme", "first_divisions"),
    [
        ("nace-a10", "A 01, B-E 05, F 41, G-I 45, J 58, K 64, L 68, M_N 69, O-Q 84, R-U 90"),
        (
            "nace-a21",
            "A 01, B 05, C 10, D 35, E 36, F 41, G 45, H 49, I 55, J 58, K 64, L 68, M 69, N 77, O 84, P 85, Q 86, "
            "R 90, S 94, T 97, U 99",
        ),
    ],
)
def test_the_schemes_of_national_accounts_follow_nace(scheme, first_divisions):
    starts = dict(pair.split() for pair in first_divisions.split(", "))
    dataset, notices = aggregate(economy(BRANCHES), scheme=scheme)
    assert (list(dataset.codes), notices) == (list(starts), [])
    assert targets(dataset) == {own: [code for code, first in starts.items() if first <= own][-1] for own in BRANCHES}


def test_a_sector_of_whole_sections_stays_as_it_is():
    own = economy(["Q", "R_S", "T", "U"])
    dataset, notices = aggregate(own, scheme="nace-a21")
    assert dataset.codes[-5:] == ("P", "Q", "R_S", "T", "U")
    assert [notice.sector for notice in notices if notice.code == "targets_kept_together"] == ["R_S"]
    assert targets(aggregate(own, scheme="nace-a21", mapping={"R_S": "S"})[0])["R_S"] == "S"
    beside = targets(aggregate(own, scheme="nace-a21", mapping={"T": "S"})[0])
    assert (beside["R_S"], beside["T"]) == ("R_S", "S")
    assert refusal(economy(["A", "93-96"]), scheme="nace-a21").code == "straddling_sector"


def test_every_array_is_summed():
    matrix, vector = np.arange(1.0, 10).reshape(3, 3), np.array([1.0, 2, 4])
    table = Table(2020, matrix, vector, imports=vector, investment=matrix, capital=matrix, satellites={"jobs": vector})
    sectors = (Sector("a", "Ay", "primary"), Sector("b", "Bee", "tertiary"), Sector("c", "Sea", "secondary"))
    dataset, _ = aggregate(Dataset("Synthetic", None, sectors, (table,)), mapping={"a": "10", "b": "2", "c": "10"})
    assert dataset.sectors == (Sector("2", "Bee", "tertiary"), Sector("10", "Ay, Sea"))
    expected = {name: [[5, 10], [10, 20]] if array.ndim == 2 else [2, 5] for name, array in table.arrays().items()}
    assert {name: array.tolist() for name, array in dataset.tables[0].arrays().items()} == expected


@pytest.mark.parametrize(
    ("codes", "how", "code", "named"),
    [
        (["A", "J"], {"scheme": "nace-14"}, "straddling_sector", "'J' lies in 9"),
        (["A", "A10"], {"scheme": "nace-14"}, "unknown_sector_code", "'A10'"),
        (["C10-12", "C11"], {"scheme": "nace-14"}, "overlapping_sectors", "'C10-12' and 'C11'"),
        (["11", "21", "22", "23"], {"scheme": "nace-3"}, "unknown_sector_code", "'11', '21'"),
        (["01", "10", "34", "45"], {"scheme": "nace-3", "mapping": {"34": "2"}}, "unknown_sector_code", "'45'"),
        (["1", "2"], {"scheme": "nace-3"}, "unknown_sector_code", "numbered 1 to 2"),
        (["A", "B"], {"mapping": {"A": "1"}}, "incomplete_mapping", "'B'"),
        (["A"], {"mapping": {"A": "1", "Z": "1"}}, "unknown_sector", "'Z'"),
        (["A"], {"scheme": "nace-3", "mapping": {"A": "4"}}, "unknown_sector", "'4'"),
        (["A"], {}, "no_aggregation", "nace-14"),
    ],
)
def test_what_cannot_be_placed_is_named(codes, how, code, named):
    error = refusal(economy(codes), **how)
    assert error.code == code
    assert named in error.detail


def test_a_mapping_settles_a_straddle_and_empty_targets_stay():
    dataset, notices = aggregate(economy(["A", "J"]), scheme="nace-6", mapping={"J": "5"})
    assert targets(dataset) == {"A": "1", "J": "5"}
    assert [notice.sector for notice in notices] == ["2", "3", "4", "6"]


@pytest.mark.parametrize(("own", "wanted"), [("nace-6", "nace-3"), ("nace-10", "nace-14")])
def test_a_scheme_is_not_split(own, wanted):
    assert refusal(aggregate(economy(BRANCHES), scheme=own)[0], scheme=wanted).code == "straddling_sector"


def test_numbered_sectors_are_judged_by_their_labels():
    codes = [str(number) for number in range(1, 11)]
    assert [notice.code for notice in aggregate(economy(codes), scheme="nace-3")[1]] == ["scheme_assumed"]
    assert "2 is 'Tourism'" in refusal(economy(codes, ["Agriculture", *["Tourism"] * 9]), scheme="nace-3").detail


def test_the_uk_codes_are_all_placed():
    codes = [sector["code"] for sector in shared_json("data/detailed/ons_GBR_104.json.gz")["sectors"]]
    placed = targets(aggregate(economy(codes), scheme="nace-14")[0])
    assert [placed[code] for code in ("C1101T1106 & C12", "C30OTHER", "L68BXL683")] == ["4", "6", "11"]


def test_naics_never_passes_for_nace():
    codes = [sector["code"] for sector in shared_json("data/detailed/bea_USA_71.json.gz")["sectors"]]
    others = {code: "1" for code in codes if code not in ("22", "211")}
    assert "'211', '22'" in refusal(economy(codes), scheme="nace-14", mapping=others).detail


def test_deflators_are_chained_so_that_real_growth_adds_up():
    def table(year, gva, deflator):
        return Table(year, np.zeros((3, 3)), np.array(gva, dtype=float), deflator=np.array(deflator, dtype=float))

    tables = (table(2015, [100, 100, 5], [100, 1, 7]), table(2016, [220, 90, 6], [200, 1, 8]))
    dataset = Dataset("Synthetic", None, tuple(map(Sector, "abc")), tables)
    first, second = aggregate(dataset, mapping={"a": "x", "b": "x", "c": "y"})[0].tables
    # At the prices of 2015, x has 110 + 90 in 2016, against 310 at its own.
    assert second.deflator[0] / first.deflator[0] == pytest.approx(310 / 200)
    assert [first.deflator[1], second.deflator[1]] == pytest.approx([7, 8])
