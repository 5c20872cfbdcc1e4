"""Report why the command failed: to a person on standard error, and with --json or --reply to a program."""

import json
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise, takewhile
from typing import Any, NoReturn

from ..export.vroom import error_reply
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
    # A plan whose files could not all be written has been printed already.
    reply = None if isinstance(error, WriteError) else _reply(error, list(takewhile("--".__ne__, words)))
    if reply is not None:
        with suppress(OSError):
            print(json.dumps(reply), flush=True)
    if expected:
        sys.exit((reply or {}).get("code", BAD_INPUT))  # VROOM exits with the code of its reply.
    raise error


def _reply(error: Exception | SystemExit, words: list[str]) -> dict[str, Any] | None:
    """Return the error in the layout that the command line asks for, if any."""
    if "--json" in words:
        return {"format": FORMAT, "errors": [Terminal().spelled(each.to_dict()) for each in _messages(error)]}
    if "--reply=vroom" in words or ("--reply", "vroom") in pairwise(words):
        cause = error.__context__ if isinstance(error, SystemExit) else error
        return error_reply(cause or error, "\n".join(_messages(error)))
    return None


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
