"""The client commands and their options. Each imports what it needs, so that `--help` is quick."""

import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

commands = typer.Typer()
fetch = typer.Typer(no_args_is_help=True, help="Download a country's tables and national accounts, and import them.")
commands.add_typer(fetch, name="fetch")

_SCHEMES = "nace-14, nace-10, nace-6, nace-3, nace-a10 or nace-a21."
_EXIT_CODES = (
    "The service is at SECTORAL_URL, and its key in SECTORAL_API_KEY. Exit codes: 1 refused input or failed job, "
    "2 bad usage, 3 service unreachable, 4 bad key, 130 interrupted."
)


def _in_a_folder(path: Path | None) -> Path | None:
    """Checked first, so that a long job does not end with nowhere to write."""
    if path and not path.parent.is_dir():
        raise typer.BadParameter(f"There is no folder {str(path.parent)!r}.")
    return path


def _written(*names: str, help: str) -> Any:
    return typer.Option(*names, dir_okay=False, writable=True, readable=False, callback=_in_a_folder, help=help)


def _format_of(path: Path | None) -> Literal["csv", "xlsx", "html"]:
    ending = path.suffix.lower() if path else ""
    return "xlsx" if ending == ".xlsx" else "html" if ending in (".html", ".htm") else "csv"


def _reading(help: str, *names: str) -> Any:
    return typer.Option(*names, help=help, rich_help_panel="Reading --macro and --known")


AsJson = Annotated[bool, typer.Option("--json", help="Print the whole result as JSON.")]
Decimal = Annotated[Literal[".", ","] | None, typer.Option(help="The decimal mark, where the numbers do not show it.")]
Range = Annotated[str | None, typer.Option(help="Read only these cells, labels included, as in A5:CZ120.")]
Roles = Annotated[list[str] | None, typer.Option(help="What a line is, as in 'output=row 120'. Repeat it for each.")]
Horizon = Annotated[int, typer.Option(min=1, help="Years ahead.")]
Name = Annotated[str | None, typer.Option(help="What to call it.")]
Report = Annotated[Path | None, _written(help="Save the HTML report here.")]
Source = Annotated[str, typer.Argument(help="A dataset's id, or its name: the newest of that name is used.")]


@commands.command("import", epilog=_EXIT_CODES)
def import_(
    files: Annotated[list[Path], typer.Argument(exists=True, dir_okay=False, help="Files that make one dataset.")],
    name: Name = None,
    aggregate: Annotated[str | None, typer.Option(help=_SCHEMES)] = None,
    format: Annotated[str | None, typer.Option(help="By default it is told from the content.")] = None,
    year: Annotated[int | None, typer.Option(help="Keep only this year, or date a table that names none.")] = None,
    geo: Annotated[str | None, typer.Option(help="The country, in a Eurostat file.")] = None,
    unit: Annotated[str | None, typer.Option(help="The unit to read in a Eurostat file; otherwise a label.")] = None,
    flow: Annotated[str | None, typer.Option(help="total (the default) or domestic.")] = None,
    prices: Annotated[str | None, typer.Option(help="current, previous_year or constant.")] = None,
    model: Annotated[str | None, typer.Option(help="D (the default) or B, for supply and use tables.")] = None,
    sheet: Annotated[str | None, typer.Option(help="Read only this sheet.")] = None,
    range: Range = None,
    roles: Roles = None,
    decimal: Decimal = None,
    encoding: Annotated[str | None, typer.Option(help="Such as cp1250.")] = None,
    frequency: Annotated[str | None, typer.Option(help="For series: year, fiscal_year, quarter or month.")] = None,
    series: Annotated[bool, typer.Option("--series", help="The file is a panel of time series.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Report, and store nothing.")] = False,
    as_json: AsJson = False,
) -> None:
    """Import files as a dataset or a panel."""
    fields = {option: value for option, value in locals().items() if option not in ("files", "series", "as_json")}
    from service.commands.client.importing import import_files

    import_files(files, fields, series=series, as_json=as_json)


