"""A stand-in for Eurostat's Statistics API on loopback, written from its guide. The country's figures are synthetic."""

import itertools
import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

_COLUMNS = ("A", "B-E", "P3_S14", "P3_S13", "P51G", "P5M", "P6")
_ROWS = {
    "A": (10, 40, 37, 3, 10, 0, 17),
    "B-E": (5, 50, 101, 9, 24, 3, 38),
    "B1G": (85, 110),
    "P1": (100, 200),
    "P7": (17, 30),
}
_TOTALS = {"B1GQ": 1100, "B1G": 1000, "P31_S14_S15": 800, "P3_S13": 70, "P51G": 190, "P6": 280, "P7": 240}


def tables(by):
    """A dataset: the names of its dimensions, and its values by their codes."""
    prefix, axis = ("CPA_", "prd") if by == "product" else ("", "ind")

    def code(item):
        return prefix * (item in ("A", "B-E")) + item

    return ["unit", "stk_flow", f"{axis}_ava", f"{axis}_use", "geo", "time"], {
        (unit, "TOTAL", code(row), code(column), geo, str(year)): value * rate * (year - 2000)
        for unit, rate in (("MIO_EUR", 1), ("MIO_NAC", 5))
        for geo in ("RO", "SK")
        for year in range(2015, 2021)
        for row, values in _ROWS.items()
        for column, value in zip(_COLUMNS, values, strict=False)
    }


def accounts():
    years = range(2015, 2023)
    totals = {("CP_MNAC", item, "RO", str(t)): value * (t - 2000) for item, value in _TOTALS.items() for t in years}
    totals |= {("PD_PCH_PRE_NAC", "B1G", "RO", str(year)): 2.5 for year in years}
    parts = {"TOTAL": 1000, "A": 400, "B-E": 600}
    branches = {("CP_MNAC", code, "B1G", "RO", str(t)): parts[code] * (t - 2000) for code in parts for t in years}
    return {
        "nama_10_gdp": (["unit", "na_item", "geo", "time"], totals),
        "nama_10_a10": (["unit", "nace_r2", "na_item", "geo", "time"], branches),
    }


def fault(status, number, label):
    return status, json.dumps({"error": [{"status": status, "id": number, "label": label}]})


def _cube(name, names, values):
    axes = [list(dict.fromkeys(codes)) for codes in zip(*values, strict=True)]
    indexes = [{"category": {"index": {code: at for at, code in enumerate(axis)}}} for axis in axes]
    return {
        "class": "dataset",
        "value": {at: values[key] for at, key in enumerate(itertools.product(*axes)) if key in values},
        "id": names,
        "size": [len(axis) for axis in axes],
        "dimension": dict(zip(names, indexes, strict=True)),
        "extension": {"id": name.upper()},
    }


class StandIn(BaseHTTPRequestHandler):
    """The server's `replies` come first for their dataset: each is a status and a body, and perhaps headers."""

    def do_GET(self):
        address = urlsplit(self.path)
        name, query = address.path.removeprefix("/api/statistics/1.0/data/"), parse_qs(address.query)
        self.server.asked.append((name, query))
        status, body, *headers = (self.server.replies.get(name) or [self._data(name, dict(query))]).pop(0)
        self.send_response(status)
        for header, value in {"Content-Length": len(body), **dict(*headers)}.items():
            self.send_header(header, str(value))
        self.end_headers()
        self.wfile.write(body.encode())

    def _data(self, name, query):
        names, values = self.server.datasets[name]
        first, last = query.pop("sinceTimePeriod", ["0"])[0], query.pop("untilTimePeriod", ["9"])[0]
        if query.pop("format") != ["JSON"] or query.pop("lang") != ["EN"] or not query.keys() <= set(names):
            return fault(400, 150, "INVALID_QUERY_DIMENSION")
        values = {
            key: value
            for key, value in values.items()
            if first <= key[-1] <= last and all(key[names.index(axis)] in codes for axis, codes in query.items())
        }
        if len(values) > self.server.most_cells and name.startswith("naio"):
            return fault(413, 413, "EXTRACTION_TOO_BIG: The requested extraction is too big")
        return (200, json.dumps(_cube(name, names, values))) if values else fault(400, 100, "No results found")

    def log_message(self, *arguments):
        pass


@contextmanager
def running_eurostat():
    with HTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.datasets = {"naio_10_cp1750": tables("industry"), "naio_10_cp1700": tables("product"), **accounts()}
        server.asked, server.replies, server.most_cells = [], {}, 5_000_000
        server.url = f"http://127.0.0.1:{server.server_port}/api"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
