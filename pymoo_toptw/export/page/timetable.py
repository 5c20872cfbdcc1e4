"""A route's timetable on the page."""

import re
from collections.abc import Iterator
from html import escape

from .. import summaries, wording
from ..colours import colour
from ..geometry import navigation_link, place_text
from ..labels import printable
from ..plan_view import PlanView
from ..rows import Row
from .layers import marker_classes, marker_key

_PHONE_HEADING = re.compile(r"phone|\btel\b|telefon|tel[eé]fono|mobil|m[oó]vil|handy|portable", re.IGNORECASE)
_PHONE_NUMBER = re.compile(r"\+?\(?[0-9][0-9 ()./-]{4,22}")


def heading_with_checkbox(group: int | str, title: str) -> str:
    box = f'<input type="checkbox" data-group="{group}" autocomplete="off" checked>'
    return f"<h2><label>{box} <bdi>{escape(title)}</bdi></label></h2>"


def stop_link(marker: int | str, name: str) -> str:
    return f'<a href="#map" data-stop="{marker}" dir="auto">{escape(name)}</a>'


def route_section(view: PlanView, k: int) -> str:
    head = "".join(f'<th class="{column}">{column}</th>' for column in wording.COLUMNS)
    head += '<th class="navigate"></th>' * view.source.geographic
    rows = "\n".join(_rows(view, k, row) for row in view.routes[k])
    person = escape(printable(view.people[k]))
    return (
        f'<section style="--colour:{colour(k)}" data-person="{person}" data-day="{view.days[k] + 1}">'
        f"{heading_with_checkbox(k, view.titles[k])}\n"
        f'<p class="facts">{escape(summaries.route_summary(view, k))}</p>\n'
        f'<table><thead><tr><th colspan="2" class="stop">stop</th>{head}</tr></thead>\n'
        f"{rows}</table></section>"
    )


def _rows(view: PlanView, k: int, row: Row) -> str:
    """Return the table's row with the times, and one below it if there are details."""
    mark = f'<span class="{marker_classes(view, row)} mark">{row.number or ""}</span>'
    stop = stop_link(marker_key(row), wording.label(view, row))
    if row.kind == "visit":
        hours = wording.hours(view, row, [view.day(k)])
        stop += "".join(f"<small>{escape(line)}</small>" for line in hours)
    cells = "".join(
        f'<td class="{column}">{text}</td>' for column, text in wording.cells(view, k, row).items()
    )
    if view.source.geographic:
        cells += f'<td class="navigate">{_navigation(view, row)}</td>'
    below = "".join(_details(view, row))
    classes = row.kind + " continued" * bool(below)
    first = f'<tr class="{classes}"><td>{mark}</td><td class="stop">{stop}</td>{cells}</tr>'
    second = f'<tr class="details"><td></td><td colspan="7">{below}</td></tr>' if below else ""
    return f"<tbody>{first}{second}</tbody>"


def _navigation(view: PlanView, row: Row) -> str:
    if row.node is None or row.kind == "break":
        return ""
    assert view.instance.coords is not None
    point = view.instance.coords[row.node]
    return (
        f'<a href="{escape(navigation_link(point))}" data-place="{place_text(point)}" '
        f'data-of="{marker_key(row)}" target="_blank" rel="noreferrer" title="Navigate"></a>'
    )


def _details(view: PlanView, row: Row) -> Iterator[str]:
    phrases = wording.details(view, row)
    for key in ("late", "pair"):
        if key in phrases:
            yield f'<p class="{key}">{escape(phrases.pop(key))}</p>'
    for heading, text in view.kept_cells(row).items():
        label = f'<bdi class="heading">{escape(printable(heading))}:</bdi>'
        yield f"<p>{label} <bdi>{_kept_cell(heading, text)}</bdi></p>"
    if phrases:
        yield f'<p class="facts">{escape(", ".join(phrases.values()))}</p>'


def _kept_cell(heading: str, text: str) -> str:
    """Return a cell with its line breaks. A telephone number is a link that calls it."""
    shown = "<br>".join(escape(printable(line)) for line in text.splitlines())
    if _PHONE_HEADING.search(heading) and _PHONE_NUMBER.fullmatch(text):
        # In +44 (0)20 7946 0000, the zero in brackets is dialled only without the country code.
        dialled = re.sub(r"[^+0-9]", "", text.replace("(0)", "") if text.startswith("+") else text)
        return f'<a href="tel:{dialled}">{shown}</a>'
    return shown