@fetch.command(epilog=_EXIT_CODES)
def eurostat(
    country: Annotated[str, typer.Argument(help="A code such as RO, or an English name.")],
    name: Name = None,
    aggregate: Annotated[str | None, typer.Option(help=_SCHEMES)] = None,
    by: Annotated[
        Literal["industry", "product"] | None, typer.Option(help="By default industry, or else product.")
    ] = None,
    since: Annotated[int, typer.Option(min=1990, max=2099, help="The first year.")] = 2008,
    unit: Annotated[Literal["MIO_EUR", "MIO_NAC"], typer.Option(help="Euro or national currency.")] = "MIO_EUR",
    flow: Annotated[Literal["total", "domestic"], typer.Option(help="With or without imported inputs.")] = "total",
    cache: Annotated[
        Path | None, typer.Option(envvar="SECTORAL_CACHE_DIR", file_okay=False, help="By default ~/.cache/sectoral.")
    ] = None,
    refresh: Annotated[bool, typer.Option("--refresh", help="Download again what the cache holds.")] = False,
    wait: Annotated[int, typer.Option(min=0, help="Minutes that Eurostat may take to prepare a request.")] = 20,
    eurostat_url: Annotated[
        str, typer.Option(envvar="SECTORAL_EUROSTAT_URL", help="The address of Eurostat's API.")
    ] = "https://ec.europa.eu/eurostat/api/dissemination",
    as_json: AsJson = False,
) -> None:
    """Download a country's tables and national accounts from Eurostat, import them, and say how to project them."""
    from service.commands.client import fetching
    from service.commands.client.eurostat import Eurostat

    source = Eurostat(eurostat_url, (cache or fetching.default_cache()).absolute(), refresh, 60 * wait)
    fetching.fetch(source, country, by, since, unit, {"name": name, "aggregate": aggregate, "flow": flow}, as_json)


