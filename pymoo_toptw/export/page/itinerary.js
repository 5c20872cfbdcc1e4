"use strict";
// The choice of person and day, and what else works without a network. map.js follows this file.
// Users' text reaches the document through textContent only.

// The address that opens navigation in each app, for "latitude,longitude". The page is written with the first.
const NAVIGATION = {
  google: (place) => `https://www.google.com/maps/dir/?api=1&destination=${place}`,
  apple: (place) => `https://maps.apple.com/?daddr=${place}`,
  geo: (place) => `geo:${place}?q=${place}`,
};

const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];
const boxes = all("input[data-group]");
const routeBoxes = boxes.filter((box) => box.dataset.group !== "left-out");

// The reader's choices are kept in the address, so that they survive a reload and the back button undoes them.
const choices = () => new URLSearchParams(location.hash.slice(1));

function choose(name, value) {
  const chosen = choices();
  chosen.set(name, value);
  location.hash = chosen;
  applyChoices();
}

// Whether the route or the left-out stops of a checkbox are on the map.
const isShown = (box) => box.checked && !box.closest("[hidden]");

function applyChoices() {
  const chosen = choices();
  for (const select of all("select")) {
    select.value = chosen.get(select.id);
    if (select.selectedIndex < 0) select.selectedIndex = 0;
  }
  const filters = all("nav select").filter((select) => select.value);
  for (const section of all("#routes section")) {
    section.hidden = filters.some((select) => section.dataset[select.id] !== select.value);
  }
  const count = all("#routes section:not([hidden])").length;
  byId("nothing").hidden = count > 0 || !filters.length;
  byId("switches").hidden = count < 3;
  byId("rest").hidden = filters.length > 0;
  document.body.classList.toggle("filtered", filters.length > 0);
  byId("view").textContent = document.body.classList.toggle("on-map", chosen.get("view") === "map") ? "List" : "Map";
  for (const link of all("a[data-place]")) link.href = NAVIGATION[byId("app").value](link.dataset.place);
  showGroups();
}

function showGroups() {
  for (const box of boxes) {
    box.closest("section").classList.toggle("off", !box.checked);
    for (const part of all(`#sketch [data-group="${box.dataset.group}"]`)) {
      part.toggleAttribute("hidden", !isShown(box));
    }
  }
  document.dispatchEvent(new Event("groups"));
}

// A phone shows either the itinerary or the map, and has a button that changes between them.
function showMap() {
  if (byId("view").offsetParent) choose("view", "map");
}

for (const box of boxes) box.addEventListener("change", showGroups);
for (const button of all("#switches button")) {
  button.onclick = () => {
    for (const box of routeBoxes) box.checked = button.value === "all";
    showGroups();
  };
}
for (const select of all("select")) {
  select.onchange = () => {
    choose(select.id, select.value);
    if (select.closest("nav")) document.querySelector("main").scrollTo(0, 0);
  };
}
byId("view").onclick = () => choose("view", choices().get("view") === "map" ? "list" : "map");
document.querySelector("main").addEventListener("click", (event) => {
  if (!event.target.dataset.stop) return;
  event.preventDefault();
  showMap();
});
addEventListener("hashchange", applyChoices);
for (const control of all("nav, #apps")) control.hidden = false;
document.body.classList.add("scripted");
applyChoices();
