"""The `sectoral` command. Each command imports what it needs, so that `--help` is quick."""

import os
import sys
import threading
from typing import TYPE_CHECKING, Annotated

import typer

from service import __version__
from service.errors import SectoralError

if TYPE_CHECKING:
    from service.settings import Settings

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

Port = Annotated[int, typer.Option(min=1, max=65535, help="The port to listen on.")]


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(__version__)
        raise typer.Exit


@app.callback()
def sectoral(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Project the sectoral structure of an economy."""


def _settings() -> "Settings":
    """Call this before NumPy is imported: it reads its thread count once."""
    from service.settings import ONE_BLAS_THREAD, read_settings

    os.environ.update(ONE_BLAS_THREAD)
    return read_settings()


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1", port: Port = 8000
) -> None:
    """Migrate the database named by SECTORAL_DATABASE_URL, and serve."""
    settings = _settings()
    from service.commands.serve import prepare_server

    prepare_server(settings, host, port).run()


@app.command()
def demo(port: Port = 8000) -> None:
    """Serve, project the synthetic example, and print the result."""
    settings = _settings()
    from service.commands.demo import show_example
    from service.commands.serve import prepare_server

    server = prepare_server(settings, "127.0.0.1", port)
    threading.Thread(target=show_example, args=(server,), daemon=True).start()
    server.run()


def main() -> None:
    try:
        app()
    except SectoralError as error:
        sys.exit(f"Error: {error.detail}")
