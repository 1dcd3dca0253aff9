"""One synthetic economy, laid out as statistical offices and economists might lay it out."""

import numpy as np

USES = ("household", "government", "gfcf", "inventories", "exports")
_KEYS = (
    *USES,
    *("consumption", "final", "use", "imports", "intermediate", "taxes"),
    *("wages", "other_taxes", "surplus", "value_added", "output", "total"),
)
_NAMES = """
Households; General government; Gross fixed capital formation; Changes in inventories; Exports of goods and services;
Final consumption expenditure; Total final demand; Total use; Imports; Total intermediate; Taxes less subsidies on
products; Compensation of employees; Other net taxes on production; Gross operating surplus; Gross value added at basic
prices; Output at basic prices; Total

Konsumausgaben privater Haushalte im Inland; Konsumausgaben des Staates; Bruttoanlageinvestitionen;
Vorratsveränderungen und Nettozugang an Wertsachen; Exporte; Konsumausgaben; Letzte Verwendung zusammen; Gesamte
Verwendung von Gütern; Importe gleichartiger Güter; Vorleistungen; Gütersteuern abzüglich Gütersubventionen;
Arbeitnehmerentgelt im Inland; Sonstige Produktionsabgaben abzüglich sonstige Subventionen; Bruttobetriebsüberschuss;
Bruttowertschöpfung; Produktionswert; Insgesamt

Dépense des ménages; Dépense des administrations publiques; Formation brute de capital fixe; Variation des stocks;
Exportations; Consommation finale; Total des emplois finals; Total des emplois; Importations; Consommation
intermédiaire; Impôts moins subventions sur les produits; Rémunération des salariés; Autres impôts sur la production;
Excédent brut d'exploitation; Valeur ajoutée brute; Production des branches; Total

Consumo de los hogares; Consumo de gobierno; Formación bruta de capital fijo; Variación de existencias; Exportaciones;
Gasto en consumo final; Demanda final; Utilización total; Importaciones; Consumo intermedio; Impuestos netos sobre los
productos; Remuneración de asalariados; Otros impuestos netos sobre la producción; Excedente bruto de explotación; Valor
agregado bruto; Valor bruto de la producción; Total

Spesa per consumi finali delle famiglie; Spesa per consumi finali delle amministrazioni pubbliche; Investimenti fissi
lordi; Variazione delle scorte; Esportazioni; Consumi finali; Totale impieghi finali; Totale impieghi; Importazioni cif;
Consumi intermedi; Imposte meno contributi ai prodotti; Redditi da lavoro dipendente; Altre imposte nette sulla
produzione; Risultato lordo di gestione; Valore aggiunto ai prezzi base; Produzione ai prezzi base; Totale

Consumo das famílias; Consumo do governo; Formação bruta de capital fixo; Variação de estoque; Exportação de bens e
serviços; Consumo final; Demanda final; Demanda total; Importação; Consumo intermediário; Impostos líquidos sobre
produtos; Remunerações; Outros impostos sobre a produção; Excedente operacional bruto; Valor adicionado bruto; Valor da
produção; Total

Consumptie huishoudens; Consumptie overheid; Investeringen in vaste activa; Veranderingen in voorraden; Uitvoer;
Consumptieve bestedingen; Finale bestedingen; Totaal gebruik; Invoer; Intermediair verbruik; Productgebonden belastingen
en subsidies; Beloning van werknemers; Niet-productgebonden belastingen; Exploitatieoverschot; Toegevoegde waarde;
Productie; Totaal

Hushållens konsumtion; Offentlig konsumtion; Fasta bruttoinvesteringar; Lagerinvesteringar; Export; Konsumtion; Slutlig
användning; Total användning; Import; Insatsförbrukning; Produktskatter netto; Löner och kollektiva avgifter; Övriga
produktionsskatter; Driftsöverskott; Förädlingsvärde; Produktionsvärde; Summa

Spożycie przez gospodarstwa domowe; Spożycie przez instytucje rządowe i samorządowe; Nakłady brutto na środki trwałe;
Przyrost rzeczowych środków obrotowych; Eksport fob; Spożycie; Popyt końcowy; Ogółem wykorzystanie; Import cif; Zużycie
pośrednie; Podatki od produktów pomniejszone o dotacje do produktów; Koszty związane z zatrudnieniem; Podatki od
producentów pomniejszone o dotacje dla producentów; Nadwyżka operacyjna brutto; Wartość dodana brutto; Produkcja
globalna; Razem

Consumul final al gospodăriilor populației; Consumul final al administrației publice; Formarea brută de capital fix;
Variația stocurilor; Export; Consum final; Utilizări finale; Total utilizări; Import; Consum intermediar; Impozite nete
pe produs; Remunerarea salariaților; Alte impozite pe producție; Excedent brut de exploatare; Valoarea adăugată brută;
Producția; Total

Расходы домашних хозяйств; Расходы государственного управления; Валовое накопление основного капитала;
Изменение запасов;
Экспорт; Конечное потребление; Итого конечное использование; Всего использование; Импорт; Промежуточное потребление;
Налоги за вычетом субсидий на продукты; Оплата труда; Другие налоги на производство; Валовая прибыль; Валовая
добавленная стоимость; Выпуск в основных ценах; Итого

民間消費支出; 一般政府消費支出; 国内総固定資本形成; 在庫純増; 輸出; 消費計; 最終需要計; 需要合計; （控除）輸入;
内生部門計; 生産物税; 雇用者所得; 間接税; 営業余剰; 粗付加価値部門計; 国内生産額; 合計

민간소비지출; 정부소비지출; 총고정자본형성; 재고증감; 수출; 소비계; 최종수요계; 총수요계; 수입; 중간투입계; 순생산물세;
피용자보수; 기타생산세; 영업잉여; 부가가치계; 총산출액; 합계

P3_S14; P3_S13; P51G; P5M; P6; P3; TFU; TU; P7; P2; D21X31; D1; D29X39; B2A3G; B1G; P1; TOTAL
"""
LANGUAGES = [
    dict(zip(_KEYS, (" ".join(name.split()) for name in names.split(";")), strict=True))
    for names in _NAMES.strip().split("\n\n")
]
SECTORS = (
    "Crop and animal production",
    "Mining",
    "Production of electricity",
    "Export and import agencies",
    "Taxi operation",
    "Employment activities",
    "Public administration",
    "Other services",
    "Activities of households as employers",
)


