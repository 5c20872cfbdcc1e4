"""The OSRM client against a mock on the loopback address, which can be made to fail."""

import json
import signal
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote, urlsplit

import numpy as np
import pytest

from pymoo_toptw import Plan, solve
from pymoo_toptw.cli import main
from pymoo_toptw.export import write_matrix
from pymoo_toptw.export.vroom.geometry import polyline
from pymoo_toptw.files import fetch_streets, load
from pymoo_toptw.files.streets import missing_legs
from pymoo_toptw.files.travel import network, pacing
from pymoo_toptw.files.travel import server as client
from pymoo_toptw.model import Fleet
from pymoo_toptw.solving import outputs
from pymoo_toptw.solving import run as solving

# Stop k lies at longitude k, and the way from i to j takes 10 i + j minutes. None leads from 1 to 2.
# Each minute covers 6 km. The profile bike takes ways that are twice as long.
STOPS = [{"name": f"S{k}", "lon": k, "lat": 50, "prize": k} for k in range(7)]
TRAVEL = [[float("inf") if (i, j) == (1, 2) else (10 * i + j) * (i != j) for j in range(7)] for i in range(7)]


def answer(path, limit):
    parts = urlsplit(path)
    points = [[float(x) for x in pair.split(",")] for pair in parts.path.rpartition("/")[2].split(";")]
    options = dict(option.split("=") for option in unquote(parts.query).split("&"))
    if len(points) > limit:
        return {"code": "TooBig", "message": "Too many"}
    if "/route/" in path:
        if ([1, 50], [2, 50]) in pairwise(points):
            return {"code": "NoRoute"}
        bend = 49 if "/bike/" in path else 51
        steps = ([[a, [a[0], bend]], [[a[0], bend], b]] for a, b in pairwise(points))
        legs = [{"steps": [{"geometry": {"coordinates": step}} for step in leg]} for leg in steps]
        return {"code": "Ok", "routes": [{"legs": legs}]}
    sources, targets = (
        [points[int(k)] for k in options[side].split(";")] for side in ("sources", "destinations")
    )
    durations = [[None if (a, b) == (1, 2) else 60 * (10 * a + b) for b, _ in targets] for a, _ in sources]
    if "/bike/" in path:
        durations = [[seconds and 2 * seconds for seconds in row] for row in durations]
    metres = [[seconds and 100 * seconds for seconds in row] for row in durations]
    return {
        "code": "Ok",
        "durations": durations,
        **({"distances": metres} if "distance" in options.get("annotations", "") else {}),
        "sources": [{"location": p, "distance": 0} for p in sources],
    }


@pytest.fixture
def osrm(monkeypatch):
    """`faults` holds what to send in place of the next replies: bytes, or None for silence."""
    state, done = SimpleNamespace(limit=100, faults=[], asked=[], pauses=[]), threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.asked.append((self.path, self.headers))
            reply = state.faults.pop(0) if state.faults else answer(self.path, state.limit)
            if isinstance(reply, dict):
                reply = http(200 if reply["code"] == "Ok" else 400, json.dumps(reply))
            done.wait() if reply is None else self.wfile.write(reply)

    monkeypatch.setattr(client, "time", SimpleNamespace(sleep=state.pauses.append, monotonic=lambda: 0))
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        state.url = f"http://127.0.0.1:{server.server_port}"
        yield state
        done.set()
        server.shutdown()


def http(status, body="", header="Server: test"):
    return f"HTTP/1.0 {status} X\r\n{header}\r\n\r\n{body}".encode()


@pytest.mark.parametrize(("limit", "requests"), [(100, 1), (8, 1 + 4), (2, 3 + 49)])
def test_tiles_shrink_until_they_fit(osrm, limit, requests):
    osrm.limit, seen = limit, []
    source = load(STOPS, osrm=osrm.url, progress=lambda *state: seen.append(state))
    assert source.instance.travel.tolist() == TRAVEL
    assert len(osrm.asked) == requests
    assert seen == sorted(seen) and (seen[0], seen[-1]) == ((0, 49), (49, 49))


def test_temporary_failures_are_retried(osrm):
    osrm.faults = [http(429, header="Retry-After: 9999"), b"", http(414), http(200, "{", "Content-Length: 9")]
    assert load(STOPS, osrm=osrm.url).instance.travel.tolist() == TRAVEL
    assert osrm.pauses == [30, 4, 1]


@pytest.mark.parametrize(
    "reply",
    [
        http(200, '{"code":"Ok","durations":[[0,6'),
        http(200),
        http(200, '{"code":"Ok"', "Content-Length: 12"),
        http(200, '20\r\n{"code":', "Transfer-Encoding: chunked"),
        http(400, '{"code":"Too'),
        b"HTTP/1.0 200 OK\r\nContent-Ty",
    ],
)
def test_a_reply_that_is_cut_short_is_retried(osrm, reply):
    osrm.faults = [reply] * 2
    assert load(STOPS, osrm=osrm.url).instance.travel.tolist() == TRAVEL
    assert osrm.pauses == [1, 4]


