"""One synthetic supply and use pair, laid out in many ways, against model D worked cell by cell."""

import csv
import io
import json
from itertools import product

import numpy as np
import pytest

from service.errors import InputError
from tests.support.files import read, upload, workbook

FINAL = ("household", "government", "gfcf", "inventories", "exports")
ROLES = (*FINAL, "imports", "margins", "taxes", "wages", "surplus", "value_added", "output", "total", "abroad")
NAMES = {
    "en": "Households;Government;Gross fixed capital formation;Changes in inventories;Exports;Imports, cif;"
    "Trade and transport margins;Taxes less subsidies on products;Compensation of employees;Operating surplus;"
    "Gross value added;Output;Total;Direct purchases abroad by residents",
    "de": "Konsumausgaben privater Haushalte;Konsumausgaben des Staates;Anlageinvestitionen;Vorratsveränderungen;"
    "Exporte;Importe;Handelsspannen;Gütersteuern abzüglich Gütersubventionen;Arbeitnehmerentgelt;Betriebsüberschuss;"
    "Bruttowertschöpfung;Produktionswert;Zusammen;Käufe der Inländer, purchases abroad",
    "fr": "Ménages;Administrations publiques;FBCF;Variations de stocks;Exportations;Importations;Marges commerciales;"
    "Impôts sur les produits;Rémunération des salariés;Excédent brut d'exploitation;Valeur ajoutée;Production;Total;"
    "Correction CAF/FAB",
    "es": "Hogares;Gobierno;Formación bruta de capital fijo;Variación de existencias;Exportaciones;Importaciones;"
    "Márgenes de comercio;Impuestos netos sobre los productos;Remuneración de los asalariados;Excedente bruto;"
    "Valor agregado bruto;Producción;Total;Compras directas de residentes en el exterior",
    "esa": "P3_S14;P3_S13;P51G;P52;P6;P7;OTTM;D21X31;D1;B2A3G;B1G;P1;TOTAL;OP_RES",
}
WORDS = {language: dict(zip(ROLES, names.split(";"), strict=True)) for language, names in NAMES.items()}
# Several sound like accounts.
TRADES = ["Crop production", "Mining", "Food", "Water supply", "Trade", "Investment funds", "State", "Home help"]


