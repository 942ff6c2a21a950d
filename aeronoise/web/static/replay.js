// The replay's clock and controls. Times are seconds since 1970, and the present is the station's.
import { baseMap, element } from "/static/basemap.js";
import { Scene } from "/static/replay-scene.js";
import { Windows, lastUpTo } from "/static/replay-windows.js";

// Positions take a moment to arrive, so the present is shown this much later.
const LAG_S = 8;
const LIVE_BACK_S = 3600;
const FRAME_MS = 50;
const STEPS_S = { ArrowLeft: -5, ArrowDown: -5, ArrowRight: 5, ArrowUp: 5, PageDown: -60, PageUp: 60 };

const byId = (id) => document.getElementById(id);
const [root, slider, play, speed, clock] = ["replay", "slider", "play", "speed", "clock"].map(byId);
const base = baseMap(root.querySelector(".map"));
const { replay: given, says } = base.data;
const scene = new Scene(base);
const windows = new Windows(root.dataset.source, given.windowS, tick);
const dates = new Intl.DateTimeFormat(document.documentElement.lang.replace(/^en$/, "en-GB"), { dateStyle: "medium", timeZone: "UTC" });

let { start, end, moment: time } = given;
// One of paused, playing and live.
let mode = "paused";
let ticked = performance.now();
let drawn = {};
let remembering;
// Only the browser's pace is trusted, not its time. Date goes on counting while a computer sleeps.
const behindS = given.now - Date.now() / 1000;
const now = () => Date.now() / 1000 + behindS;

// The airport's wall clock as if it were UTC, and its offset.
function local(second) {
  const [, offset] = given.offsets[Math.max(0, lastUpTo(given.offsets, second, ([since]) => since))];
  const wall = new Date((Math.floor(second) + offset) * 1000);
  const zone = (offset < 0 ? "-" : "+") + new Date(Math.abs(offset) * 1000).toISOString().slice(11, 16);
  return { wall, zone, iso: wall.toISOString().slice(0, 19) + zone };
}

// The address opens this moment again.
function remember() {
  const address = new URL(location);
  const pairs = mode === "live" ? { live: 1 } : { from: local(start).iso, to: local(end).iso, time: local(time).iso };
  for (const name of ["from", "to", "time", "live"]) address.searchParams.delete(name);
  for (const pair of Object.entries(pairs)) address.searchParams.set(...pair);
  history.replaceState(null, "", address);
  for (const link of document.querySelectorAll("a.language")) {
    address.searchParams.set("lang", link.lang);
    link.href = address;
  }
}

function enter(next) {
  if (next === "live" && (end < now() - LIVE_BACK_S || start > now() - LAG_S)) [start, end] = [Math.floor(now() - LIVE_BACK_S), Math.floor(now())];
  [mode, ticked] = [next, performance.now()];
  play.textContent = mode === "paused" ? says.play : says.pause;
  byId("pulse")?.toggleAttribute("hidden", mode !== "live");
  clearTimeout(remembering);
  remembering = setTimeout(remember, 300);
}

function advance(elapsedS) {
  const present = now() - LAG_S;
  if (mode === "playing" && drawn.window) {
    const before = time;
    time += elapsedS * speed.value;
    if (before <= present && time >= present && end >= given.now - LAG_S - 1) enter("live");
    else if (time >= end) {
      time = end;
      enter("paused");
    }
  }
  if (mode === "live") [time, end] = [present, Math.max(end, Math.ceil(present))];
}

function showClock() {
  const { wall, zone, iso } = local(time);
  if (clock.dateTime === iso) return;
  clock.dateTime = iso;
  clock.firstChild.textContent = iso.slice(11, 19);
  clock.lastChild.textContent = `${dates.format(wall)} · UTC${zone}`;
  Object.assign(slider, { min: start, max: end, value: Math.floor(time), ariaValueText: clock.textContent });
}

function tick() {
  // A hidden page does not play on, and asks for nothing.
  const elapsedS = Math.min((performance.now() - ticked) / 1000, 1);
  ticked = performance.now();
  if (document.hidden) return;
  advance(elapsedS);
  const soon = mode === "live" ? 10 : mode === "playing" ? 10 * speed.value : 0;
  const { data: window, failed } = windows.at(time, now(), (time % given.windowS) + soon > given.windowS);
  byId("lost").hidden = !failed;
  byId("loading").hidden = Boolean(window || failed);
  if (drawn.window === window && drawn.time === time) return;
  if (drawn.window !== window) {
    byId("pending").hidden = !window?.pending;
    byId("warnings").replaceChildren(...(window?.warnings ?? []).map((text) => element("p", "notice warn", text)));
  }
  drawn = { window, time };
  showClock();
  scene.draw(window, time, window && time > window.now - given.lingerS);
  if (window) root.dataset.drawn = Math.floor(time);
  else delete root.dataset.drawn;
}

function seek(second) {
  time = Math.min(Math.max(second, start), end);
  enter(mode === "playing" ? mode : "paused");
  tick();
}

function toggle() {
  if (mode === "paused" && time >= end && end < given.now - LAG_S - 1) time = start;
  enter(mode === "paused" ? "playing" : "paused");
}

play.addEventListener("click", toggle);
byId("present")?.addEventListener("click", () => enter("live"));
slider.addEventListener("input", () => seek(Number(slider.value)));
slider.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || !(event.key === " " || event.key in STEPS_S)) return;
  event.preventDefault();
  if (event.key === " ") toggle();
  else seek(Math.floor(time) + STEPS_S[event.key]);
});

if (given.live) enter("live");
tick();
setInterval(tick, FRAME_MS);
