"""The text of the map page. test_browser.py runs it."""

import json
import math
from html.parser import HTMLParser

import pytest

from pymoo_toptw import Instance, Plan
from pymoo_toptw.export import wording, write_plan
from pymoo_toptw.export.colours import colour
from pymoo_toptw.export.plan_view import PlanView
from pymoo_toptw.files import Source, load
from pymoo_toptw.model import Fleet


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts, self.data = [], [], {}
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(" ".join(self.texts).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        tag, attributes = self.tags[-1] if self.tags else ("", {})
        if attributes.get("type") == "application/json" and text.strip():
            self.data[attributes["id"]] = json.loads(text)
        elif tag not in ("script", "style"):
            self.texts.append(text)


@pytest.fixture
def page(tmp_path):
    def page(instance, plan, **options):
        write_plan(instance, plan, tmp_path / "plan.html", **options)
        return Page(tmp_path / "plan.html")

    return page


def test_the_timetable_and_the_reasons_need_no_script(page, town, plan):
    text = page(town, plan, clock=True, geographic=True).text
    assert "1 =SUM(A1) may start 10:00\u201311:00 09:10 50 min 10:00 10:30 4.7" in text
    assert 'no room (1) Café "Ö", upstairs closed (1) Ruin' in text
    assert "Prize 10.3 of 21.3, 3 of 5 stops, travel 40 min" in text


@pytest.mark.parametrize("count", [1, 6])
def test_several_warnings_about_the_input_are_collapsed(page, town, plan, count):
    shown = page(Source(town, warnings=tuple(f"Caution {k}." for k in range(count))), plan)
    assert shown.text.count("Caution") == count
    assert (("details", {"class": "warning"}) in shown.tags) == (count > 1)


def test_names_add_no_markup(page):
    def tags(names):
        instance = Instance(prize=[1] * 3, coords=[(0, 0), (1, 1), (2, 2)], names=names, required=[0, 0, 1])
        source = Source(instance, notes=tuple(names), warnings=tuple(names))
        shown = page(source, Plan.from_routes(Fleet(instance), [[1]]))
        assert shown.data["plan"]["names"] == names
        assert all(name in shown.text for name in names)
        return shown.tags

    assert tags(["</script><b>", "<!--<script>$title", '"><img src=x> &lt;']) == tags(["a", "b", "c"])


def test_the_default_background_is_credited(page, town, plan):
    background = page(town, plan, geographic=True).data["layers"]["background"]
    assert all(name in background["credit"] for name in ("OpenFreeMap", "OpenMapTiles", "OpenStreetMap"))
    assert page(town, plan).data["layers"]["background"] is None  # Stops with x and y get no tiles.


def test_other_backgrounds(page, town, plan):
    def background(tiles, credit=None):
        return page(town, plan, geographic=True, tiles=tiles, tiles_credit=credit).data["layers"][
            "background"
        ]

    url = "https://{s}.tiles.example/{z}/{x}/{-y}{r}.png?key=1"
    assert background(url, "<Us> & co") == {"url": url, "raster": True, "credit": "&lt;Us&gt; &amp; co"}
    assert background(url)["credit"].startswith("tiles.example, data &copy;")
    assert not background("http://localhost:8080/style.json")["raster"]
    assert background("None") is None


@pytest.mark.parametrize(
    "tiles",
    ["", "osm", "javascript:x", "https://t.example/{z}/{x}.png", "https://t.example/{z}/{x}/{y}?{key}", 3],
)
def test_faulty_tiles(page, town, plan, tiles):
    with pytest.raises(ValueError, match="tiles"):
        page(town, plan, geographic=True, tiles=tiles)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("travel", "routes"), [([[0]], []), ([[0, 0], [0, 0]], [[1]]), ([[0, math.inf], [math.inf, 0]], [])]
)
def test_degenerate_instances_without_coords(page, travel, routes):
    instance = Instance(prize=[0] * len(travel), travel=travel)
    shown = page(instance, Plan.from_routes(Fleet(instance), routes))
    assert shown.data["layers"]["stops"][0]["at"] == [0, 0]


@pytest.mark.parametrize(
    ("hours", "lines"),
    [
        ("", []),
        ("09:00-12:00; 14:00-18:00", ["open 09:00\u201312:00, 14:00\u201318:00"]),
        ("22:00-02:00", ["open 00:00\u201302:00, 22:00\u201302:00+1"]),
        ("closed", ["closed"]),
        ("Tu 10:00-24:00", ["Mon 04 May 2026: closed", "Tue 05 May 2026: open 10:00\u201324:00"]),
    ],
)
def test_hours_are_shown_as_they_were_stated(hours, lines):
    rows = [{"x": 0, "y": 0, "hours": "9:00-17:00"}, {"x": 1, "y": 0, "service": 60, "hours": hours}]
    source = load(rows, days=2, date="2026-05-04")
    view = PlanView.of(source, Plan.from_routes(Fleet(source.instance), []))
    assert wording.hours(view, view.left_out[0], [0, 1]) == lines


def test_each_route_has_a_colour_of_its_own():
    assert len({colour(k) for k in range(200)}) == 200


def test_costs_loads_pairs_and_kept_columns_need_no_script(page, courier):
    shown = page(*courier)
    for text in (
        "Profit 75.50: prize 165.5 less cost 90 (fixed 40, distance 40, lateness 10)",
        "Lacking: 1 visit of lunch",
        "5 min late, costs 10 Order: 3 name: <b>Ring</b> twice, then; wait travel 20 min, distance 10 km",
        "delivery of 3 from Lab Order: 007",
        "Reload at Depot 08:30 08:30 08:45 travel 10 min, distance 5 km, leaves with 5",
    ):
        assert text in shown.text
    assert "b" not in dict(shown.tags)
    assert [a["href"] for _, a in shown.tags if "tel:" in a.get("href", "")] == [
        "tel:+442079460001",
        "tel:5550199",
    ]
    (arc,) = shown.data["layers"]["routes"][0]["pairs"]
    assert (arc[0], arc[-1]) == ([47.01, 8.03], [47.0, 8.04])
