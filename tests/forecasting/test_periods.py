import pytest

from service.errors import InputError
from service.forecasting.periods import check_index, continue_index, require_consecutive


@pytest.mark.parametrize(
    ("index", "following"),
    [
        ([2018, 2019], (2020, 2021)),
        (["2018", "2019"], ("2020", "2021")),
        (["2019Q2", "2019Q3"], ("2019Q4", "2020Q1")),
        (["2019-10", "2019-11"], ("2019-12", "2020-01")),
        (["2019-06", "2019-09"], ("2019-12", "2020-03")),
        (["2019-10-01", "2019-11-01"], ("2019-12-01", "2020-01-01")),
        (["2019-11-30", "2019-12-31"], ("2020-01-31", "2020-02-29")),
        (["2018-01-01", "2019-01-01"], ("2020-01-01", "2021-01-01")),
        (["2019-12-16", "2019-12-23"], ("2019-12-30", "2020-01-06")),
        (["2019-12-29", "2019-12-30"], ("2019-12-31", "2020-01-01")),
    ],
)
def test_an_index_continues_as_it_is_written(index, following):
    require_consecutive(index, "lsvar")
    assert continue_index(index, 2) == following


@pytest.mark.parametrize(
    ("index", "words"),
    [
        ([], "empty"),
        ([2018, "2019Q1"], "mixes 2018"),
        ([2018, 2019, 2018], "2018 is repeated"),
        (["2019-02", "2019-01"], "2019-01 comes after 2019-02"),
        (["2019Q5"], "'2019Q5' is not a period"),
        (["2019-02-30"], "'2019-02-30' is not a period"),
        ([10**30], "is not a period"),
    ],
)
def test_a_bad_index_is_refused(index, words):
    with pytest.raises(InputError, match=words):
        check_index(index)


@pytest.mark.parametrize(
    ("index", "gap"),
    [
        ([2000, 2001, 2005, 2007], "2002 to 2004, 2006"),
        (["2019Q3", "2020Q1"], "2019Q4"),
        (["2019-01-01", "2019-02-01", "2019-04-01"], "2019-03-01"),
    ],
)
def test_a_gap_may_be_stored_and_is_named_when_it_matters(index, gap):
    check_index(index)
    with pytest.raises(InputError, match=f"misses {gap}\\."):
        require_consecutive(index, "lsvar")


def test_dates_end_with_the_calendar():
    with pytest.raises(InputError, match="past the year 9999"):
        continue_index(["9999-11-01", "9999-12-01"], 1)
