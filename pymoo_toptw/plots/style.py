"""Colours, text options and legends that all plots share."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..export.labels import printable

GREY = "#9a9a9a"
LATE = "#d00000"

# These options keep matplotlib from reading users' text as mathtext or TeX.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


def short_name(name: str, most: int = 28) -> str:
    name = printable(name)
    return name if len(name) <= most else name[: most - 1] + "…"


def axes(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """Return the given axes, or those of a new pyplot figure."""
    if ax is None:
        # Importing pyplot chooses a backend, which a caller with its own axes may not want.
        from matplotlib import pyplot

        return pyplot.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise ValueError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    return ax


def legend(ax: Axes, entries: dict[str, Artist], **placing: Any) -> None:
    """Add a legend. Its labels are set afterwards, since matplotlib hides those that start with _."""
    if entries:
        box = ax.legend(list(entries.values()), [" "] * len(entries), fontsize=8, **placing)
        for text, label in zip(box.get_texts(), entries, strict=True):
            text.set(text=printable(label), **PLAIN)


def legend_below(ax: Axes, entries: dict[str, Artist]) -> None:
    """Add a legend below the axes, in as many columns as fit."""
    widest = max(map(len, entries), default=0) + 9  # In letters, including the symbol.
    columns = min(5, max(1, 100 // widest))
    legend(
        ax,
        entries,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=5,
        ncols=columns,
        frameon=False,
    )
