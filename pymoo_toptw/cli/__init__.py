"""The `toptw` command. Imports are most of its start-up, so only the command that runs is imported."""

import gc
import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any

from .._version import __version__
from ..signals import on_stop_signal, raise_interrupt

__all__ = ["app", "main"]

COMMANDS = ("solve", "check", "bench", "schema")  # Each is a function in the module of the same name.
INTERRUPTED = 130  # Typer's exit status after a KeyboardInterrupt.
# Imports and tables create many objects and hardly any garbage, so the collector runs less often than usual.
GC_THRESHOLD = 300_000


def main(args: Sequence[str] | None = None) -> None:
    """Run the command and exit. Bad input gives a message on standard error, and the exit status 2."""
    words = list(sys.argv[1:] if args is None else args)
    if words[:1] == ["--version"]:
        _show_version(True)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # The locale may lack a name's letters.
    usual = gc.get_threshold()
    gc.set_threshold(GC_THRESHOLD)
    try:
        _run([word for word in words[:1] if word in COMMANDS] or COMMANDS, args)
    except (Exception, SystemExit) as error:
        if isinstance(error, SystemExit) and error.code in (None, 0, 1):
            raise
        from .errors import report

        report(error, words)
    finally:
        gc.set_threshold(*usual)


def _run(commands: Sequence[str], args: Sequence[str] | None) -> None:
    """If a signal aborts the command, exit with 128 plus its number, as a shell would report it."""
    with on_stop_signal(raise_interrupt) as received:
        try:
            _app(commands)(args, prog_name="toptw")
        except (KeyboardInterrupt, SystemExit) as stop:
            if isinstance(stop, SystemExit) and stop.code != INTERRUPTED:
                raise
            sys.exit(128 + received.numbers[-1] if received else INTERRUPTED)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"toptw {__version__}")
        sys.exit(0)


def __getattr__(name: str) -> Any:
    """`app` is the Typer application with every command."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals().setdefault(name, _app(COMMANDS))


def _app(commands: Sequence[str]) -> Any:
    import typer

    from .repeated_options import NoRepeatsCommand

    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in commands:
        app.command(cls=NoRepeatsCommand)(getattr(import_module(f".{name}", __name__), name))

    option = typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")

    @app.callback()
    def toptw(version: Annotated[bool, option] = False) -> None:
        """Choose the stops worth visiting and route them within their hours.

        To see a plan: toptw solve --sample city
        """

    return app
