"""Project the example on a service that is starting, and show the result."""

import os
import time

import httpx
import uvicorn
from rich.console import Console
from rich.table import Table

from service.jobs.kinds import KINDS


def show_example(server: uvicorn.Server) -> None:
    while not server.started:
        time.sleep(0.05)
    url = f"http://{server.config.host}:{server.config.port}"
    console = Console(markup=False, highlight=False)
    request = KINDS["projection"].example
    headers = {"Prefer": "wait=30"}
    if key := os.environ.get("SECTORAL_API_KEY", "").strip():
        headers["Authorization"] = f"Bearer {key}"
    job = httpx.post(f"{url}/v1/jobs/projection", json=request, headers=headers, timeout=40, trust_env=False).json()
    if job.get("status") == 401:
        console.print("The example was not projected: this database has API keys. Set SECTORAL_API_KEY to a write key.")
        return
    if job.get("status") != "succeeded":
        console.print(f"The example was not projected: {job.get('detail') or job.get('error') or job['status']}")
        return
    years = job["result"]["years"]
    table = Table("Sector", title="Projected share of value added, % (synthetic example)")
    for year in years:
        table.add_column(str(year["year"]), justify="right")
    for position, sector in enumerate(job["result"]["sectors"]):
        table.add_row(sector["label"], *(f"{100 * year['gva_share'][position]:.2f}" for year in years))
    console.print(table)
    console.print(f"This projection: {url}/v1/projections/{job['id']}\nAPI docs: {url}/docs", soft_wrap=True)
    console.print("The service is running. Ctrl+C stops it.")
