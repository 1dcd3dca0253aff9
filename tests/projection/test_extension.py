from numpy.testing import assert_allclose

from service.economy.tables import FINAL_USES, Table
from service.examples.dataset import example_dataset
from service.projection.extension import extended


def test_an_extended_table_keeps_the_identities_of_an_observed_one():
    base, *_, later = example_dataset().tables
    table = extended(base, Table(later.year, later.flows, later.output, later.value_added), {})
    uses = sum(getattr(table, name) for name in FINAL_USES)
    assert_allclose(uses - table.imports - table.net_taxes, later.final_output)
    assert_allclose(table.investment.sum(axis=1), table.gfcf)
    assert_allclose(table.wages, later.wages)
