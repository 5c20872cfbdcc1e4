"""The map page in Chromium, opened from disk.

The browser can resolve no host. Requests for scripts and tiles are answered from local files, or fail.
"""

import importlib.util
import io
import json
import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread, imsave
from scipy.spatial.distance import pdist

from pymoo_toptw import Instance, Plan, Vehicle, solve
from pymoo_toptw.export import write_plan
from pymoo_toptw.model import Fleet

pytestmark = pytest.mark.skipif(
    not os.environ.get("TOPTW_BROWSER"), reason="TOPTW_BROWSER does not name a Chromium: see .ci/run"
)

LEAFLET = Path("/usr/share/javascript/leaflet")  # From Debian's libjs-leaflet.
TILES = "https://tiles.example/{z}/{x}/{y}.png"
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
# Green, with a red square whose south-west corner is the town's hotel.
SQUARE = {"type": "Polygon", "coordinates": [[[8, 47], [8.05, 47], [8.05, 47.05], [8, 47.05], [8, 47]]]}
STYLE = {
    "version": 8,
    "sources": {"square": {"type": "geojson", "data": SQUARE}},
    "layers": [
        {"id": "land", "type": "background", "paint": {"background-color": "#00ff00"}},
        {"id": "square", "type": "fill", "source": "square", "paint": {"fill-color": "#ff0000"}},
    ],
}


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    cut_off = ["--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=os.environ["TOPTW_BROWSER"], args=[*cut_off, "--enable-unsafe-swiftshader"]
        )


def local_copy(url):
    if "/leaflet@" in url:
        return {"path": LEAFLET / url.rpartition("/")[2]}
    if "/maplibre-gl@" in url:
        return {"path": Path(importlib.util.find_spec("maplibre").origin).parent / "srcjs/maplibre-gl.js"}
    if "/styles/" in url:
        return {"body": json.dumps(STYLE)}
    tile = io.BytesIO()
    imsave(tile, np.full((1, 1, 3), 0.9))
    return {"body": tile.getvalue(), "content_type": "image/png"}


@pytest.fixture
def show(browser, tmp_path, town, plan):
    """Open a plan's page. Only addresses that hold one of `online` are answered."""
    contexts, errors = [], []

    def show(instance=town, plan=plan, online=("https://",), device=None, **options):
        path = tmp_path / "plan.html"
        write_plan(instance, plan, path, **{"clock": True, "geographic": True, "tiles": TILES} | options)
        # Debian's Leaflet is a different build, and would fail the page's checksum.
        path.write_bytes(re.sub(rb' integrity="[^"]*"', b"", path.read_bytes()))
        contexts.append(browser.new_context(**device or {}))
        page = contexts[-1].new_page()
        page.asked = []

        def answer(route):
            page.asked.append(url := route.request.url)
            if any(part in url for part in online):
                route.fulfill(headers={"Access-Control-Allow-Origin": "*"}, **local_copy(url))
            else:
                route.abort()

        page.route(re.compile("^http"), answer)
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(path.as_uri())
        return page

    yield show
    for context in contexts:
        context.close()
    assert errors == []


def numbers(page):
    return sorted(page.locator("#map .visit").all_inner_texts())


def popup(page, holding):
    return page.locator(".leaflet-popup-content", has_text=holding).inner_text().splitlines()


def centres(marks):
    boxes = [mark.bounding_box() for mark in marks.all()]
    return np.array([(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2) for box in boxes])


def test_clicks_and_switches(show):
    page = show(tiles_credit="<Our> tiles")
    assert numbers(page) == ["1", "1", "2"]
    colours = page.locator("#map .visit").evaluate_all(
        "all => all.map(e => getComputedStyle(e).backgroundColor)"
    )
    assert len(set(colours)) == 2
    assert "<Our> tiles" in page.inner_text(".leaflet-control-attribution")
    assert {url.split("/")[2] for url in page.asked} == {"unpkg.com", "tiles.example"}

    page.click("#map [title='=SUM(A1)'] .mark")
    assert popup(page, "SUM")[2:] == [
        "arrive 09:10, wait 50 min, start 10:00, leave 10:30, prize 4.7",
        "may start 10:00\u201311:00",
        "Navigate",
    ]
    page.click("main a:text('Ruin')")
    assert popup(page, "Ruin") == ["Ruin", "Left out: closed", "prize 9", "closed"]

    page.uncheck("input[data-group='0']")
    assert numbers(page) == ["1"]
    assert not page.is_visible("main a:text('[red]')")
    page.check("input[data-group='0']")
    assert numbers(page) == ["1", "1", "2"]


