"""Report why the command failed: to a person on standard error, and with --json to a program as well."""

import json
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile
from typing import NoReturn

from ..files.messages import located
from ..model.errors import Message, faults_of
from ..model.plan import FORMAT
from ..solving.outputs import WriteError
from .progress import Terminal
from .terminal import tell

BAD_INPUT = 2  # The exit status.


def report(error: Exception | SystemExit, words: Sequence[str]) -> NoReturn:
    """Report an error and exit. Typer has printed a usage error itself, and Python prints a bug's traceback.

    Args:
        error: What ended the command.
        words: The command line, which may not have been parsed.
    """
    expected = isinstance(error, ValueError | OSError | MemoryError)
    if expected:
        tell("error", *_text(error).split("\n"))  # An error about a table has a line per faulty cell.
    flags = list(takewhile("--".__ne__, words))
    # A plan whose files could not all be written has been printed, with those errors in it.
    if "--json" in flags and not isinstance(error, WriteError):
        errors = [Terminal().spelled(message.to_dict()) for message in _messages(error)]
        with suppress(OSError):
            print(json.dumps({"format": FORMAT, "errors": errors}), flush=True)
    if expected:
        sys.exit(BAD_INPUT)
    raise error


def _text(error: BaseException) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    return "there is not enough memory for this instance" if isinstance(error, MemoryError) else str(error)


def _messages(error: Exception | SystemExit) -> list[Message]:
    if isinstance(error, SystemExit):
        return [
            _usage(error.__context__) if error.code == BAD_INPUT else Message("interrupted", "interrupted")
        ]
    if isinstance(error, ValueError):
        return located(faults_of(error), code="invalid_input")
    if isinstance(error, ConnectionError):
        return [Message(_text(error), "server_error")]
    if isinstance(error, OSError):
        return [Message(_text(error), "cannot_read", file=error.filename and str(error.filename))]
    if isinstance(error, MemoryError):
        return [Message(_text(error), "out_of_memory")]
    return [Message(f"{type(error).__name__}: {error}", "internal_error")]


def _usage(error: BaseException | None) -> Message:
    """Word an error of Click, which exits while it handles one. Newer releases of Typer hide its classes."""
    text = getattr(error, "format_message", lambda: "the command line cannot be read")()
    flags = [name for name in getattr(getattr(error, "param", None), "opts", ()) if name.startswith("-")]
    return Message(text, "usage", option=flags[0] if flags else getattr(error, "option_name", None))
