"""A small Keynesian model that iterates with Sectoral to a joint solution, on the synthetic example.

Start the service, then run `python examples/keynesian_model.py`. It reads SECTORAL_URL and SECTORAL_API_KEY.

    GDP          = C + G + I + ΔS + X - M
    GVA          = GDP / (1 + tax rate)
    C            = c · income, where wages count fully and other value added by half
    M            = m · (C + G + I + ΔS + X)
    wage share   = Σ sector's GVA share · sector's wage share      <- from Sectoral

The totals set the structure, and the structure sets the wage share, so neither model can be solved alone.
"""

import os

import httpx

YEARS = (2017, 2018, 2019, 2020)
# Assumed for the example: wages over value added in the 14 sectors, and the yearly growth of exogenous demand.
WAGE_SHARES = (0.2, 0.5, 0.35, 0.35, 0.55, 0.5, 0.4, 0.45, 0.4, 0.45, 0.15, 0.8, 0.55, 0.55)
GROWTH = {"government": 0.04, "gfcf": 0.09, "inventories": 0.0, "exports": 0.07}


def income_share(gva_share: list[float]) -> float:
    wage_share = sum(share * wages for share, wages in zip(gva_share, WAGE_SHARES, strict=True))
    return wage_share + (1 - wage_share) / 2


class Economy:
    """The aggregate model, calibrated so that it reproduces the last table."""

    def __init__(self, table: dict) -> None:
        gva, household, imports = (sum(table[name]) for name in ("value_added", "household", "imports"))
        self.year, self.exogenous = table["year"], {name: sum(table[name]) for name in GROWTH}
        self.gva_share = [value / gva for value in table["value_added"]]
        demand = household + sum(self.exogenous.values())
        self.import_rate, self.tax_rate = imports / demand, (demand - imports) / gva - 1
        self.propensity = household / (gva * income_share(self.gva_share))

    def totals(self, year: int, gva_share: list[float]) -> dict[str, float]:
        """The year's equilibrium for a given sectoral structure."""
        exogenous = {name: level * (1 + GROWTH[name]) ** (year - self.year) for name, level in self.exogenous.items()}
        consumed, kept = self.propensity * income_share(gva_share), 1 - self.import_rate
        gva = kept * sum(exogenous.values()) / (1 + self.tax_rate - kept * consumed)
        imports = self.import_rate * (consumed * gva + sum(exogenous.values()))
        return {"year": year, "gva": gva, "household": consumed * gva, "imports": imports, **exogenous}


def joint_solution(client: httpx.Client) -> tuple[list[dict], list[dict], int]:
    """The macro path, the projected years, and the number of iterations."""
    economy = Economy(client.get("/v1/datasets/example/tables/2016").raise_for_status().json())
    request = {"dataset_id": "example", "horizon": len(YEARS)}
    job = client.post("/v1/jobs/projection", json=request, headers={"Prefer": "wait=60"}).raise_for_status().json()
    macro = [economy.totals(year, economy.gva_share) for year in YEARS]
    for iteration in range(1, 101):
        years = (
            client.post(f"/v1/projections/{job['id']}/solve", json={"macro": macro}).raise_for_status().json()["years"]
        )
        previous, macro = macro, [economy.totals(entry["year"], entry["gva_share"]) for entry in years]
        if all(abs(new["gva"] / old["gva"] - 1) < 1e-10 for new, old in zip(macro, previous, strict=True)):
            return macro, years, iteration
    raise RuntimeError("The two models did not converge in 100 iterations.")


def main() -> None:
    headers = {"Authorization": f"Bearer {key}"} if (key := os.environ.get("SECTORAL_API_KEY")) else {}
    url = os.environ.get("SECTORAL_URL", "http://127.0.0.1:8000")
    with httpx.Client(base_url=url, headers=headers, timeout=70) as client:
        macro, years, iterations = joint_solution(client)
    print(
        f"Synthetic example: a joint solution after {iterations} iterations\nYear        GVA  Consumption  Construction"
    )
    for totals, entry in zip(macro, years, strict=True):
        print(f"{entry['year']} {totals['gva']:10,.0f} {totals['household']:12,.0f} {entry['gva_share'][7]:13.2%}")


if __name__ == "__main__":
    main()