@pytest.fixture
def waits(monkeypatch):
    """The pauses between requests, on a clock that only they advance."""
    waits = []
    monkeypatch.delenv(pacing.INTERVAL_VARIABLE, raising=False)
    monkeypatch.setattr(pacing, "time", SimpleNamespace(sleep=waits.append, monotonic=lambda: sum(waits)))
    monkeypatch.setattr(pacing, "_last_reply", {})
    return waits


@pytest.mark.parametrize(
    ("local", "setting", "pause"), [(True, "", 0), (False, "", 1), (False, "0", 0), (True, "2.5", 2.5)]
)
def test_requests_to_a_server_that_is_not_local_are_paced(osrm, waits, monkeypatch, local, setting, pause):
    if not local:
        monkeypatch.setattr(pacing, "is_local", lambda host: False)
    monkeypatch.setenv(pacing.INTERVAL_VARIABLE, setting)
    osrm.limit = 8
    source = load(STOPS, osrm=osrm.url)
    fetch_streets(source, Plan.from_routes(Fleet(source.instance), [[3]]))
    load(STOPS[:2], osrm=osrm.url)
    assert (len(osrm.asked), waits) == (7, [pause] * 6 if pause else [])


def test_an_interval_that_is_no_number(osrm, monkeypatch):
    monkeypatch.setenv(pacing.INTERVAL_VARIABLE, "slow")
    with pytest.raises(ValueError, match="TOPTW_OSRM_INTERVAL must be a number of seconds"):
        load(STOPS, osrm=osrm.url)


def test_which_hosts_are_local():
    local = ["localhost", "127.0.0.2", "::1", "192.168.1.5", "10.0.0.1", "fd00::1", "osrm", "maps.internal"]
    public = [
        "example.org",
        "localhost.example.org",
        "127.0.0.1.example.org",
        "93.184.215.14",
        "2606:2800::1",
    ]
    assert [host for host in local + public if pacing.is_local(host)] == local


@pytest.mark.parametrize(
    ("faults", "cause"),
    [
        ([http(200, "{")] * 3, "failed 3 times, at last with: a reply that breaks off"),
        ([http(503)] * 3, "failed 3 times, at last with: HTTP 503"),
        ([http(200, "<html>")], "not as OSRM does: is the address right"),
        ([http(403)], "wants a key"),
        ([http(302, header="Location: /new/table/v1/x")], "redirects to '/new'"),
        ([{"code": "NoSegment", "message": "Could not find"}], "answered 'NoSegment': Could not find"),
        ([{"code": "TooBig"}] * 4, "answered 'TooBig'"),
        ([{"code": "Ok", "durations": [[0]]}], "faulty reply: the durations must be 7 by 7"),
    ],
)
def test_lasting_failures_are_named(osrm, faults, cause):
    osrm.faults = list(faults)
    with pytest.raises(ConnectionError, match=f"OSRM server at {osrm.url} .*{cause}"):
        load(STOPS, osrm=osrm.url)
    assert len(osrm.asked) == len(faults)


def test_a_silent_server_is_given_up(osrm, monkeypatch):
    monkeypatch.setattr(client, "TIMEOUT", 0.05)
    osrm.faults = [None] * 3
    with pytest.raises(ConnectionError, match=r"3 times, at last with: no reply within 0\.05 s"):
        load(STOPS, osrm=osrm.url)


def test_a_port_where_nothing_listens():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with pytest.raises(ConnectionError, match="Is it running"):
            load(STOPS, osrm=f"127.0.0.1:{held.getsockname()[1]}")


def test_a_prefix_a_profile_and_secrets_are_sent_and_the_secrets_never_shown(osrm):
    source = load(STOPS, osrm=osrm.url.replace("//", "//me:secret@") + "/maps/table/v1/foot/?key=secret")
    path, headers = osrm.asked[0]
    assert path.startswith("/maps/table/v1/foot/0.000000,50.000000;1.0") and path.endswith("&key=secret")
    assert headers["Authorization"] == "Basic bWU6c2VjcmV0"
    assert f"{osrm.url}/maps," in repr(source) and "secret" not in repr(source)


@pytest.mark.parametrize(
    "url", ["", "ftp://127.0.0.1", "http://127.0.0.1:port", "http://[::1", "not an address"]
)
def test_faulty_addresses(url):
    with pytest.raises(ValueError, match="address of a server"):
        client.Server.at(url)