class Economy:
    """`domestic` and `imported` have the sectors' columns and then those of `USES`. Both identities hold."""

    def __init__(self, random, size):
        self.size = n = size
        self.domestic = np.hstack([random.uniform(5, 90, (n, n)), random.uniform(20, 60 * n, (n, 5))])
        self.domestic[:, n] += 150 * n
        self.domestic[:, n + 3] = random.uniform(-30, 40, n)
        self.imported = self.domestic * random.uniform(0.05, 0.5, (n, n + 5))
        self.output = self.domestic.sum(axis=1)
        self.taxes = self.output * random.uniform(0.005, 0.04, n)
        self.value_added = self.output - (self.domestic + self.imported)[:, :n].sum(axis=0) - self.taxes
        self.wages = self.value_added * random.uniform(0.3, 0.7, n)
        self.other_taxes = self.value_added * random.uniform(0.005, 0.05, n)
        self.surplus = self.value_added - self.wages - self.other_taxes

    def arrays(self, is_domestic):
        supplied, n = self.domestic + (0 if is_domestic else self.imported), self.size
        arrays = {"flows": supplied[:, :n], **dict(zip(USES, supplied[:, n:].T, strict=True))}
        arrays |= {"output": self.output, "value_added": self.value_added, "wages": self.wages}
        arrays["satellites/taxes_on_inputs"] = self.taxes
        if is_domestic:
            return arrays | {"satellites/imported_inputs": self.imported[:, :n].sum(axis=0)}
        return arrays | {"imports": self.imported.sum(axis=1)}


