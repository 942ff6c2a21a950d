// One moment of the replay: the aircraft and the points' levels, on the map and in the lists beside it.
import { L, element, pin } from "/static/basemap.js";
import { placeLabels } from "/static/replay-labels.js";
import { levelAt, placeAt } from "/static/replay-windows.js";
import { TrackLayer } from "/static/tracks.js";

const GREY = "#66717d";
const ASSUMED = "#7b2fb5";
const OUTLINE = "M12 1l1.6 3v5l8.4 5.5v2l-8.4-2.5v4.5l2.4 2v1.5l-4-1-4 1v-1.5l2.4-2v-4.5l-8.4 2.5v-2l8.4-5.5v-5z";
const SHADES = [[85, "#f4948a"], [75, "#f8bd7f"], [65, "#fbe594"], [-Infinity, "#fff"]];
// Below this an aircraft is on the ground, where labels would cover one another.
const GROUND_M = 15;
const decibels = new Intl.NumberFormat(document.documentElement.lang, { minimumFractionDigits: 1 });

// Writing the same again would cost a layout.
function write(node, property, value) {
  if (node[property] !== value) node[property] = value;
}

function row(list, name, href, picked) {
  const [item, value, note] = [element("li"), element("b"), element("small")];
  item.append(Object.assign(element(href ? "a" : "span", "", name), { href }), value, note);
  list[picked ? "prepend" : "append"](item);
  return { item, value, note };
}

export class Scene {
  #aircraft = new Map();
  #levels = new Map();
  #picked = null;

  constructor({ map, data, points }) {
    Object.assign(this, { map, data, points, framed: Boolean(data.bounds) });
    this.trails = L.canvas({ pane: "tracks" });
    map.on("moveend", () => this.#placeLabels());
    if (data.replay.address) pin(data.replay.address, Object.assign(element("span", "address"), { title: data.words.address })).addTo(map);
  }

  // Without a window, nothing is known.
  draw(window, time, live) {
    const places = this.framed ? [] : (window?.aircraft ?? []).flatMap(({ lat, lon }) => lat.map((each, index) => [each, lon[index]]));
    if (places.length) this.framed = Boolean(this.map.fitBounds(places, { animate: false }));
    this.#drawAircraft(window?.aircraft ?? [], time, live);
    this.#drawLevels(window?.points ?? [], time);
    const picked = window?.aircraft.find((flight) => flight.picked && flight.lat.length);
    const first = picked && !this.opened && placeAt(picked, time);
    if (first && !this.data.replay.point) this.map.panInside(first.place, { padding: [60, 60], animate: false });
    this.#placeLabels();
    this.opened ||= Boolean(window);
    if (window && picked !== this.#picked?.flight) {
      this.#picked?.layer.remove();
      const track = { ...picked, assumed: picked?.track === "assumed", faint: true };
      this.#picked = picked && { flight: picked, layer: new TrackLayer([track], this.data.heights).addTo(this.map) };
    }
  }

  #placeLabels() {
    placeLabels(this.map.getContainer(), [...this.#aircraft.values()].flatMap(({ label }) => label ?? []));
  }

  #drawAircraft(flights, time, live) {
    const { says, words, heights, replay } = this.data;
    const gone = new Set(this.#aircraft.keys());
    for (const flight of flights) {
      const logged = !flight.lat.length && Math.abs(time - flight.time) <= replay.lingerS;
      const at = logged ? { state: "none", height: null } : placeAt(flight, time, live && flight.track === "tracked" ? replay.lingerS : 0);
      if (!at) continue;
      // A flight's time, and so its link, changes while its track grows.
      const key = `${flight.name} ${flight.track} ${flight.seconds[0] ?? flight.time}`;
      gone.delete(key);
      const shown = this.#aircraft.get(key) ?? this.#aircraft.set(key, this.#newAircraft(flight, at)).get(key);
      const height = at.height === null ? "" : `${Math.max(0, Math.round(at.height / 10) * 10)} ${words.m}`;
      const note = at.state === "tracked" ? "" : says[at.state];
      write(shown.value, "textContent", height);
      write(shown.note, "textContent", note);
      if (logged) continue;
      const band = heights.findLast(([edge]) => at.height >= edge) ?? heights[0];
      const colour = at.state === "assumed" ? ASSUMED : at.height === null ? GREY : band[1];
      const ground = at.height !== null && at.height < GROUND_M;
      write(shown.plane, "className", `plane ${at.state}${flight.picked ? " picked" : ""}${ground ? " ground" : ""}`);
      write(shown.label, "textContent", `${flight.name} ${flight.type}\n${height || note}`);
      shown.plane.style.color = colour;
      shown.shape.style.rotate = `${at.heading}rad`;
      shown.marker.setLatLng(at.place);
      shown.trail.setLatLngs(at.trail).setStyle({ color: colour });
    }
    for (const key of gone) {
      const { item, marker, trail } = this.#aircraft.get(key);
      for (const part of [item, marker, trail]) part?.remove();
      this.#aircraft.delete(key);
    }
  }

  #newAircraft({ name, type, href, picked, track }, { place }) {
    const listed = row(document.getElementById("aircraft"), `${name} ${type}`, href, picked);
    listed.item.className = picked ? "picked" : "";
    if (!place) return listed;
    const [plane, label, shape, path] = [element(href ? "a" : "span"), element("b"), L.SVG.create("svg"), L.SVG.create("path")];
    shape.setAttribute("viewBox", "0 0 24 24");
    path.setAttribute("d", OUTLINE);
    shape.append(path);
    // The list is the keyboard's way to a flight.
    Object.assign(plane, { href, tabIndex: -1 }).append(shape, label);
    const marker = pin(place, plane, { zIndexOffset: picked ? 2000 : 1000 }).addTo(this.map);
    const look = { renderer: this.trails, interactive: false, weight: 2, dashArray: track === "assumed" ? "4 5" : null };
    return { ...listed, plane, label, shape, marker, trail: L.polyline([], look).addTo(this.map) };
  }

  #drawLevels(points, time) {
    const known = new Map(points.map((point) => [point.id, levelAt(point, time)]));
    for (const id of known.keys()) if (!this.#levels.has(id)) this.#levels.set(id, this.#newLevel(id));
    for (const [id, shown] of this.#levels) {
      const { level = null, basis, note = "", faulty, least } = known.get(id) ?? {};
      const figure = level === null ? "—" : `${least ? "≥ " : ""}${decibels.format(level)}`;
      const mark = level === null ? null : { event: this.data.says.max, mean: this.data.says.mean }[basis];
      const look = [level === null && "unknown", mark && "rough", faulty && "faulty", id === this.data.replay.point && "picked"].filter(Boolean).join(" ");
      write(shown.value, "textContent", figure);
      write(shown.note, "textContent", note);
      write(shown.item, "className", look);
      if (!shown.dot) continue;
      write(shown.dot, "className", `point ${look}`);
      write(shown.badge, "textContent", mark ? `${mark} ${figure}` : figure);
      shown.badge.style.setProperty("--shade", SHADES.find(([edge]) => (level ?? 0) >= edge)[1]);
    }
  }

  #newLevel(id) {
    const name = `${id} ${Object.hasOwn(this.data.names, id) ? this.data.names[id] : ""}`;
    const listed = row(document.getElementById("levels"), name, `${this.data.pointPath}?${new URLSearchParams({ point: id })}`, id === this.data.replay.point);
    const [dot, badge] = [this.points.get(id)?.getElement().firstChild, element("span", "level")];
    dot?.append(badge);
    return { ...listed, dot, badge };
  }
}