def test_names_stay_text_and_numbers_stay_apart_on_a_phone(show):
    names = ["Inn", "<img src=x onerror=alert(1)>", "</script><i>", "Long" * 40, "D", "E", "Far"]
    instance = Instance(prize=[1] * 7, coords=[(8, 47), *[(8.05, 47.05)] * 5, (8.1, 47.1)], names=names)
    page = show(instance, Plan.from_routes(Fleet(instance), [range(1, 7)]), device=PHONE)
    assert pdist(centres(page.locator("#map .visit"))).min() >= 20
    for node in (1, 2):
        if page.is_hidden("main"):
            page.tap("#view")
        page.tap(f"main a[data-stop='{node}']")
        assert popup(page, f"visit {node}")[0] == names[node]
    assert not page.is_visible(".leaflet-control-zoom")
    assert page.locator("img[src=x], i").count() == 0
    assert page.evaluate("[document.body, document.querySelector('main')].map(e => e.scrollWidth)") == [
        360,
        360,
    ]
    assert page.locator("#map").bounding_box()["height"] > 300


def test_a_phone_opens_on_the_itinerary_and_keeps_the_choice_of_person(show, courier):
    source, plan = courier
    page = show(replace(source, warnings=("A doubtful column.",)), plan, device=PHONE)
    top = {
        text: page.locator(f"main >> text={text}").first.bounding_box()["y"]
        for text in ("Bakery", "doubtful", "Prize 1")
    }
    assert top["Bakery"] < 370 < 740 < min(top["doubtful"], top["Prize 1"]) and page.is_hidden("#map")
    assert page.evaluate("document.querySelector('main').scrollWidth") == 360

    page.select_option("#person", "Bo")
    page.reload()
    assert page.locator("tr.visit a[data-stop]:visible").all_inner_texts() == ["Kiosk"]
    link = page.locator("tr.visit a[data-place]:visible")
    assert link.get_attribute("href").endswith("destination=47.010000,8.050000")
    assert min(link.bounding_box()["width"], link.bounding_box()["height"]) >= 44
    page.select_option("#app", "geo")
    assert link.get_attribute("href").startswith("geo:47.010000,8.050000")

    page.tap("#view")
    assert numbers(page) == ["1"] and page.is_hidden("main")
    page.go_back()
    page.wait_for_selector("main")


def test_a_choice_of_day_holds_on_the_map_and_on_paper(show):
    page = show()
    page.select_option("#day", "2")
    page.emulate_media(media="print")
    assert numbers(page) == ["1"]
    assert page.locator("tr.visit a[data-stop]:visible").all_inner_texts() == ["$5 & $6"]
    assert page.locator("select:visible, a[data-place]:visible").count() == 0
    page.emulate_media(media="screen")
    page.select_option("#person", "Route 1")
    assert page.is_visible("#nothing") and numbers(page) == []


def test_without_scripts_a_phone_has_the_itinerary_above_the_sketch(show):
    page = show(device=PHONE | {"java_script_enabled": False})
    assert (
        page.locator("tr.visit").first.bounding_box()["y"] < 370 < page.locator("#sketch").bounding_box()["y"]
    )


def test_crowded_markers_are_dots_until_one_person_is_chosen(show):
    coords = np.random.default_rng(1).normal((8, 47), 0.02, (201, 2))
    instance = Instance(prize=[1] * 201, coords=coords, vehicles=[Vehicle(name=f"P{k}") for k in range(10)])
    plan = Plan.from_routes(Fleet(instance), np.arange(1, 201).reshape(10, 20))
    page = show(instance, plan, device=PHONE, tiles="none")
    page.tap("#view")
    legible = page.locator("#map .visit:not(.dot)")
    assert 10 < legible.count() < 100 and pdist(centres(legible)).min() >= 20
    page.select_option("#person", "P3")
    assert legible.count() == 20 and pdist(centres(legible)).min() >= 20
    assert ((centres(legible) > 0) & (centres(legible) < (360, 740))).all()


