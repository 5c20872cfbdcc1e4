"""What the pictures share."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..export.labels import printable

# matplotlib's own cycle, with red late and no grey: those mean "missed" and "not visited".
COLOURS = (
    *("tab:blue", "tab:orange", "tab:green", "tab:purple", "tab:cyan"),
    *("tab:brown", "tab:pink", "tab:olive", "tab:red", "navy"),
)
GREY = "#9a9a9a"
LONGEST_NAME = 28

# Users' text is neither mathtext nor TeX.
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def short_name(name: str) -> str:
    name = printable(name)
    return name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"


def axes(ax: Axes | None, size: tuple[float, float]) -> Axes:
    """The given axes, or those of a new pyplot figure."""
    if ax is None:
        from matplotlib import pyplot  # chooses a backend, which a caller with its own axes may not want

        return pyplot.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise ValueError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    return ax


def legend(ax: Axes, entries: dict[str, Artist], **placing: Any) -> None:
    """Labels are set afterwards, since matplotlib hides those that start with an underscore."""
    if entries:
        box = ax.legend(list(entries.values()), [" "] * len(entries), fontsize=8, **placing)
        for text, label in zip(box.get_texts(), entries, strict=True):
            text.set(text=printable(label), **PLAIN)


def legend_below(ax: Axes, entries: dict[str, Artist]) -> None:
    legend(
        ax, entries, loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=4.5, ncols=5, frameon=False
    )