class Layout:
    """`sheets` holds an economy's table in a way drawn from `seed`, and `expected` the arrays that it must read as."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.economy = Economy(random, int(random.integers(5, len(SECTORS) + 1)))
        self.words = LANGUAGES[random.integers(len(LANGUAGES))]
        self.imports = self.draw("column", "negative column", "row", "inputs", "stacked", "sheet", "rows", "beside")
        self.labels = self.draw("codes", "names", "both", "numbers", "unlike")
        self.subtotals = self.draw("none", "none", "after", "before", "rows only")
        self.totals = self.draw("none", "after", "after", "before")
        self.has_value_added, self.is_spaced, self.is_bilingual = (self.draw(True, False) for _ in range(3))
        self.output = self.draw("output", "output", "total") if self.imports != "row" else "output"
        self.digits = self.draw(0, 1, 9)
        self.order = list(random.permutation(5) if self.totals == "none" else range(5))
        self.sheets = self._sheets()
        self.expected = self.economy.arrays(self.imports == "inputs")

    def __repr__(self):
        return repr({name: value for name, value in vars(self).items() if isinstance(value, str | int)})

    def draw(self, *choices):
        return choices[self.random.integers(len(choices))]

    def _named(self, key):
        names = [self.words[key], LANGUAGES[0][key]] if self.is_bilingual else [self.words[key]]
        return ["", " / ".join(names)]

    def _sector_lines(self, is_row):
        """Each line's labels and its weights on the sectors."""
        n, eye = self.economy.size, np.eye(self.economy.size)
        prefix, suffix = ("CPA_", " (products)") if is_row and self.labels == "unlike" else ("", "")
        lines = [([f"{prefix}S{at + 1}", SECTORS[at - n] + suffix], eye[at]) for at in range(n)]
        if self.subtotals != "none" and (is_row or (self.subtotals != "rows only")) and self.labels != "numbers":
            group = ([f"{prefix}G", "Group" + suffix], eye[1:4].sum(axis=0))
            lines.insert(1 if self.subtotals == "before" else 4, group)
        if self.totals != "none":
            lines.append((self._named(self.draw("intermediate", "total")), np.ones(n)))
        return lines

    def _columns(self):
        n, eye = self.economy.size, np.eye(5)
        columns = [(labels, np.append(weights, np.zeros(5))) for labels, weights in self._sector_lines(False)]
        uses = [(USES[at], eye[at]) for at in self.order]
        if self.totals != "none":
            uses.insert(2 if self.totals == "after" else 0, ("consumption", eye[:2].sum(axis=0)))
            uses.append(("final", np.ones(5)))
        columns += [(self._named(key), np.append(np.zeros(n), weights)) for key, weights in uses]
        return columns + [(self._named("use"), np.ones(n + 5))] * (self.totals != "none")

    def _costs(self, is_domestic):
        economy = self.economy
        parts = [(key, getattr(economy, key)) for key in ("wages", "other_taxes", "surplus")]
        if self.has_value_added:
            parts.insert(0 if self.totals == "before" else 3, ("value_added", economy.value_added))
        rows = [("taxes", economy.taxes), *parts, (self.output, economy.output)]
        rows += [("imports", economy.imported.sum(axis=1))] * (self.imports == "row")
        rows = [(self._named(key), np.append(vector, np.zeros(5))) for key, vector in rows]
        return [(self._named("imports"), economy.imported.sum(axis=0))] * is_domestic + rows

    def _block(self, matrix, below=(), is_total=False):
        columns = self._columns()
        rows = [(labels, weights @ matrix) for labels, weights in self._sector_lines(True)] + list(below)
        cells = [[round(float(row @ weights), self.digits) for _, weights in columns] for _, row in rows]
        heads = [labels for labels, _ in columns]
        if is_total and self.imports != "row":
            sign, imports = -1 if self.imports == "negative column" else 1, self.economy.imported.sum(axis=1)
            heads.append(self._named("imports"))
            figures = [round(float(sign * weights @ imports), self.digits) for _, weights in self._sector_lines(True)]
            cells = [[*row, *(figures[at : at + 1] or [""])] for at, row in enumerate(cells)]
        stubs = [labels for labels, _ in rows]
        if self.labels == "numbers":
            stubs, heads = ([[at + 1, name] for at, (_, name) in enumerate(side)] for side in (stubs, heads))
        elif self.labels in ("codes", "names"):
            stubs, heads = (
                [[(self.labels == "codes" and code) or name] for code, name in side] for side in (stubs, heads)
            )
        header = [[""] * len(stubs[0]) + list(line) for line in zip(*heads, strict=True)][:: self.draw(1, -1)]
        body = [[*labels, *row] for labels, row in zip(stubs, cells, strict=True)]
        if self.is_spaced:
            body.insert(len(rows) - len(below), [])
        return header, body

    def _sheets(self):
        economy, is_total = self.economy, self.imports in ("column", "negative column", "row")
        costs = self._costs(not is_total and (self.imports != "rows" or self.draw(True, False)))
        header, body = self._block(economy.domestic + is_total * economy.imported, costs, is_total)
        title = [["Input-output table, 2019 (SIC 2007)"], ["million EUR"], []]
        footer = self.draw([], [[], ["Source: synthetic figures, published 3 May 2023."]])
        imports = self._block(economy.imported)
        width, stubs = len(header[0]), 2 - (self.labels in ("codes", "names"))
        sheets = {"Contents": [["Contents"], ["Table", 1]]} if self.draw(True, False) else {}
        table = [*header, *body]
        if self.imports == "stacked":
            table += [[], ["Imports, 2019"], *imports[0], *imports[1]]
        elif self.imports == "rows":
            at = len(header) + len(self._sector_lines(True))
            table[at:at] = [row for row in imports[1] if row]
        elif self.imports == "beside":
            right = [*imports[0], *imports[1]]
            table = [
                [*row, *[""] * (width + 1 - len(row)), *(right[at] if at < len(right) else ())]
                for at, row in enumerate(table)
            ]
        elif self.imports == "sheet":
            sheets["Imports"] = [*title, *imports[0], *imports[1]]
        elif self.labels != "numbers" and self.draw(True, False, False):
            cut = stubs + len(self._sector_lines(False))
            sheets["Final"] = [*title, *([*row[:stubs], *row[cut:]] for row in table)]
            table = [row[:cut] for row in table]
        sheets["Table"] = [*title, *table, *footer]
        if self.draw(True, False):
            self.digits, digits = 4, self.digits
            header, body = self._block(economy.domestic / np.append(economy.output, np.full(5, 1e9)))
            sheets["A"], self.digits = [*title[:1], *header, *body], digits
        return sheets
