import numpy as np
import pytest

from service.formats.files.report import Report
from tests.support.rounding import nudged


@pytest.mark.parametrize("gaps", [[0, 0, 0], [0.1, 0.1, 0]])
def test_of_sectors_that_differ_alike_a_check_names_the_first(gaps):
    report, stated = Report(), np.array([300.3, 700.7, 900.1])
    for seed in range(20):
        assert report.compare(2020, "inputs = output", nudged(stated + gaps, seed), stated, "abc")
    assert {check.sector for check in report.checks} == {"a"}
