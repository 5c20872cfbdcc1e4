"""Build the page. Its text is plain HTML, so that it can be read without a network or scripts."""

import json
from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from ..._version import __version__
from ...model import Plan
from .. import summaries, wording
from ..changes import change_lines, changes_heading
from ..geometry import Layout
from ..labels import printable
from ..plan_view import PlanView
from .background import OPENSTREETMAP, Background
from .layers import layers
from .sketch import sketch
from .timetable import heading_with_checkbox, route_section, stop_link

MOST_EXPANDED = 30  # A list of more stops that are left out for one reason starts collapsed.
MOST_CHANGES = 3  # A longer list of changes starts collapsed.
APPS = {"google": "Google Maps", "apple": "Apple Maps", "geo": "another app"}  # As in itinerary.js.


def as_page(view: PlanView, title: str, background: Background | None) -> str:
    layout = Layout.of(view)
    return Template(_asset("page.html")).substitute(
        version=__version__,
        title=escape(printable(title)),
        style=_asset("page.css"),
        script=_asset("itinerary.js") + _asset("map.js"),
        choices=_choices(view),
        sketch=sketch(view, layout),
        totals="<br>".join(map(escape, summaries.totals(view))),
        facts="".join(f'<p class="facts">{escape(line)}</p>' for line in summaries.plan_facts(view)),
        changes=_changes(view),
        warnings="".join(_warnings(view)),
        routes="\n".join(route_section(view, k) for k in view.routes),
        idle=f'<p class="facts">{escape(idle)}</p>' if (idle := summaries.unused_routes(view)) else "",
        left_out=_left_out(view),
        footer="\n".join(_footer(view)),
        plan=_script_json(Plan.to_dict(view.plan)),
        layers=_script_json(layers(view, layout, background)),
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _script_json(value: Any) -> str:
    """Return JSON in which no text can close the script element around it."""
    return json.dumps(value, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")


def _changes(view: PlanView) -> str:
    """List the changes of a plan that was planned again. Many are collapsed, as the warnings are."""
    if view.plan.now is None:
        return ""
    heading, lines = escape(changes_heading(view)), change_lines(view)
    if not lines:
        return f'<p id="changes">{heading}</p>'
    expanded = " open" * (len(lines) <= MOST_CHANGES)
    return f'<details id="changes"{expanded}><summary>{heading}</summary>{_paragraphs(lines)}</details>'


def _warnings(view: PlanView) -> Iterator[str]:
    """Yield the warnings. Several about the input are collapsed, to keep the timetable on the screen."""
    collapsed = view.source.warnings if len(view.source.warnings) > 1 else ()
    for text in (*view.plan.warnings, *(() if collapsed else view.source.warnings)):
        yield f'<p class="warning">{escape(printable(text))}</p>'
    if collapsed:
        summary = f"<summary>{len(collapsed):,} warnings about the input</summary>"
        yield f'<details class="warning">{summary}{_paragraphs(collapsed)}</details>'


def _paragraphs(texts: Iterable[str]) -> str:
    return "".join(f"<p>{escape(printable(text))}</p>" for text in texts)


def _choices(view: PlanView) -> str:
    """Return a menu of the people and one of the days, each if there is a choice."""
    people = {person: person for k in view.covered for person in [printable(view.people[k])]}
    days = {
        str(day + 1): view.times.day_name(day, year=False)
        for day in sorted({view.days[k] for k in view.covered})
    }
    named = any(timetable.vehicle for timetable in view.plan.timetables)
    menus = [
        ("person", {"": "Everyone" if named else "All routes"} | people),
        ("day", {"": "All days"} | days),
    ]
    return "".join(_menu(name, options) for name, options in menus if len(options) > 2)


def _menu(name: str, options: dict[str, str]) -> str:
    items = "".join(
        f'<option value="{escape(value)}">{escape(text)}</option>' for value, text in options.items()
    )
    return f'<select id="{name}" aria-label="{name}">{items}</select>'


def _left_out(view: PlanView) -> str:
    groups = [
        f"<details{' open' * (len(names) <= MOST_EXPANDED)}>"
        f"<summary>{escape(reason)} ({len(names):,})</summary>"
        f"<ul>{' '.join(f'<li>{stop_link(node, name)}</li>' for node, name in names.items())}</ul></details>"
        for reason, names in wording.left_out(view).items()
    ]
    return (
        f"<section>{heading_with_checkbox('left-out', 'Left out')}\n{''.join(groups)}</section>"
        if groups
        else ""
    )


def _footer(view: PlanView) -> Iterator[str]:
    if view.source.geographic:
        yield f'<p id="apps" hidden>Navigate with {_menu("app", APPS)}</p>'
    if any(map(view.pairs, view.routes)):
        yield "<p>A dotted line joins each pickup, whose marker is round on top, to its delivery.</p>"
    if notes := _paragraphs(view.source.notes):
        yield f"<details><summary>How the stops were read</summary>{notes}</details>"
    if view.instance.coords is None:
        yield "<p>The stops have no coordinates, and are placed by their travel times.</p>"
    elif view.streets:
        yield f"<p>Streets from OSRM, data {OPENSTREETMAP}.</p>"
    elif view.source.geographic:
        yield "<p>The lines give the order of the visits, not the streets to take.</p>"
