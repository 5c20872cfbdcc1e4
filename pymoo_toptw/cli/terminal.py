"""Notes, warnings, errors and progress bars. Users' text is printed literally, never as Rich's markup."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from functools import cache
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, Progress, ProgressColumn, TaskProgressColumn, TimeRemainingColumn
from rich.text import Text

from ..export.labels import printable

STYLES = {"note": "dim", "warning": "yellow", "error": "bold red"}
UNWRAPPED_WIDTH = 10_000


class _IgnoringErrors:
    """A stream whose write errors are ignored, so that a terminal that has closed cannot abort a run."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> None:
        with suppress(OSError):
            self._stream.write(text)

    def flush(self) -> None:
        with suppress(OSError):
            self._stream.flush()


def console(*, stderr: bool = False) -> Console:
    """Create a console. It wraps lines only on a terminal, so that a file or a pipe gets each name whole."""
    # While a progress bar is shown, Rich replaces `sys.stderr` with a proxy that prints above the bar.
    file: Any = (
        _IgnoringErrors(getattr(sys.stderr, "rich_proxied_file", sys.stderr)) if stderr else sys.stdout
    )
    width = None if file.isatty() else UNWRAPPED_WIDTH
    return Console(file=file, width=width, markup=False, emoji=False, highlight=False)


def tell(kind: str, *messages: str) -> None:
    """Print each message on a line of standard error. `kind` is "note", "warning" or "error"."""
    err = console(stderr=True)
    for message in messages:
        line = Text.assemble((f"{kind}: ", STYLES[kind]), printable(message))
        err.print(line, soft_wrap=not err.is_terminal)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[int, int], None]]:
    """Yield a function of (done, total). On a terminal, its first call makes the bar appear."""
    bar = new_progress(title, BarColumn(20), TaskProgressColumn(), TimeRemainingColumn())
    task = bar.add_task(title)
    with ExitStack() as stack:
        appear = cache(lambda: stack.enter_context(displayed(bar)))

        def show(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total)
            appear()

        yield show


def new_progress(*columns: str | ProgressColumn) -> Progress:
    """Create a bar on standard error that vanishes when done. It is disabled unless that is a terminal."""
    terminal = console(stderr=True)
    return Progress(
        *columns, console=terminal, transient=True, redirect_stdout=False, disable=not terminal.is_interactive
    )


def displayed(bar: Progress) -> AbstractContextManager[Progress]:
    """Show `bar` for the length of a `with` block, unless it is disabled."""
    # Older releases of Rich print an empty line even for a disabled bar.
    return nullcontext(bar) if bar.disable else bar