class Economy:
    """Product p is made mostly by industry p modulo their number."""

    def __init__(self, seed, products=8, industries=8, purchasers=False):
        draw = np.random.default_rng(seed).integers
        self.make = draw(0, 40, (products, industries)) * draw(0, 2, (products, industries))
        self.make[np.arange(products), np.arange(products) % industries] += draw(2000, 4000, products)
        self.use = draw(5, 800 // max(products, industries), (products, industries))
        self.imports, self.taxes, self.margins = (draw(20, top, products) for top in (500, 90, 60))
        self.margins[4] -= self.margins.sum()
        self.purchasers = purchasers
        self.final = {name: draw(10, 150, products) for name in FINAL[1:]}
        supply = self.make.sum(axis=1) + self.imports + purchasers * (self.taxes + self.margins)
        self.final["household"] = supply - self.use.sum(axis=1) - sum(self.final.values())
        self.input_taxes = draw(5, 40, industries) * (not purchasers)
        self.output = self.make.sum(axis=0)
        self.value_added = self.output - self.use.sum(axis=0) - self.input_taxes
        self.wages = self.value_added // 3 + draw(0, 300, industries)

    def model_d(self):
        products, industries = self.make.shape
        vectors = {**self.final, "imports": self.imports}
        expected = {"flows": np.zeros((industries, industries))} | {name: np.zeros(industries) for name in vectors}
        for made, maker in product(range(products), range(industries)):
            share = self.make[made, maker] / sum(self.make[made])
            expected["flows"][maker] += share * self.use[made]
            for name, vector in vectors.items():
                expected[name][maker] += share * vector[made]
        return expected | {"output": self.output, "value_added": self.value_added, "wages": self.wages}

    def tables(self, words, products, industries, totals=True, subtotal=False):
        """The supply and the use table, each as {row: {column: figure}}."""
        rows = {"wages": self.wages, "surplus": self.value_added - self.wages, "value_added": self.value_added}
        rows = ({} if self.purchasers else {"taxes": self.input_taxes}) | rows
        sources = {"imports": self.imports, "margins": self.margins, "taxes": self.taxes}
        finals = {name: self.final[name] for name in FINAL}
        tables = []
        for matrix, beside in ((self.make, sources), (self.use, finals)):
            columns = dict(zip(industries, matrix.T, strict=True))
            if totals:
                columns[words["total"]] = matrix.sum(axis=1)
            columns |= {words[name]: vector for name, vector in beside.items()}
            lines = {name: np.array([each[at] for each in columns.values()]) for at, name in enumerate(products)}
            whole = sum(lines.values())
            if subtotal:
                lines = {"Goods": sum(lines[name] for name in products[:3])} | lines
            if totals:
                lines[words["total"]] = whole
            tables.append({name: dict(zip(columns, line.tolist(), strict=True)) for name, line in lines.items()})
        supply, use = tables
        supply[words["abroad"]], use[words["abroad"]] = {words["imports"]: 77}, {words["household"]: 77}
        for name, vector in (rows | {"output": self.output}).items():
            use[words[name]] = dict(zip(industries, vector.tolist(), strict=True))
        return supply, use


def grid(table, turned=False, numbered=False, keep=lambda row, column: True):
    cells = {(row, column): value for row in table for column, value in table[row].items() if keep(row, column)}
    rows, columns = (list(dict.fromkeys(axis)) for axis in zip(*cells, strict=True))
    lines = [["", *columns]] + [[row, *(cells.get((row, column), "") for column in columns)] for row in rows]
    lines = [list(line) for line in zip(*lines, strict=True)] if turned else lines
    if numbered:
        lines = [["", "", *range(1, len(lines[0]))]] + [[at or "", *line] for at, line in enumerate(lines)]
    return lines


def saved(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()


def assert_read(dataset, economy, year=-1, names=None):
    found = [sector.label or sector.code for sector in dataset.sectors]
    assert len(found) == len(economy.output)
    arrays = dataset.tables[year].reordered([found.index(name) for name in names or found]).arrays()
    for name, values in economy.model_d().items():
        np.testing.assert_allclose(arrays[name], values, rtol=1e-9, err_msg=name)
    assert "other_uses" not in arrays


def labels(products, industries=8):
    return [f"{TRADES[at % 8]} products {at // 8 or ''}".strip() for at in range(products)], TRADES[:industries]


@pytest.mark.parametrize("seed", range(120))
def test_any_layout_gives_model_d(seed):
    choose = np.random.default_rng(seed).choice
    count, words = int(choose([6, 8, 13])), WORDS[choose(list(WORDS))]
    economy = Economy(seed, count, 6, purchasers=bool(choose(2)))
    products, industries = labels(count, 6)
    if count == 6 and choose(2):
        products = industries
    supply, use = economy.tables(words, products, industries, totals=choose(2), subtotal=choose(2))
    numbered, title = bool(choose(2)), [["Synthetic accounts, 2021"], ["Million EUR"], []]
    first, second = grid(supply, bool(choose(2)), numbered), grid(use, not choose(4), numbered)
    layout = choose(["files", "sheets", "stacked", "beside", "spread", "long"])
    if layout == "files":
        files = {"a.csv": saved(title + second), "b.csv": saved(title + first)}
    elif layout == "sheets":
        files = {"t.xlsx": workbook({"Notes": [["Made up"]], "T1": title + first, "T2": [*title, *second, ["Note"]]})}
    elif layout == "stacked":
        files = {"t.xlsx": workbook({"2021": [*title, *first, [], [], *title, *second]})}
    elif layout == "beside":
        first, second = grid(supply), grid(use)
        first += [[""] * len(first[0])] * (len(second) - len(first))
        files = {"t.xlsx": workbook({"2021": title + [[*a, "", *b] for a, b in zip(first, second, strict=True)]})}
    elif layout == "spread":
        inner, under = {*industries, words["total"]}, {words[role] for role in ROLES[7:12]}
        sheets = {
            "A": grid(supply, keep=lambda _, column: column in inner),
            "B": grid(supply, keep=lambda _, column: column not in inner),
            "C": grid(use, keep=lambda row, column: column in inner and row not in under),
            "D": grid(use, keep=lambda _, column: column not in inner),
            "E": grid(use, keep=lambda row, _: row in under),
        }
        files = {"t.xlsx": workbook({name: title + sheets[name] for name in choose(list(sheets), 5, replace=False)})}
    else:
        records = [
            [2021, name, row, column, value]
            for name, table in (("S", supply), ("U", use))
            for row in table
            for column, value in table[row].items()
            if value
        ]
        files = {"t.csv": saved([["Year", "Table", "Product", "Activity", "Value"], *records])}
    dataset, report = read(files)
    assert (report.format, dataset.years) == ("supply-use", (2021,))
    assert_read(dataset, economy, names=industries)
    assert [notice.code for notice in report.warnings] == ["purchasers_prices"] * economy.purchasers


def book(economy, words=WORDS["en"], **more):
    supply, use = economy.tables(words, *labels(8))
    return {"tables 2021.xlsx": workbook({"A": grid(supply), "B": grid(use), **more})}


def codes(report):
    return [notice.code for notice in report.warnings]


def test_a_final_use_without_a_known_name_is_kept():
    economy = Economy(1)
    dataset, report = read(book(economy, WORDS["en"] | {"gfcf": "Uwekezaji"}))
    np.testing.assert_allclose(dataset.tables[0].other_uses, economy.model_d()["gfcf"])
    assert codes(report) == ["unknown_final_use"]


def test_margins_and_value_added_are_known_by_their_sums():
    economy = Economy(2, purchasers=True)
    assert_read(read(book(economy, WORDS["en"] | {"margins": "Faida", "value_added": "Thamani"}))[0], economy)


def test_what_follows_supply_at_basic_prices_is_valuation():
    economy = Economy(9, purchasers=True)
    supply, use = economy.tables(WORDS["en"] | {"taxes": "Kodi"}, *labels(8))
    for line in list(supply.values())[:-1]:
        line["T013"] = line["Total"] + line["Imports, cif"]
        line["Faida"], line["Kodi"] = line.pop("Trade and transport margins"), line.pop("Kodi")
    dataset, _ = read({"tables 2021.xlsx": workbook({"A": grid(supply), "B": grid(use)})})
    assert_read(dataset, economy)
    assert dataset.tables[0].net_taxes.sum() == pytest.approx(economy.taxes.sum())


@pytest.mark.parametrize(("line", "role"), [("imports", "imports"), ("taxes", "taxes_on_inputs")])
def test_a_line_in_doubt_is_refused_until_it_is_named(line, role):
    economy = Economy(3)
    files = book(economy, WORDS["en"] | {line: "Bidhaa"})
    with pytest.raises(InputError, match=r"'Bidhaa'.*`roles`"):
        read(files)
    assert_read(read(files, roles=[f"{role}=Bidhaa"])[0], economy)


def test_uses_that_do_not_reach_supply_are_refused():
    supply, use = Economy(4).tables(WORDS["en"], *labels(8))
    sheets = {"A": grid(supply), "B": grid(use, keep=lambda _, column: column != "Exports")}
    with pytest.raises(InputError, match=r"final uses.*does not hold.*`sheet`"):
        read({"tables 2021.xlsx": workbook(sheets)})


def test_total_flows_come_before_domestic_ones():
    total, domestic = Economy(5), Economy(5)
    imported = np.outer(total.imports, np.ones(8, int)) // 100
    domestic.use = total.use - imported
    domestic.final["household"] = total.final["household"] - total.imports + imported.sum(axis=1)
    use = domestic.tables(WORDS["en"], *labels(8))[1]
    use["Use of imported products"] = dict(zip(TRADES, imported.sum(axis=0).tolist(), strict=True))
    files = book(total, C=grid(use))
    assert_read(read(files)[0], total)
    dataset, _ = read(files, flow="domestic")
    table = dataset.tables[0]
    assert (dataset.flow, table.imports) == ("domestic", None)
    np.testing.assert_allclose(table.flows, domestic.model_d()["flows"])
    np.testing.assert_allclose(table.satellites["imported_inputs"], imported.sum(axis=0))


def test_without_a_make_matrix_the_assumption_is_stated():
    economy = Economy(6, purchasers=True)
    supply, use = economy.tables(WORDS["en"], *labels(8))
    supply = {row: {"Output" if key == "Total" else key: line[key] for key in line} for row, line in supply.items()}
    sheets = {"A": grid(supply, keep=lambda _, column: column not in TRADES), "B": grid(use)}
    dataset, report = read({"tables 2021.xlsx": workbook(sheets)})
    table = dataset.tables[0]
    assert "make_matrix_assumed" in codes(report)
    np.testing.assert_allclose(table.output, economy.output)
    np.testing.assert_allclose(table.flows.sum(axis=0), economy.use.sum(axis=0))
    final = sum(getattr(table, name) for name in FINAL) - table.imports - table.net_taxes
    np.testing.assert_allclose(table.flows.sum(axis=1) + final, economy.output)


NACE = ["A01", "A02", "B", "C10-12", "D", "F", "G45", "P"]


def eurostat_records(economy, year):
    """The parent A stands beside its children, and imports and exports beside their parts."""
    for table in economy.tables(WORDS["esa"], [f"CPA_{code}" for code in NACE], NACE):
        table["CPA_A"] = {key: value + table["CPA_A02"][key] for key, value in table["CPA_A01"].items()}
        for line in table.values():
            line["A"] = line.get("A01", 0) + line.get("A02", 0)
            for code, (part, rest, share) in product({"P6", "P7"} & {*line}, (("B0", "D0", 2), ("U2", "U3", 3))):
                line[f"{code}_{part}"], line[f"{code}_{rest}"] = line[code] // share, line[code] - line[code] // share
        yield [(row, column, year, value) for row, line in table.items() for column, value in line.items()]


def eurostat_file(form, number, records):
    row, column = ("prd_amo", "ind_impv") if number == 15 else ("prd_ava", "ind_use")
    if form == "csv":
        header = ["DATAFLOW", "unit", "stk_flow", column, row, "geo", "TIME_PERIOD", "OBS_VALUE"]
        flow = f"ESTAT:NAIO_10_CP{number}(1.0)"
        return saved([header, *([flow, "MIO_EUR", "TOTAL", b, a, "RO", *rest] for a, b, *rest in records)])
    rows, columns, years = (list(dict.fromkeys(axis)) for axis in list(zip(*records, strict=True))[:3])
    cells = {record[:3]: record[3] for record in records}
    if form == "tsv":
        lines = [[f"unit,{column},{row},geo\\TIME_PERIOD", *years]]
        lines += [[f"MIO_EUR,{b},{a},RO", *(cells.get((a, b, y), ":") for y in years)] for a in rows for b in columns]
        return "".join("\t".join(map(str, line)) + "\n" for line in lines)
    axes = {"unit": ["MIO_EUR"], "geo": ["RO"], row: rows, column: columns, "time": list(map(str, years))}
    cube = {"version": "2.0", "class": "dataset", "id": list(axes), "size": list(map(len, axes.values()))}
    cube["dimension"] = {name: {"category": {"index": index}} for name, index in axes.items()}
    return json.dumps(cube | {"value": [cells.get(key) for key in product(rows, columns, years)]})


@pytest.mark.parametrize(("form", "number"), list(product(["csv", "tsv", "json"], [16, 1610])))
def test_eurostats_downloads(form, number):
    economies = [Economy(year, purchasers=number == 16) for year in (2019, 2020, 2021)]
    supplies, uses = zip(*map(eurostat_records, economies, (2019, 2020, 2021)), strict=True)
    tables = {15: [*supplies[0], *supplies[1], *supplies[2]], number: [*uses[1], *uses[2]]}
    dataset, report = read({f"naio_10_cp{n}.{form}": eurostat_file(form, n, tables[n]) for n in tables})
    assert (dataset.name, dataset.unit, dataset.years, list(dataset.codes)) == ("RO", "MIO_EUR", (2020, 2021), NACE)
    assert_read(dataset, economies[1], 0)
    assert_read(dataset, economies[2], 1)
    assert codes(report) == ["purchasers_prices"] * (number == 16) + ["years_left_out"]


def test_long_form_with_a_field_for_the_transaction():
    economy, words = Economy(7), WORDS["esa"]
    files = {}
    for name, table in zip(("P1", "P2"), economy.tables(words, NACE, NACE, totals=False), strict=True):
        lines = [["REF_AREA", "TRANSACTION", "ACTIVITY", "PRODUCT", "TIME_PERIOD", "OBS_VALUE"]]
        for row, column in [(a, b) for a in table for b in table[a] if a != "OP_RES"]:
            key = (
                [column, "_Z", row]
                if column not in NACE
                else [name, column, row]
                if row in NACE
                else [row, column, "_Z"]
            )
            lines.append(["NLD", *key, 2021, table[row][column]])
        files[f"{name}.csv"] = saved(lines)
    assert_read(read(files)[0], economy)


def test_over_http(client):
    reply = upload(client, book(Economy(8)))
    assert reply.status_code == 201, reply.text


def test_a_label_spelt_two_ways_is_paired_by_its_position():
    economy = Economy(10)
    supply, use = map(grid, economy.tables(WORDS["en"], *labels(8)))
    use[1][0], use[0][3] = "Crops", "Foodstuffs"
    assert_read(read({"a 2021.csv": saved(supply), "b 2021.csv": saved(use)})[0], economy)
