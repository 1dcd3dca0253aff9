"""A made-up table for arithmetic by hand: A = [[0.2, 0.3], [0.4, 0.1]], so L = [[1.5, 0.5], [2/3, 4/3]]."""

from tests.support.http import post_dataset

TABLE = {
    "year": 2020,
    "flows": [[20, 60], [40, 20]],
    "output": [100, 200],
    "wages": [10, 60],
    "household": [10, 50],
    "exports": [20, 50],
    "imports": [20, 50],
    "satellites": {"jobs": [50, 20]},
}


def posted(client, **changes):
    """The start of a request about the table. A change to None leaves that field out."""
    table = {name: value for name, value in (TABLE | changes).items() if value is not None}
    body = {"name": "Synthetic", "sectors": [{"code": "a"}, {"code": "b"}], "tables": [table]}
    return {"dataset_id": post_dataset(client, body), "year": 2020}