def test_no_request_is_sent_unless_it_is_needed(osrm):
    with pytest.raises(ValueError, match="lat and lon"):
        load([{"x": 0, "y": 0}], osrm=osrm.url)
    with pytest.raises(ValueError, match="no speed"):
        load(STOPS, osrm=osrm.url, speed=5)
    load(STOPS, osrm=osrm.url, matrix=TRAVEL)
    assert osrm.asked == []


@pytest.mark.parametrize("name", ["m.json", "m.csv"])
def test_a_saved_matrix_fits_fewer_stops_in_another_order(osrm, tmp_path, name):
    write_matrix(load(STOPS, osrm=osrm.url), tmp_path / name)
    again = load([STOPS[k] for k in (5, 1, 2)], matrix=tmp_path / name)
    assert again.instance.travel.tolist() == [[TRAVEL[i][j] for j in (5, 1, 2)] for i in (5, 1, 2)]


def test_streets_are_fetched_in_parts_and_a_leg_without_a_road_is_left_out(osrm):
    source, osrm.limit = load(STOPS, osrm=osrm.url, matrix=[[1] * 7] * 7), 3
    plan = Plan.from_routes(Fleet(source.instance, 2), [[1, 2, 3, 4], []])
    streets = fetch_streets(source, plan)
    assert sorted(streets) == [(0, 1), (2, 3), (3, 4), (4, 0)]
    assert streets[4, 0].tolist() == [[4, 50], [4, 51], [0, 50]]
    with pytest.raises(ValueError, match="osrm=URL"):
        fetch_streets(load(STOPS), plan)


PAID = [{"name": "Van", "cost per km": 1}]
MIXED = [{"name": "Van", "profile": None}, {"name": "Ben", "profile": "bike"}]


def test_distances_are_fetched_for_few_stops_or_if_they_are_needed(osrm, monkeypatch):
    osrm.limit, kilometres = 8, 6 * np.array(TRAVEL)
    assert load(STOPS, osrm=osrm.url).instance.distance == pytest.approx(kilometres)
    monkeypatch.setattr(network, "ALWAYS_KEPT", 6)
    for options in ({"fleet": PAID}, {"keep_distances": True}):
        assert load(STOPS, osrm=osrm.url, **options).instance.distance == pytest.approx(kilometres)
    osrm.asked.clear()
    assert "Distances are straight lines." in load(STOPS, osrm=osrm.url).notes
    assert not any("annotations" in path for path, _ in osrm.asked)


def test_a_server_without_distances(osrm):
    osrm.faults = [{"code": "InvalidQuery"}]
    source = load(STOPS, osrm=osrm.url, fleet=PAID)
    assert source.instance.travel.tolist() == TRAVEL and "straight lines" in source.warnings[0]


@pytest.mark.parametrize("name", ["m.json", "m.csv"])
def test_distances_are_saved_with_the_times(osrm, tmp_path, name):
    source = load(STOPS, osrm=osrm.url, fleet=PAID)
    write_matrix(source, tmp_path / name)
    again = load(STOPS[::-1], matrix=tmp_path / name, fleet=PAID)
    assert again.instance.travel[::-1, ::-1].tolist() == TRAVEL
    assert again.instance.distance[::-1, ::-1].tolist() == source.instance.distance.tolist()


@pytest.mark.parametrize("van", [True, False])
def test_one_file_holds_every_profile(osrm, tmp_path, van):
    path, bike = tmp_path / "m.json", {"bike": f"{osrm.url}/table/v1/bike"}
    source = load(STOPS, osrm=osrm.url if van else None, profiles=bike, fleet=MIXED)
    write_matrix(source, path)
    osrm.asked.clear()
    for profiles in (None, bike, {"bike": path}):
        again = load(STOPS, matrix=path, profiles=profiles, fleet=MIXED).instance
        assert again.travel.tolist() == source.instance.travel.tolist()
        assert again.travel_for("bike") == pytest.approx(2 * np.array(TRAVEL))
        assert again.distance_for("bike") == pytest.approx(12 * np.array(TRAVEL))
    assert osrm.asked == []
    with pytest.raises(ValueError, match=r"no room for the profiles' times; choose \.json"):
        write_matrix(source, tmp_path / "m.csv")


def test_each_route_has_the_streets_of_its_own_profile(osrm):
    profiles = {"bike": f"{osrm.url}/table/v1/bike", "foot": {"speed": 5}}
    source = load(STOPS, osrm=osrm.url, profiles=profiles, fleet=[*MIXED, {"name": "Eve", "profile": "foot"}])
    plan, seen = Plan.from_routes(Fleet(source.instance), [[3], [4], [5]]), []
    streets = fetch_streets(source, plan, lambda *state: seen.append(state))
    assert {leg: line[1, 1] for leg, line in streets.items()} == {
        (0, 3): 51,
        (3, 0): 51,
        (0, 4): 49,
        (4, 0): 49,
    }
    assert (missing_legs(source, plan, streets), seen[-1]) == (0, (4, 4))


