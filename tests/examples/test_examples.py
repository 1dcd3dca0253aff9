import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

from service.economy.checks import check_dataset
from service.examples.dataset import example_dataset
from service.examples.series import SERIES_NAME, example_series
from tests.support.papers import DOBRESCU_2018, ROMANIAN_SHARES


def test_the_dataset_is_labelled_synthetic():
    dataset = example_dataset()
    assert "synthetic" in dataset.name.lower()
    assert "synthetic" in dataset.unit
    assert dataset.codes == tuple(str(code) for code in range(1, 15))
    assert dataset.years == tuple(range(1989, 2017))


def test_the_dataset_deserves_no_warning():
    assert check_dataset(example_dataset()) == []


def test_every_identity_holds_and_nothing_is_negative():
    for table in example_dataset().tables:
        uses = table.household + table.government + table.gfcf + table.inventories + table.exports
        assert_allclose(uses - table.imports - table.net_taxes, table.final_output, atol=1e-7)
        assert_allclose(table.investment.sum(axis=1), table.gfcf)
        assert (table.flows.sum(axis=0) + table.value_added < table.output).all()
        assert all(array.min() >= 0 for array in table.arrays().values())


def test_the_last_year_has_the_shares_printed_in_the_paper():
    paper, table = DOBRESCU_2018, example_dataset().tables[-1]
    for name, level in (
        ("table4_final_output_share_2016_2020", table.final_output),
        ("table5_output_share_2016_2020", table.output),
        ("table6_gva_share_2016_2020", table.gva),
    ):
        assert_allclose(level / level.sum(), np.array(paper[name])[:, 0], atol=2e-6)


def test_the_dataset_is_the_same_every_time():
    for first, second in zip(example_dataset().tables, example_dataset().tables, strict=True):
        assert_array_equal(first.flows, second.flows)


def test_the_series_are_the_published_ones_with_their_credit():
    panel = example_series()
    assert_array_equal(panel.values, np.loadtxt(ROMANIAN_SHARES.splitlines(), delimiter=",", skiprows=1)[:, 1:])
    assert panel.index == tuple(range(1989, 2010))
    assert panel.names == tuple(f"wny{sector}" for sector in range(1, 11))
    assert "Dobrescu 2013" in SERIES_NAME
