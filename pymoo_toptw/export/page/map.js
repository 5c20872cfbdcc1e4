// The map, which replaces the sketch once Leaflet has loaded. This file follows itinerary.js.

const MAPLIBRE = {
  src: "https://unpkg.com/maplibre-gl@5.3.0/dist/maplibre-gl.js",
  integrity: "sha384-lwoweBvLd/SJV/pFn4C9Dj9MR+0hltVUArfmLy5PPNG2vOnTCmy+w+gxbO/wzFgH",
  crossOrigin: "anonymous",
};
const MARK = 24; // The width of a marker in pixels, as in the style sheet.
const MOST_SHIFT = 1.5; // In marker widths. A marker that would have to move farther becomes a dot.
const MOST_COVER = 0.2; // Markers that would cover more than this share of the map are not moved at all.
const STREET_ZOOM = { geographic: 18, plane: 4 }; // From this zoom on, every marker shows its number.
const PAPER = { width: 680, height: 680 }; // The space for the map on A4 and on Letter.
const NO_BACKGROUND = "The background map could not be loaded.";

const layers = JSON.parse(byId("layers").textContent);
const streetZoom = STREET_ZOOM[layers.geographic ? "geographic" : "plane"];

function element(tag, properties, ...children) {
  const created = Object.assign(document.createElement(tag), properties);
  created.append(...children);
  return created;
}

function showStatus(text) {
  Object.assign(byId("status"), { textContent: text, hidden: !text });
}

function addImages(map, url) {
  const tiles = L.tileLayer(url, { maxZoom: map.getMaxZoom(), maxNativeZoom: 18 });
  tiles.on("tileerror", () => showStatus(NO_BACKGROUND)).on("tileload", () => showStatus("")).addTo(map);
}

// MapLibre draws behind Leaflet's panes and follows its view. Its tiles are twice as wide,
// so its zoom level is one less.
function addVectors(map, style) {
  const view = () => ({ center: map.getCenter(), zoom: map.getZoom() - 1 });
  const container = element("div", { id: "vectors" });
  const start = () => {
    map.getContainer().prepend(container);
    const vectors = new maplibregl.Map({
      container,
      style,
      ...view(),
      minZoom: -2,
      interactive: false,
      attributionControl: false,
      canvasContextAttributes: { preserveDrawingBuffer: true }, // Otherwise it prints blank.
    });
    vectors.on("error", () => showStatus(NO_BACKGROUND));
    vectors.on("data", (event) => event.tile && showStatus(""));
    map.on("move zoom", () => vectors.jumpTo(view()));
    vectors.on("resize", () => vectors.jumpTo(view()));
  };
  new Promise((onload, onerror) => document.head.append(element("script", { ...MAPLIBRE, onload, onerror })))
    .then(start)
    .catch(() => showStatus(NO_BACKGROUND));
}

function marker(stop, colour) {
  if (stop.group === "left-out") {
    const color = stop.kind === "missed" ? "#d00" : "#777";
    return L.circleMarker(stop.at, { radius: 4, weight: 1.5, color, fillColor: "white", fillOpacity: 0.9 });
  }
  const html = element("span", { className: `${stop.classes} mark`, textContent: stop.number ?? "" });
  html.style.setProperty("--colour", colour);
  const icon = L.divIcon({ html, className: "", iconSize: [MARK, MARK] });
  return L.marker(stop.at, { icon, title: stop.name, colour });
}

function popup(stop) {
  const lines = stop.text.map((textContent) => element("span", { textContent }));
  const link = document.querySelector(`a[data-place][data-of="${stop.key}"]`);
  if (link) lines.push(element("a", { href: link.href, target: link.target, rel: link.rel }, "Navigate"));
  return element("div", {}, element("b", { textContent: stop.name, dir: "auto" }), ...lines);
}

// The pixels at which markers stand, sorted into squares so that a marker is compared only with its neighbours.
function markerGrid() {
  const cells = new Map();
  const cell = ({ x, y }, dx = 0, dy = 0) => `${Math.floor(x / MARK) + dx} ${Math.floor(y / MARK) + dy}`;
  const near = (at) => [-1, 0, 1].flatMap((dx) => [-1, 0, 1].flatMap((dy) => cells.get(cell(at, dx, dy)) ?? []));
  return {
    isFree: (at) => near(at).every((other) => other.distanceTo(at) > MARK - 3),
    add: (at) => cells.set(cell(at), [...(cells.get(cell(at)) ?? []), at]),
  };
}