@commands.command(epilog=_EXIT_CODES)
def project(
    dataset: Source,
    horizon: Annotated[
        int | None, typer.Option(min=1, help="Years ahead. By default, what the files cover, or else 4.")
    ] = None,
    method: Annotated[str, typer.Option(help="A method's name, or a JSON object with its options.")] = "auto",
    macro: Annotated[
        list[Path] | None, typer.Option(exists=True, dir_okay=False, help="Accounts or a forecast. Repeat it for each.")
    ] = None,
    known: Annotated[
        list[Path] | None, typer.Option(exists=True, dir_okay=False, help="Value added or output by sector or branch.")
    ] = None,
    geo: Annotated[str | None, _reading("The country, in a file that holds several.")] = None,
    sheet: Annotated[str | None, _reading("Read only this sheet.")] = None,
    unit: Annotated[str | None, _reading("Such as CP_MEUR or 'billion PLN'.")] = None,
    frequency: Annotated[str | None, _reading("year (the default) or fiscal_year.")] = None,
    basis: Annotated[str | None, _reading("level, growth or real_growth, for lines that do not say.")] = None,
    line: Annotated[list[str] | None, _reading("What a line is, as in 'gdp=row 7'. Repeat it for each.")] = None,
    rates: Annotated[str | None, _reading("percent, or fraction if 0.034 means 3.4%.")] = None,
    inflation: Annotated[float | None, _reading("Percent a year, where the files give no deflator.")] = None,
    branches: Annotated[str | None, _reading("gva or output, for branches that do not say.")] = None,
    link: Annotated[bool | None, _reading("Whether amounts are in your own currency.", "--link/--no-link")] = None,
    encoding: Annotated[str | None, _reading("Such as cp1250.")] = None,
    decimal: Decimal = None,
    name: Name = None,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """Project a dataset's sectoral structure. Ctrl+C cancels the job."""
    own = ("dataset", "method", "macro", "known", "name", "report", "as_json")
    reading = {option: value for option, value in locals().items() if option not in (*own, "own") and value is not None}
    from service.commands.client.projecting import project

    project(
        dataset,
        method=method,
        macro=macro or [],
        known=known or [],
        reading=reading,
        name=name,
        report=report,
        as_json=as_json,
    )


@commands.command(epilog=_EXIT_CODES)
def scenario(
    baseline: Annotated[str, typer.Argument(help="The id or name of a projection with levels.")],
    change: Annotated[list[str], typer.Option(help="A change as JSON, or a JSON file of changes. Repeat it for each.")],
    name: Annotated[str | None, typer.Option(help="What to call it.")] = None,
    type: Annotated[Literal["I", "II"], typer.Option(help="II adds what households buy from their wages.")] = "I",
    propensity_to_consume: Annotated[
        float | None, typer.Option(help="For type II: spending per unit of wages.")
    ] = None,
    report: Annotated[Path | None, _written(help="Save the HTML comparison with the baseline here.")] = None,
    as_json: AsJson = False,
) -> None:
    """Change a projection's demand, output or technology, and show the effects. Ctrl+C cancels the job."""
    from service.commands.client.scenarios import scenario

    options = {"name": name, "type": type, "propensity_to_consume": propensity_to_consume}
    scenario(baseline, change, report=report, as_json=as_json, **options)


@commands.command(epilog=_EXIT_CODES)
def compare(
    ids: Annotated[list[str], typer.Argument(help="The ids or names of two to eight projections or scenarios.")],
    output: Annotated[Path | None, _written("--output", "-o", help="Save it all as .csv, .xlsx or .html.")] = None,
    scheme: Annotated[str | None, typer.Option(help=f"Sum them to {_SCHEMES}")] = None,
    as_json: AsJson = False,
) -> None:
    """Set projections or scenarios against the first."""
    from service.commands.client.scenarios import compare

    compare(ids, scheme, (output, _format_of(output)) if output else None, as_json=as_json)


@commands.command(epilog=_EXIT_CODES)
def backtest(
    dataset: Source,
    horizon: Horizon = 4,
    method: Annotated[
        list[str] | None, typer.Option(help="A name or a JSON object. Repeat it for each method.")
    ] = None,
    given: Annotated[
        Literal["nothing", "macro", "sector-gva"], typer.Option(help="What a method is told of the years ahead.")
    ] = "nothing",
    min_history: Annotated[int | None, typer.Option(min=1, help="The tables at the first origin.")] = None,
    series: Annotated[bool, typer.Option("--series", help="The id or name is a panel's.")] = False,
    name: Name = None,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """Rank methods against no change on a dataset's own history. Ctrl+C cancels the job."""
    from service.commands.client.projecting import backtest

    options = {"given": given, "min_history": min_history, "name": name}
    backtest(dataset, horizon, methods=method or [], series=series, report=report, as_json=as_json, **options)


@commands.command(epilog=_EXIT_CODES)
def extend(
    dataset: Source,
    files: Annotated[list[Path], typer.Argument(exists=True, dir_okay=False, help="Tables, or figures by sector.")],
    name: Name = None,
    satellite: Annotated[str | None, typer.Option(help="What the figures are: a name, deflator or wages.")] = None,
    line: Annotated[list[str] | None, typer.Option(help="A label that chooses a series, such as EMP_DC.")] = None,
    geo: Annotated[str | None, typer.Option(help="The country, in a file that holds several.")] = None,
    unit: Annotated[str | None, typer.Option(help="The unit to read, in a file that holds several.")] = None,
    sheet: Annotated[str | None, typer.Option(help="Read only this sheet.")] = None,
    range: Range = None,
    roles: Roles = None,
    year: Annotated[int | None, typer.Option(help="Keep only this year, or date a table that names none.")] = None,
    format: Annotated[str | None, typer.Option(help="Of tables. By default it is told from the content.")] = None,
    flow: Annotated[str | None, typer.Option(help="total (the default) or domestic.")] = None,
    prices: Annotated[str | None, typer.Option(help="current, previous_year or constant.")] = None,
    model: Annotated[str | None, typer.Option(help="D (the default) or B, for supply and use tables.")] = None,
    decimal: Decimal = None,
    encoding: Annotated[str | None, typer.Option(help="Such as cp1250.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Report, and store nothing.")] = False,
    as_json: AsJson = False,
) -> None:
    """Make a new dataset of a stored one and more years, revised years, satellites or deflators."""
    fields = {option: value for option, value in locals().items() if option not in ("dataset", "files", "as_json")}
    from service.commands.client.keeping import extend

    extend(dataset, files, fields, as_json=as_json)


@commands.command(epilog=_EXIT_CODES)
def rerun(
    projection: Annotated[str, typer.Argument(help="A projection's or scenario's id, or its name.")],
    on: Annotated[str, typer.Argument(help="The id or name of a dataset, or for a scenario of a projection.")],
    name: Name = None,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """Project the same assumptions on another dataset. Ctrl+C cancels the job."""
    from service.commands.client.keeping import rerun

    rerun(projection, on, name=name, report=report, as_json=as_json)


@commands.command(epilog=_EXIT_CODES)
def rename(
    id: Annotated[str, typer.Argument(help="A job's id, or a projection's or dataset's id or name.")],
    name: Annotated[str, typer.Argument(help="The new name.")],
    of: Annotated[Literal["job", "dataset"] | None, typer.Option(help="Where ID could be either.")] = None,
) -> None:
    """Rename a projection, another job or a dataset."""
    from service.commands.client.keeping import rename

    rename(id, name, of)


@commands.command(epilog=_EXIT_CODES)
def export(
    id: Annotated[str, typer.Argument(help="A job's id, or a projection's, dataset's or panel's id or name.")],
    format: Annotated[
        Literal["csv", "xlsx", "html"] | None, typer.Option(help="By default the file's ending, or else csv.")
    ] = None,
    output: Annotated[Path | None, _written("--output", "-o", help="By default, standard output.")] = None,
    of: Annotated[
        Literal["job", "projection", "dataset", "series"] | None, typer.Option(help="Where ID could be several.")
    ] = None,
    scheme: Annotated[str | None, typer.Option(help=f"Sum a projection to {_SCHEMES}")] = None,
) -> None:
    """Save a projection, job, dataset or panel as tidy CSV, a workbook or a report."""
    format = format or _format_of(output)
    if format == "xlsx" and not output and sys.stdout.isatty():
        raise typer.BadParameter("A workbook needs a file.", param_hint="--output")
    from service.commands.client.exporting import export

    export(id, format, output, of, scheme)
