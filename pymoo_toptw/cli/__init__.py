"""The `toptw` command."""

import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from .._version import __version__
from .bench import bench
from .check import check
from .solve import solve
from .terminal import tell

__all__ = ["app", "main"]

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(solve)
app.command()(check)
app.command()(bench)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"toptw {__version__}")
        raise typer.Exit


@app.callback()
def _toptw(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Choose the stops worth visiting and route them within their hours.

    To see a plan: toptw solve --sample city
    """


def main(args: Sequence[str] | None = None) -> None:
    """Run the command and exit. A fault in the input is one message on standard error, and status 2."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may be beyond the locale's encoding
    try:
        app(args, prog_name="toptw")
    except (ValueError, OSError, MemoryError) as error:
        tell("error", _cause(error))
        sys.exit(2)


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    return "there is not enough memory for this instance" if isinstance(error, MemoryError) else str(error)