// Move each number to a place nearby where it covers no other, with a leader line to its stop.
// Where there is none, the marker is a dot until the reader zooms in or chooses fewer routes.
function spread(map, markers, leaderLines) {
  const shown = markers.filter((each) => each instanceof L.Marker && map.hasLayer(each));
  const [size, bounds] = [map.getSize(), map.getBounds()];
  const inView = shown.filter((each) => bounds.contains(each.getLatLng())).length;
  const crowded = inView * MARK ** 2 > MOST_COVER * size.x * size.y;
  const reach = map.getZoom() >= streetZoom ? Infinity : crowded ? 0 : MOST_SHIFT;
  const steps = layers.steps.filter((step) => Math.hypot(...step) <= reach + 0.01);
  const offsets = steps.map((step) => L.point(step).multiplyBy(MARK - 2));
  const taken = markerGrid();
  leaderLines.clearLayers();
  for (const each of shown) {
    const at = map.project(each.getLatLng());
    const free = offsets.find((offset) => taken.isFree(at.add(offset)));
    const offset = free ?? offsets[0];
    const mark = each.options.icon.options.html;
    mark.classList.toggle("dot", !free);
    Object.assign(mark.style, { left: `${offset.x}px`, top: `${offset.y}px` });
    each.setZIndexOffset(free ? 1000 : 0);
    if (free) taken.add(at.add(offset));
    if (offset === offsets[0]) continue;
    const style = { color: each.options.colour, weight: 1.5, interactive: false };
    L.polyline([each.getLatLng(), map.unproject(at.add(offset))], style).addTo(leaderLines);
  }
}

function fit(map, bounds) {
  map.fitBounds(bounds, { padding: [MARK + 6, MARK + 6], maxZoom: streetZoom, animate: false });
}

function scaleForPaper(map) {
  const { x, y } = map.getSize();
  const scale = Math.min(1, PAPER.width / x, PAPER.height / y);
  byId("frame").style.cssText = `--width: ${x}px; --height: ${y}px; --scale: ${scale}`;
}

function newMap() {
  const { geographic, background } = layers;
  const vectors = background && !background.raster;
  byId("sketch").remove();
  const map = L.map("map", {
    ...(geographic ? { minZoom: 1, maxZoom: 20 } : { crs: L.CRS.Simple, minZoom: -8, maxZoom: 12 }),
    zoomSnap: 0.25,
    zoomAnimation: !vectors, // MapLibre cannot follow Leaflet's animation.
    renderer: L.canvas({ tolerance: 6, padding: 0.5 }),
  });
  fit(map, layers.bounds);
  if (geographic) L.control.scale({ position: "topleft" }).addTo(map);
  if (background) {
    map.attributionControl.addAttribution(background.credit);
    (vectors ? addVectors : addImages)(map, background.url);
  }
  scaleForPaper(map);
  return map.on("resize", () => scaleForPaper(map));
}

// Show the groups that the reader has chosen, and zoom to their routes after a new choice of person, day or view.
function followChoices(map, groups, lines, redraw) {
  const state = (chosen) => [byId("view").textContent, ...chosen].join();
  let fitted = state(routeBoxes.map((box) => box.dataset.group));
  const follow = () => {
    const chosen = routeBoxes.filter((box) => !box.closest("[hidden]")).map((box) => box.dataset.group);
    if (chosen.length && state(chosen) !== fitted) {
      fitted = state(chosen);
      map.closePopup();
      fit(map, L.featureGroup(chosen.map((group) => lines[group])).getBounds());
    }
    for (const box of [...boxes].reverse()) map[isShown(box) ? "addLayer" : "removeLayer"](groups[box.dataset.group]);
    redraw();
  };
  document.addEventListener("groups", follow);
  follow();
}

function drawMap() {
  const map = newMap();
  const groups = Object.fromEntries(boxes.map((box) => [box.dataset.group, L.layerGroup()]));
  const lines = {};
  for (const { group, colour, line, pairs } of layers.routes) {
    const style = { color: colour, opacity: 0.8, interactive: false };
    lines[group] = L.polyline(line, { ...style, weight: 4 }).addTo(groups[group]);
    if (pairs) L.polyline(pairs, { ...style, weight: 2, dashArray: "2 6" }).addTo(groups[group]);
  }
  const markers = new Map();
  for (const stop of layers.stops) {
    const created = marker(stop, lines[stop.group]?.options.color ?? "black").addTo(groups[stop.group] ?? map);
    markers.set(stop.key, created.bindPopup(() => popup(stop), { maxHeight: 220, maxWidth: 260 }));
  }
  const leaderLines = L.layerGroup().addTo(map);
  const spreadMarkers = () => spread(map, [...markers.values()], leaderLines);
  followChoices(map, groups, lines, spreadMarkers);
  map.on("zoomend resize", spreadMarkers);
  document.querySelector("main").addEventListener("click", (event) => {
    const chosen = markers.get(event.target.dataset.stop);
    if (!chosen) return;
    if (!map.getBounds().contains(chosen.getLatLng())) map.panTo(chosen.getLatLng(), { animate: false });
    chosen.openPopup();
  });
}

document.addEventListener("DOMContentLoaded", () =>
  window.L ? drawMap() : showStatus("Only a sketch: the map needs a network."),
);
