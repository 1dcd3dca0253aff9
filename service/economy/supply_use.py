"""Symmetric tables from supply and use tables.

    Model D, industry by industry:   Z = V·q̂⁻¹·U
    Model B, product by product:     Z = U·ĝ⁻¹·V

V[i, p] is what industry i makes of product p, and U[p, i] what it uses of it. q is output by product, g is output by
industry, and a hat makes a diagonal matrix. Model D shares each use of a product among its makers. Model B shares each
industry's inputs among its products. Neither creates a negative flow.

Source: Eurostat Manual of Supply, Use and Input-Output Tables (2008), chapter 11.
"""

from collections.abc import Mapping
from dataclasses import field

import numpy as np

from service.arrays import Array, array_record, ratio
from service.economy.tables import Table


@array_record
class SupplyUse:
    """`make[i, p]` is V, industry i's output of product p. `use[p, i]` is U, what industry i uses of product p.

    `industry_output` is g; it exceeds the sums of V where a product, such as scrap, is left out. `by_product` holds
    final uses and imports, and `by_industry` value added and wages, under the names that `Table` gives them.
    """

    year: int
    make: Array
    use: Array
    industry_output: Array
    by_product: Mapping[str, Array] = field(default_factory=dict)
    by_industry: Mapping[str, Array] = field(default_factory=dict)


def nearest_make(product_output: Array, industry_output: Array) -> Array:
    """A make matrix for tables that have none, with the least secondary production that both outputs allow.

        V = d̂ + (g - d)·(q - d)' / Σ(q - d),   where d = min(q, g)

    q and g have shape (n,), and product k is industry k's own. The rows of V add up to g and its columns to q.
    """
    own = np.minimum(product_output, industry_output)
    rest = product_output - own
    return np.asarray(np.diag(own) + np.outer(industry_output - own, ratio(rest, rest.sum())))


def model_d(tables: SupplyUse, makers: Mapping[int, int] | None = None) -> Table:
    """Industry by industry, with a fixed sales structure for each product: Z = D·U and F = D·Y, where D = V·q̂⁻¹.

    D has shape (industries, products). A product that no industry makes has no market shares: `makers` gives the
    industry that takes its row, and without one it drops out.
    """
    shares = ratio(tables.make, tables.make.sum(axis=0))
    for product, industry in (makers or {}).items():
        shares[industry, product] = 1.0
    moved = {name: shares @ vector for name, vector in tables.by_product.items()}
    arrays = {"flows": shares @ tables.use, "output": tables.industry_output, **moved, **tables.by_industry}
    return Table.from_arrays(tables.year, arrays)


def model_b(tables: SupplyUse) -> Table:
    """Product by product, with one technology for each industry: Z = U·T and w = W·T, where T = ĝ⁻¹·V.

    T has shape (industries, products).
    """
    mix = ratio(tables.make, tables.industry_output[:, None])
    moved = {name: vector @ mix for name, vector in tables.by_industry.items()}
    arrays = {"flows": tables.use @ mix, "output": np.asarray(tables.make.sum(axis=0)), **moved, **tables.by_product}
    return Table.from_arrays(tables.year, arrays)