def test_pairs_reloads_and_late_visits_are_on_the_map(show, courier):
    page = show(*courier)
    assert [page.inner_text(f"#map .{kind}") for kind in ("late", "pickup", "delivery")] == ["2", "3", "4"]
    page.click("#map .pickup")
    assert "pickup of 3 for Ward" in popup(page, "Lab")
    page.click("main a:text('Reload at Depot')")
    assert "leaves with 5" in popup(page, "Reload")


def test_without_a_network_there_are_a_sketch_and_the_timetable(show):
    page = show(online=())
    assert "needs a network" in page.inner_text("#status")
    assert "10:30" in page.inner_text("main")
    assert page.locator("#sketch text:visible").count() == 3
    page.uncheck("input[data-group='0']")
    assert page.locator("#sketch text:visible").count() == 1


@pytest.mark.parametrize("tiles", [TILES, None])
def test_the_routes_show_without_their_background(show, tiles):
    page = show(online=["leaflet"], tiles=tiles)
    page.wait_for_selector("#status:has-text('could not be loaded')")
    assert numbers(page) == ["1", "1", "2"]


def test_the_default_background_lies_under_the_routes_at_any_zoom(show):
    page = show(tiles=None, device={"viewport": {"width": 900, "height": 500}})
    assert "OpenFreeMap" in page.inner_text(".leaflet-control-attribution")
    page.wait_for_selector("#vectors canvas")

    def corner_is_at_the_hotel():
        ((x, y),) = centres(page.locator("#map .depot")).astype(int)
        picture = imread(io.BytesIO(page.screenshot()))[..., :3]
        around = [picture[y + dy, x + dx].tolist() for dx, dy in [(25, -12), (-12, -12), (12, 12)]]
        return around == [[1, 0, 0], [0, 1, 0], [0, 1, 0]]

    assert any(corner_is_at_the_hotel() for _ in range(100))
    page.click(".leaflet-control-zoom-out")
    page.keyboard.press("ArrowLeft")
    assert any(corner_is_at_the_hotel() for _ in range(100))
    assert page.is_hidden("#status")


def test_on_paper_the_whole_map_stands_above_the_timetable(show):
    page = show()
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 700, "height": 1000})
    area, marks = page.locator("#map").bounding_box(), centres(page.locator("#map .mark"))
    assert area["x"] >= 0 and area["x"] + area["width"] <= 700
    assert (marks > 0).all() and (marks < (700, page.locator("h1").bounding_box()["y"])).all()
    assert page.evaluate("(main = document.querySelector('main')).scrollHeight == main.clientHeight")


def test_a_plane_gets_no_background(show):
    page = show(geographic=False)
    assert numbers(page) == ["1", "1", "2"]
    assert all("leaflet" in url for url in page.asked)
    assert pdist(centres(page.locator("#map .mark"))).max() > 300


def test_a_route_across_the_antimeridian_fills_the_map(show):
    instance = Instance(prize=[1] * 3, coords=[(179.9, -17), (-179.95, -16.9), (-179.9, -17.05)])
    page = show(instance, Plan.from_routes(Fleet(instance), [[1, 2]]))
    area, (depot,), visits = (
        page.locator("#map").bounding_box(),
        *(centres(page.locator(f"#map .{kind}")) for kind in ("depot", "visit")),
    )
    assert 0 < depot[0] < visits[0, 0] < visits[1, 0] < area["width"] and visits[1, 0] - depot[0] > 300
    assert all(re.search(r"/\d+/\d+/\d+\.png$", url) for url in page.asked if "tiles" in url)


@pytest.mark.parametrize("count", [3, 30])
def test_a_phone_shows_the_changes_above_the_first_stop(show, count):
    stops = [{"name": f"Stop {k}", "lat": 47 + k / 999, "lon": 8, "prize": k} for k in range(2 + count)]
    options = {"shift": "8:00-17:00", "generations": 1, "seed": 1}
    plan = solve(stops, replan=solve(stops[:2], **options), now="8:00", **options)
    page = show(plan.source, plan, device=PHONE)
    changes, stop = (page.locator(part).first.bounding_box() for part in ("#changes", "tr.visit"))
    assert changes["y"] + changes["height"] < stop["y"] < 500
    assert f"{count} added" in page.inner_text("#changes")
    assert page.evaluate("document.querySelector('main').scrollWidth") == 360