@pytest.fixture
def toptw(osrm, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("stops.csv").write_text("name,lon,lat\nHome,0,50\nShop,3,50\n")

    def run(line):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), "--osrm", osrm.url])
        return stop.value.code or 0, *capsys.readouterr()

    return run


def test_solve_and_check(toptw, osrm):
    code, out, _ = toptw("solve stops.csv --generations 1 --save-matrix m.json -o p.sol --json")
    assert (code, json.loads(out)["travel"]) == (0, 33)
    assert [3, 51] in json.loads(out)["streets"][0]
    osrm.asked.clear()
    assert toptw("check stops.csv p.sol --matrix m.json -o p.gpx")[0] == 0
    assert [path.split("/")[1] for path, _ in osrm.asked] == ["route"]
    assert 'lat="51.0' in Path("p.gpx").read_text()


@pytest.mark.parametrize("trouble", [ConnectionError("it is down"), KeyboardInterrupt()])
def test_the_plan_is_saved_without_its_streets(toptw, monkeypatch, trouble):
    def fail(*_):
        raise trouble

    monkeypatch.setattr(outputs, "fetch_streets", fail)
    code, _, err = toptw("solve stops.csv --generations 1 -o p.html")
    assert (code, "drawn as straight lines" in err, "Shop" in Path("p.html").read_text("utf-8")) == (
        0,
        True,
        True,
    )


def test_no_streets_are_fetched_after_sigterm(toptw, osrm, monkeypatch):
    search = solving.search
    monkeypatch.setattr(solving, "search", lambda *args: signal.raise_signal(signal.SIGTERM) or search(*args))
    code, _, err = toptw("solve stops.csv --generations 1 -o p.html")
    assert (code, len(osrm.asked), "drawn as straight lines" in err) == (0, 1, True)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--save-matrix stops.csv", "it is the input"),
        ("--save-matrix m.txt", ".json, .csv"),
        ("--save-matrix m.json -o m.json", "it is the input"),
        ("--tiles none", "--out plan.html"),
        ("--tiles osm -o p.html", "{z}/{x}/{y}"),
    ],
)
def test_faulty_options(toptw, options, cause):
    code, out, err = toptw(f"solve stops.csv {options}")
    assert (code, out, cause in err) == (2, "", True)


def test_the_profiles_of_a_request_to_vroom_have_their_own_servers(osrm, tmp_path):
    vans = [{"id": k, "start": [0, 50], "profile": name} for k, name in enumerate(["car", "bike"])]
    request = {"vehicles": vans, "jobs": [{"id": 1, "location": [3, 50]}]}
    source = load(request, osrm=osrm.url, profiles={"bike": f"{osrm.url}/table/v1/bike"})
    write_matrix(source, saved := tmp_path / "m.json")
    for stops in (source.instance, load(request, matrix=saved, strict=True).instance):
        assert [stops.travel_for(van.profile)[0, 1] for van in stops.vehicles] == [3, 6]


def test_beside_the_durations_of_a_request_a_server_gives_distances_and_streets(osrm):
    request = {
        "vehicles": [{"id": 1, "start": [0, 50], "start_index": 0, "max_distance": 18000}],
        "jobs": [{"id": 1, "location": [3, 50], "location_index": 1}],
        "matrices": {"car": {"durations": [[0, 600], [600, 0]]}},
    }
    source = load(request, osrm=osrm.url)
    plan = Plan.from_routes(Fleet(source.instance), [[1]])
    assert (plan.travel, plan.distance, list(fetch_streets(source, plan))) == (10, 18, [(0, 1)])


def test_a_polyline_is_that_of_googles_example():
    points = np.array([(-120.2, 38.5), (-120.95, 40.7), (-126.453, 43.252)])
    assert polyline(points) == "_p~iF~ps|U_ulLnnqC_mqNvxq`@"


@pytest.mark.parametrize(
    ("ends", "line"),
    [
        ({"start": [0, 50]}, [(0, 50), (0, 51), (3, 50)]),
        ({"end": [0, 50]}, [(3, 50), (3, 51), (0, 50)]),
        ({"start": [0, 50], "end": [4, 50]}, [(0, 50), (0, 51), (3, 50), (3, 51), (4, 50)]),
    ],
)
def test_a_reply_to_vroom_has_the_streets_if_it_asks(osrm, ends, line):
    request = {"vehicles": [{"id": 1, **ends}], "jobs": [{"id": 1, "location": [3, 50]}]}
    plain, asking = (
        solve(request | {"options": {"g": g}}, osrm=osrm.url, reply="vroom", generations=1)["routes"][0]
        for g in (False, True)
    )
    assert asking == plain | {"geometry": polyline(np.array(line))} and "geometry" not in plain
